"""pandas pairs entries by their labels, and symbols by their places. So only equal labels may meet in a trace."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from types import FrameType
from typing import Any

import numpy as np
from numpy import asarray  # bound here, since a trace replaces np.asarray

from ._errors import InputError, is_users_code, package_of, refusal, users_line
from ._expression import Expression, Rules, as_text
from ._symbols import Symbols, holds_symbols, is_pandas

_REMEDY = "Take .to_numpy() of each Series and DataFrame, after .reindex where their order differs"
_REDUCTIONS = {"sum", "prod", "mean", "max", "min", "any", "all", "var", "std", "cumsum", "cumprod"}
# pandas' own methods that do on objects what they do on floats, or else ask a symbol for its value.
_SAFE_METHODS = _REDUCTIONS | {
    *("add", "sub", "mul", "div", "truediv", "pow", "radd", "rsub", "rmul", "rdiv", "rtruediv", "rpow", "subtract"),
    *("multiply", "divide", "floordiv", "mod", "abs", "dot", "diff", "shift", "clip", "where", "mask", "product"),
    *("values", "to_numpy", "array", "tolist", "to_list", "to_dict", "item", "items", "keys", "iterrows", "itertuples"),
    *("loc", "iloc", "at", "iat", "get", "take", "head", "tail", "xs", "reindex", "sort_index", "drop", "pop"),
    *("insert", "assign", "copy", "rename", "reset_index", "set_index", "set_axis", "to_frame", "squeeze", "ravel"),
    *("T", "transpose", "stack", "unstack", "concat", "merge", "join", "align", "repeat", "pipe", "apply", "map"),
    *("applymap", "groupby", "astype", "fillna", "dropna", "isna", "notna", "count", "eval", "query", "to_string"),
    *("shape", "size", "ndim", "dtype", "dtypes", "name", "axes", "empty", "attrs", "flags", "new_method", "wrapper"),
    *("aggregate", "transform", "sort_values", "pct_change", "cummax", "cummin", "filter", "isnull", "notnull"),
}


def _unequal_labels() -> InputError:
    return refusal(f"pandas would pair these entries by their labels, which differ. {_REMEDY}")


def _is_counted(labels: Any) -> bool:
    return bool(labels.dtype.kind == "i" and (asarray(labels) == np.arange(len(labels))).all())


def check_labels(operands: Any, is_product: bool) -> None:
    axes = [operand.axes for operand in operands if is_pandas(operand)]
    for others in axes[1:]:
        pairs = [(axes[0][-1], others[0])] if is_product else zip(axes[0][::-1], others[::-1])
        if not all(first.equals(second) for first, second in pairs):
            raise _unequal_labels()


class _Uncertain(Expression):
    """Whether a change of a Series reaches the arrays that it came from, or gave, depends on the version of pandas."""

    def __init__(self) -> None:
        self._changed_at = users_line()

    def __getattr__(self, name: str) -> Any:
        if name != "_node":
            return super().__getattr__(name)
        raise refusal(
            f"this change of a pandas object may reach an array that is read later. {_REMEDY}", self._changed_at
        )


class Labelled(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands for the Series or DataFrame that NumPy gives when symbols meet one. It can do only what is listed here."""

    __array_priority__ = 30.0
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, symbols: Symbols, shadow: Any) -> None:
        self._symbols = symbols
        self.shadow = shadow  # of numbers, with the labels

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So that isinstance tells the user's code what it would on numbers."""
        return type(self.shadow if is_users_code(sys._getframe(1)) else self)

    @property
    def axes(self) -> Any:
        return self.shadow.axes

    @property
    def values(self) -> Symbols:
        """Whether writing to these would change the Series depends on the version of pandas."""
        values = self._symbols.view()
        values.flags.writeable = False
        return values

    def to_numpy(self, dtype: Any = None, copy: bool = False) -> Any:
        return self.values.copy() if copy and dtype is None else self.values.astype(dtype, copy=copy)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return asarray(self.values.copy() if copy else self.values, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        if not (keywords.get("out") and keywords["out"][0] is self and len(keywords) == 1):
            return Rules.apply_ufunc(ufunc, method, inputs, keywords)
        result = Rules.apply_ufunc(ufunc, method, inputs, {})
        self._change_to(result._symbols)
        self.shadow = result.shadow
        return self

    def _change_to(self, symbols: Symbols) -> None:
        asarray(self._symbols).fill(_Uncertain())
        self._symbols = symbols

    def __array_function__(self, function: Any, types: Any, args: Any, keywords: Any) -> Any:
        return Rules.apply_function(function, args, keywords)

    def __len__(self) -> int:
        return len(self._symbols)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._symbols if self._symbols.ndim == 1 else self.shadow)

    def __contains__(self, label: Any) -> bool:
        return label in self.shadow

    def __bool__(self) -> bool:
        return bool(self.shadow)

    def _places(self, key: Any) -> Any:
        places = np.arange(self._symbols.size).reshape(self._symbols.shape)
        return (self.shadow.isna() * 0 + places)[key]

    def __getitem__(self, key: Any) -> Any:
        if self._symbols.ndim == 1 and type(key) is int and type(self.axes[0]).__name__ == "RangeIndex":
            return self._symbols[self.axes[0].get_loc(key)]
        places = self._places(key)
        entries = self._symbols.ravel()[asarray(places)[()]]
        return Labelled(entries, self.shadow[key]) if is_pandas(places) else entries

    def __setitem__(self, key: Any, value: Any) -> None:
        if is_pandas(value) or self._symbols.ndim > 1:
            raise refusal(f"this assignment to a pandas object of symbols cannot be traced. {_REMEDY}")
        changed = self._symbols.copy()
        changed[asarray(self._places(key))[()]] = value
        self._change_to(changed)

    def __repr__(self) -> str:
        return as_text(f"<polybb symbols with the shape {self._symbols.shape}>")

    def _reduced(self, name: str, axis: Any = 0, **keywords: Any) -> Any:
        axis = {"index": 0, "columns": 1}.get(axis, axis)
        if name in ("var", "std"):
            keywords.setdefault("ddof", 1)
        model = getattr(self.shadow, name)(axis=axis, **keywords)
        result = getattr(self._symbols, name)(axis=axis, **keywords)
        if np.shape(model) != np.shape(result):
            raise refusal(f"pandas and NumPy do different things here. {_REMEDY}")
        return Labelled(result, model) if is_pandas(model) else result

    def __getattr__(self, name: str) -> Any:
        if name in ("shape", "size", "ndim", "dtype", "tolist", "item"):
            return getattr(self._symbols, name)
        if name.startswith("_") or package_of(sys._getframe(1)) == "pandas":
            raise AttributeError(name)
        if name in _REDUCTIONS:
            return lambda *args, **keywords: self._reduced(name, *args, **keywords)
        if name in ("index", "columns", "name"):
            return getattr(self.shadow, name)
        if name == "T":
            return Labelled(self._symbols.T, self.shadow.T)
        if name == "copy":
            return lambda: Labelled(self._symbols.copy(), self.shadow)
        if name == "astype":
            return lambda dtype: Labelled(self._symbols.astype(dtype), self.shadow.astype(dtype))
        if name == "clip":
            return lambda lower=None, upper=None: np.clip(self, lower, upper)
        if name in ("dot", "abs"):
            return getattr(self, {"dot": "__matmul__", "abs": "__abs__"}[name])
        if hasattr(type(self.shadow), name) or name in self.shadow:
            raise refusal(f"pandas' {name} cannot be traced on symbols. {_REMEDY}")
        raise AttributeError(f"'{type(self.shadow).__name__}' object has no attribute '{name}'")


def labelled_like(symbols: Symbols, model: Any) -> Any:
    """pandas labels the result itself, if it asked for it."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and package_of(frame) in ("polybb", "numpy"):
        frame = frame.f_back
    return (
        symbols
        if not is_pandas(model) or (frame is not None and package_of(frame) == "pandas")
        else Labelled(symbols, model)
    )


def _flattened(values: Any, depth: int = 3) -> Iterator[Any]:
    for value in values:
        if type(value) not in (list, tuple, dict):
            yield value
        elif depth:
            yield from _flattened(value.values() if isinstance(value, dict) else value, depth - 1)


def check_call_of_pandas(frame: FrameType) -> None:
    """pandas takes a Labelled for an array without labels, and symbols for objects that are no numbers."""
    name, arguments = frame.f_code.co_name, frame.f_locals
    owner = arguments.get("self")
    owner = owner if is_pandas(owner) else vars(owner).get("obj") if hasattr(owner, "__dict__") else None
    values = list(_flattened(arguments.values()))
    for value in values:
        if isinstance(value, Labelled) and name not in ("__array_ufunc__", "<genexpr>"):
            _check_labels_in_pandas(name, owner, value, arguments)
        elif isinstance(value, Labelled):
            check_labels(
                [each for each in values if is_pandas(each)],
                getattr(arguments.get("ufunc"), "signature", None) is not None,
            )
    is_safe = name in _SAFE_METHODS or name.startswith(("_", "<"))
    drops_objects = arguments.get("numeric_only") or arguments.get("kwargs", {}).get("numeric_only")
    if (not is_safe or drops_objects) and any(map(holds_symbols, [owner, *values])):
        raise refusal(f"pandas' {name} cannot be traced, since it does not take symbols for numbers. {_REMEDY}")


def _check_labels_in_pandas(name: str, owner: Any, value: Labelled, arguments: Any) -> None:
    if name == "__init__":
        given = [arguments.get(axis) for axis in ("index", "columns")]
        series = [
            each for each in _flattened([arguments.get("data")]) if is_pandas(each) and hasattr(type(each), "index")
        ]
        if given[0] is None and series:
            check_labels(series, is_product=False)
            given[0] = series[0].index
        if isinstance(arguments.get("data"), (list, tuple)):  # of rows
            given = [arguments.get("columns")]
        fits = all(
            _is_counted(own) if axis is None else list(axis) == list(own) for own, axis in zip(value.axes, given)
        )
    elif not is_pandas(owner):
        fits = False
    elif name in ("dot", "__matmul__"):
        fits = owner.axes[-1].equals(value.axes[0])
    elif len(owner.axes) == len(value.axes):
        fits = all(first.equals(second) for first, second in zip(owner.axes, value.axes))
    else:
        candidates = [axis for axis in owner.axes if len(axis) == len(value)]
        candidates = {"new_method": owner.axes[-1:], "__setitem__": owner.axes[:1]}.get(name, candidates)
        fits = len(value.axes) == 1 and bool(candidates) and all(axis.equals(value.axes[0]) for axis in candidates)
    if not fits:
        raise _unequal_labels()
