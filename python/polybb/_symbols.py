"""Arrays of expressions."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy import asanyarray, asarray  # bound here, since a trace replaces them

from . import _formulas
from ._errors import is_tracing, is_users_code, refusal, users_line
from ._expression import Condition, Expression, Rules, as_text
from ._kinds import as_kind, holds_truth_values, kind_of, kind_of_type, settle


def _refuse_bytes(*_arguments: Any, **_keywords: Any) -> NoReturn:
    raise refusal("an array of symbols has no bytes that tell its values. Pass the function without its cache")


class Symbols(np.ndarray):
    """An array of expressions and numbers, on which NumPy computes without asking for a value."""

    __array_priority__ = 20.0

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        return Rules.apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Callable[..., Any], types: Any, args: Any, keywords: Any) -> Any:
        return Rules.apply_function(function, args, keywords)

    def __matmul__(self, other: Any) -> Any:
        # NumPy's own would give way to a sparse matrix.
        return Rules.apply_ufunc(np.matmul, "__call__", (self, other), {})

    def __setitem__(self, key: Any, value: Any) -> None:
        plain = asarray(self)
        if self.dtype == object and isinstance(value, (Expression, float, int)):
            value = as_kind(value, kind_of(self))
        elif self.dtype == object:
            value = asarray(value, dtype=object).copy()
            settle(value, kind_of(self))
            value = value if value.ndim else value.item()
        plain[key] = value

    def fill(self, value: Any) -> None:
        self[...] = value

    def put(self, *args: Any, **keywords: Any) -> None:
        with keeping_kind(self):
            asarray(self).put(*args, **keywords)

    @property
    def flat(self) -> Any:
        """What is assigned through it escapes the array's kind, which only floats can afford."""
        view = self.view()
        view.flags.writeable &= kind_of(self) == "f"
        return super(Symbols, view).flat

    @flat.setter
    def flat(self, values: Any) -> None:
        with keeping_kind(self):
            asarray(self).flat = values  # type: ignore[misc]

    def astype(self, dtype: Any, order: Any = "K", *args: Any, copy: bool = True, **keywords: Any) -> Any:  # type: ignore[override]
        kind = kind_of_type(dtype)
        if np.dtype(dtype) not in (bool, np.int64):
            check_type(dtype)
        may_share = not copy and kind == kind_of(self) and np.dtype(dtype) != np.longdouble
        if may_share and (kind == "b" or (kind == "f" and not holds_truth_values(self))):
            return asanyarray(self, order=order)
        is_truth = all(isinstance(entry, Condition) for entry in self.flat)
        if kind == "b":
            result = as_symbols(elementwise(_formulas.truth, self))
        else:
            result = as_symbols(elementwise(Expression if kind == "f" or is_truth else _formulas.NUMPY["trunc"], self))
        settle(result, kind, is_whole=True)
        if may_share:
            freeze(self, result)
        return asanyarray(result, order=order) if result.ndim else as_cell(result)

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return np.dot(self, other)

    def mean(self, axis: Any = None, dtype: Any = None, *args: Any, **keywords: Any) -> Any:
        return super().mean(axis, float if dtype is None and kind_of(self) != "f" else dtype, *args, **keywords)

    def var(self, *args: Any, **keywords: Any) -> Any:
        return np.var(self, *args, **keywords)

    def std(self, *args: Any, **keywords: Any) -> Any:
        return np.std(self, *args, **keywords)

    def round(self, *args: Any, **keywords: Any) -> Any:
        return np.round(self, *args, **keywords)

    def sort(self, *args: Any, **keywords: Any) -> None:
        self[...] = np.sort(self, *args, **keywords)

    def tolist(self) -> Any:
        """Written out, so that a trace sees it: Python's floats raise errors where NumPy's do not."""
        return super().tolist()

    def item(self, *args: Any) -> Any:
        """As tolist."""
        return super().item(*args)

    def __repr__(self) -> str:
        return as_text(repr(asarray(self)))

    def __str__(self) -> str:
        return as_text(str(asarray(self)))

    tobytes = tostring = tofile = __bytes__ = _refuse_bytes
    data = ctypes = property(_refuse_bytes)


def _in_place(ufunc: np.ufunc) -> Callable[..., Any]:
    return lambda self, other: ufunc(self, other, out=(self,))


class Cell(Expression):
    """An array of no dimensions, such as np.where gives on scalars, in the guise of its entry.

    NumPy copies the value when it stores such an array, but an array of objects would keep the array itself. So a cell
    never changes: `+=` gives a new one, and the old one is refused from then on, since it may or may not have changed.
    """

    array: Symbols
    _entry: Any

    def __init__(self, array: Symbols) -> None:
        self.array, self._entry = array, array[()]
        self._made_at = users_line()

    def current(self) -> Symbols:
        if self.array[()] is not self._entry:
            raise refusal(
                "this line makes an array of no dimensions, which is changed in place and then read under another "
                "name. Write y = y + a for y += a",
                self._made_at,
            )
        return self.array

    def __getattr__(self, name: str) -> Any:
        if name in ("_node", *Condition.__slots__):
            entry = self.current()[()]
            return getattr(entry if isinstance(entry, Expression) else Expression(entry), name)
        return super().__getattr__(name)

    @property
    def _kind(self) -> str:  # type: ignore[override]
        return kind_of(self.current())

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So that isinstance tells the user's code what it would on numbers."""
        return np.ndarray if is_users_code(sys._getframe(1)) else type(self)

    def item(self) -> Any:
        return self.current().item()

    def __copy__(self) -> Any:
        return as_cell(self.current().copy())

    def __deepcopy__(self, memo: Any) -> Any:
        return self.__copy__()

    __iadd__, __isub__, __imul__ = map(_in_place, (np.add, np.subtract, np.multiply))
    __itruediv__, __ifloordiv__ = map(_in_place, (np.true_divide, np.floor_divide))
    __imod__, __ipow__ = map(_in_place, (np.remainder, np.power))
    __iand__, __ior__, __ixor__ = map(_in_place, (np.bitwise_and, np.bitwise_or, np.bitwise_xor))


class _ConditionCell(Cell, Condition):
    pass


def as_cell(array: Symbols) -> Any:
    """Outside a trace there are no numbers to agree with, and a scalar is handier."""
    if not is_tracing():
        return array[()]
    return (_ConditionCell if isinstance(array[()], Condition) else Cell)(array)


def _scalar_method(scalar: Expression, name: str) -> Callable[..., Any]:
    def method(*args: Any, **keywords: Any) -> Any:
        result = getattr(as_symbols(scalar), name)(*args, **keywords)
        if not (isinstance(result, Cell) or (isinstance(result, Symbols) and result.ndim == 0)):
            return result
        return as_cell(as_symbols(result)) if isinstance(scalar, Cell) else as_symbols(result)[()]

    return method


Rules.scalar_method = _scalar_method


def as_symbols(value: Any) -> Symbols:
    """Shares the memory of an array of objects."""
    return value.current() if isinstance(value, Cell) else asarray(value, dtype=object).view(Symbols)


def holds_symbols(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and (isinstance(value, Symbols) or any(map(holds_symbols, value.flat)))
    if isinstance(value, (list, tuple)):
        return any(map(holds_symbols, value))
    return isinstance(value, Expression) or (is_pandas(value) and holds_symbols(asarray(value)))


def is_pandas(value: Any) -> bool:
    """Whether it is a Series or a DataFrame, or stands for one."""
    return hasattr(type(value), "axes") and hasattr(type(value), "to_numpy")


@contextlib.contextmanager
def keeping_kind(target: Any, is_whole: bool = False) -> Iterator[None]:
    """For NumPy's ways to store into an array that do not pass through __setitem__."""
    kind = kind_of(target)
    yield
    settle(target, kind, is_whole)


def freeze(*arrays: Any) -> None:
    """For arrays that may or may not share their memory on numbers. Reading them is right in both cases."""
    for array in arrays:
        while isinstance(array, np.ndarray):
            array.flags.writeable = False
            array = array.base


def check_type(dtype: Any) -> None:
    if dtype is not None and np.dtype(dtype) not in (object, np.float64, np.longdouble):
        raise refusal(f"symbols are real numbers, and cannot be rounded to {np.dtype(dtype)}; leave the type out")


def wrapped(value: Any) -> Any:
    """A result of NumPy, with its arrays of objects as Symbols, or as a scalar if they have no dimensions."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(Symbols) if value.ndim else value[()]
    if type(value) in (list, tuple):
        return type(value)(map(wrapped, value))
    return value


def elementwise(formula: Callable[..., Any], *operands: Any) -> Any:
    """With broadcasting."""
    if not any(isinstance(operand, (np.ndarray, list, tuple)) or getattr(operand, "ndim", 0) for operand in operands):
        return formula(*operands)
    return wrapped(np.frompyfunc(formula, len(operands), 1)(*(asarray(operand, dtype=object) for operand in operands)))
