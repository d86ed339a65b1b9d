"""The scalars that a function sees while it is traced."""

from __future__ import annotations

import decimal
import fractions
import itertools
import math
import numbers
import sys
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from . import _core
from ._core import Node
from ._errors import is_tracing, is_users_code, package_of, refusal

ZERO = Node(0.0)
ONE = Node(1.0)
_ARITHMETIC = {"add": _core.add, "subtract": _core.subtract, "multiply": _core.multiply, "divide": _core.divide}
LARGEST_EXACT_INTEGER = 2**53
_NUMBERS = (numbers.Real, decimal.Decimal, np.bool_)

# On whole numbers, these operators give whole numbers.
_KEEPING_INTEGERS = {"add", "subtract", "multiply", "floor_divide", "remainder", "power"}
_KEEPING_INTEGERS |= {"negative", "positive", "absolute"}
_SCALAR_METHODS = {"sum", "mean", "max", "min", "prod", "var", "std", "cumsum", "any", "all", "clip", "astype", "copy"}
_SCALAR_METHODS |= {"squeeze", "reshape", "ravel", "flatten", "transpose", "tolist", "round"}
_texts = itertools.count(1)


class Rules:
    """What the operators and NumPy's protocols do. The rules are written with symbols, so their modules set them."""

    formulas: dict[str, Callable[..., Any]]
    rounded: Callable[..., Any]
    apply_ufunc: Callable[..., Any]
    apply_function: Callable[..., Any]
    scalar_method: Callable[..., Any]


def node_of(value: Any) -> Node:
    """An expression's node, or one that stands for exactly this number."""
    if isinstance(value, Expression):
        return value._node
    if isinstance(value, (numbers.Integral, np.bool_)):
        return _integer_node(int(value))
    if isinstance(value, float) and math.isfinite(value):
        return Node(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return node_of(value[()])
    if not isinstance(value, _NUMBERS):
        raise refusal(f"a formula takes real numbers, not {type(value).__name__}")
    try:
        numerator, denominator = _ratio_of(value)
    except (OverflowError, ValueError):
        raise refusal(
            f"a formula takes finite numbers, not {value}. Check the data; to rule out a region, state a constraint"
        ) from None
    return _core.divide(_integer_node(numerator), _integer_node(denominator))


def exact_side(value: Any) -> float | fractions.Fraction:
    """A bound or a side of a constraint, as a float unless that would round it. Raises what float() raises."""
    nearest = float(value)
    if isinstance(value, float) or not isinstance(value, _NUMBERS) or not math.isfinite(nearest):
        return nearest
    exact = fractions.Fraction(*_ratio_of(value))
    return nearest if exact == nearest else exact


def _ratio_of(number: Any) -> tuple[int, int]:
    return (int(number), 1) if isinstance(number, (numbers.Integral, np.bool_)) else number.as_integer_ratio()


def _integer_node(value: int) -> Node:
    if abs(value) <= LARGEST_EXACT_INTEGER:
        return Node(float(value))
    shift = value.bit_length() // 2
    high = _core.multiply(_integer_node(value >> shift), _core.power(Node(2.0), Node(float(shift))))
    return _core.add(high, _integer_node(value & ((1 << shift) - 1)))


def kind_of_scalar(value: Any) -> str:
    """What NumPy would hold it as: "b" for a truth value, "i" for an integer and "f" for a float."""
    if isinstance(value, Expression):
        return value._kind
    return "b" if isinstance(value, (bool, np.bool_)) else "i" if isinstance(value, (int, np.integer)) else "f"


def with_kind(value: Expression, kind: str) -> Expression:
    """The same formula."""
    if isinstance(value, Condition):
        return Condition(value.test, value.is_negated, value.equation, value.parts, kind)
    return (Expression if kind == "f" else Integer)(value._node)


def _applied(name: str, *operands: Any) -> Any:
    result = Rules.formulas[name](*operands)
    if name not in _KEEPING_INTEGERS or (type(result) is Expression and not FLOATS.isdisjoint(map(type, operands))):
        return result
    kinds = set(map(kind_of_scalar, operands))
    kind = "f" if "f" in kinds else "b" if kinds == {"b"} and isinstance(result, Condition) else "i"
    return result if result._kind == kind else with_kind(result, kind)


def _refuse_for_pandas() -> None:
    """If it is pandas that asks a symbol for its value, then the remedy is another."""
    if package_of(sys._getframe(2)) == "pandas":
        raise refusal(
            "pandas needs a number here, but this value depends on the variables. Take .to_numpy() of each Series and "
            "DataFrame before it meets them, after .reindex where their order differs"
        )


class _Text(str):
    """Stands for digits that are not known. It can be shown, but the user's code cannot decide anything by it."""

    __slots__ = ()

    def _check_caller(self) -> None:
        if is_tracing() and is_users_code(sys._getframe(2)):
            raise refusal(
                "the text of a symbol has no digits, so it cannot be compared or serve as a key. Pass the function "
                "without its cache, and choose among values with np.where"
            )

    def __hash__(self) -> int:
        self._check_caller()
        return super().__hash__()

    def __eq__(self, other: object) -> bool:
        self._check_caller()
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        self._check_caller()
        return super().__ne__(other)


def as_text(text: str) -> str:
    """In a trace no two texts are equal, so a key that is built from one never finds another value's entry."""
    return _Text(f"{text}#{next(_texts)}") if is_tracing() else text


def _operator(name: str, is_reflected: bool = False) -> Callable[[Expression, Any], Any]:
    """The method for the operator that NumPy calls `name`."""

    arithmetic = _ARITHMETIC.get(name)

    def method(self: Expression, other: Any) -> Any:
        if arithmetic and type(other) is Expression and not is_reflected:  # the common case in long loops
            return Expression(arithmetic(self._node, other._node))
        operands = (other, self) if is_reflected else (self, other)
        if isinstance(other, (Expression, float, int, *_NUMBERS, complex)):
            return _applied(name, *operands)
        if name == "multiply" and self._kind == "i" and isinstance(other, (list, tuple)):
            raise refusal("an integer repeats a list, and this one depends on the variables; pass the list to np.array")
        if isinstance(other, (np.ndarray, list, tuple)):
            return getattr(np, name)(*operands)
        return NotImplemented

    return method


def _method(name: str) -> Callable[..., Any]:
    return lambda self: _applied(name, self)


def _rounding(name: str) -> Callable[..., Any]:
    """The functions of the math module give an int."""
    return lambda self: with_kind(Rules.formulas[name](self), "i")


class Expression:
    """A formula in the variables of one problem. Python's operators and NumPy's functions build larger ones."""

    __slots__ = ("_node",)
    _kind = "f"
    shape = ()
    ndim = 0
    size = 1

    def __init__(self, value: Any = 0) -> None:
        self._node: Node = value if type(value) is Node else node_of(value)

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __floordiv__, __rfloordiv__ = _operator("floor_divide"), _operator("floor_divide", True)
    __mod__, __rmod__ = _operator("remainder"), _operator("remainder", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __and__, __rand__ = _operator("bitwise_and"), _operator("bitwise_and", True)
    __or__, __ror__ = _operator("bitwise_or"), _operator("bitwise_or", True)
    __xor__, __rxor__ = _operator("bitwise_xor"), _operator("bitwise_xor", True)
    __le__, __lt__ = _operator("less_equal"), _operator("less")
    __ge__, __gt__ = _operator("greater_equal"), _operator("greater")
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")
    __neg__, __pos__, __abs__ = _method("negative"), _method("positive"), _method("absolute")
    __floor__, __ceil__, __trunc__ = _rounding("floor"), _rounding("ceil"), _rounding("trunc")
    __invert__ = _method("invert")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        if type(inputs[0]) is np.float64 and ufunc is np.multiply and method == "__call__" and not keywords:
            return Expression(_core.multiply(node_of(inputs[0]), self._node))  # Q[i, j] * x[i]
        return Rules.apply_ufunc(ufunc, method, inputs, keywords)

    def __array_function__(self, function: Callable[..., Any], types: Any, args: Any, keywords: Any) -> Any:
        return Rules.apply_function(function, args, keywords)

    def __getattr__(self, name: str) -> Any:
        # On a plain array of objects, np.sin calls each entry's method sin. The others are those of a NumPy scalar.
        if name in Rules.formulas:
            return lambda *others: Rules.formulas[name](self, *others)
        if name in _SCALAR_METHODS:
            return Rules.scalar_method(self, name)
        raise AttributeError(f"a symbol has no attribute '{name}'")

    @property
    def real(self) -> Expression:
        return self

    T = real

    def item(self) -> Expression:
        return self

    def __copy__(self) -> Expression:
        return self

    def __deepcopy__(self, memo: Any) -> Expression:
        return self

    def __repr__(self) -> str:
        return as_text("<polybb symbol>")

    def __format__(self, specification: str) -> str:
        return repr(self)

    def __bool__(self) -> NoReturn:
        _refuse_for_pandas()
        raise refusal(
            "`if`, `while`, `and`, `or`, `not`, `max`, `min` and sorting need to know whether a condition holds, but "
            "this one depends on the variables. Write np.where(condition, a, b), np.maximum(a, b) or np.minimum(a, b), "
            "and join conditions with & and |. Pass a list through np.array first. To rule out a region, state a "
            "constraint"
        )

    def __float__(self) -> NoReturn:
        _refuse_for_pandas()
        raise refusal(
            "float(), int(), the math module and arrays of floats need a number, but this value depends on the "
            "variables. Leave out float(), write np.sin for math.sin and np.floor for int, and make an array that "
            "receives such values with np.zeros_like(x), or build it from a list with np.array"
        )

    __int__ = __complex__ = __float__

    def __round__(self, digits: int | None = None) -> Expression:
        """As for a float, a half goes to the even neighbour, and without `digits` the result is an int."""
        return with_kind(Rules.rounded(self, digits or 0), "i" if digits is None or self._kind != "f" else "f")

    def __hash__(self) -> NoReturn:
        raise refusal(
            "a dict, a set or a cache needs to know a value, but this one depends on the variables. Pass the function "
            "without its cache, and choose among values with np.where"
        )


numbers.Real.register(Expression)
FLOATS = {Expression, float, np.float64}


class Integer(Expression):
    """A whole number that NumPy would hold as one. The formula is the same, but an array of these truncates."""

    __slots__ = ()
    _kind = "i"


class Condition(Expression):
    """Holds where `test` is at most zero, or with `is_negated` where it is above. As a number it is 1 or 0."""

    __slots__ = ("_kind", "equation", "is_negated", "is_reversed", "parts", "test")

    def __init__(
        self,
        test: Node,
        is_negated: bool = False,
        equation: Node | None = None,
        parts: tuple[Condition, ...] | None = None,
        kind: str = "b",
    ) -> None:
        self._kind = kind
        self.parts = parts  # None for a comparison, the two sides for `&`, and empty for other logic
        self.test = test
        self.is_negated = is_negated
        self.is_reversed = False  # whether `test` is the right side less the left
        self.equation = equation  # if the condition says that this is zero
        self._node = self.choose(ONE, ZERO)

    def choose(self, if_true: Node, if_false: Node) -> Node:
        """The branch that is not chosen may be undefined."""
        return _core.chi(self.test, *((if_false, if_true) if self.is_negated else (if_true, if_false)))

    def negated(self) -> Condition:
        return Condition(self.test, not self.is_negated, parts=None if self.parts is None else ())
