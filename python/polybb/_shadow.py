"""Lets NumPy say which form a result has, by repeating the call with ones in place of the symbols.

The form is all but the values: scalar or array, the type, the order in memory, and pandas' labels. It decides what is
a view and what a copy later on, what an assignment cuts off, and which entries meet.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import asarray  # bound here, since a trace replaces np.asarray

from ._errors import refusal
from ._expression import Expression
from ._formulas import ambiguous_arithmetic
from ._kinds import TYPE_OF_KIND, Array, as_kind, holds_truth_values, kind_of, kind_of_type, settle
from ._labels import Labelled, check_labels, labelled_like
from ._symbols import Cell, Symbols, as_cell, as_symbols, holds_symbols, is_pandas

_OWN_RULES = ("__array_ufunc__", "__array_function__", "__array_wrap__", "__add__", "__mul__", "__getitem__")
_LEAST_INTEGER_BYTES = 4


def check_operands(operands: Any) -> None:
    """Other kinds of array compute by rules of their own, such as masks or units, which symbols would drop."""
    for operand in operands:
        kind = type(operand)
        if kind in (list, tuple):
            check_operands(operand)
        elif kind in (Expression, Symbols, float, np.ndarray, np.memmap, np.recarray) or is_pandas(operand):
            continue
        elif isinstance(operand, np.ndarray):
            if any(getattr(kind, name) is not getattr(np.ndarray, name) for name in _OWN_RULES):
                raise refusal(f"a {kind.__name__} cannot be traced; pass it through np.asarray or np.ma.filled")
        elif getattr(kind, "__array_ufunc__", None) and not kind.__module__.startswith(("pandas", "polybb")):
            raise refusal(f"a {kind.__name__} cannot be traced; pass it through np.asarray")


def unlabelled(value: Any) -> Any:
    """NumPy's view of an operand."""
    if type(value) in (list, tuple):
        return type(value)(map(unlabelled, value))
    if isinstance(value, Labelled):
        return value.values
    if is_pandas(value):
        return as_symbols(value) if holds_symbols(value) else asarray(value)
    return value.current() if isinstance(value, Cell) else value


def _ones_like(array: Array) -> Array:
    """With the same order in memory, the same gaps and the same repetitions."""
    dtype = TYPE_OF_KIND[kind_of(array)]
    plain = asarray(array)
    if plain.ndim < 2 or plain.flags.forc:
        return np.ones_like(plain, dtype=dtype)
    once = plain[tuple(slice(None if stride else 1) for stride in plain.strides)]
    return np.broadcast_to(np.ones_like(once, dtype=dtype), plain.shape)


def shadow_of(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(shadow_of, value))
    if isinstance(value, Labelled):
        return value.shadow
    if isinstance(value, Cell):
        return _ones_like(value.current())
    if isinstance(value, Expression):
        return TYPE_OF_KIND[value._kind](1)
    if isinstance(value, np.ndarray):
        return _ones_like(value) if value.dtype == object else asarray(value)
    if is_pandas(value) and holds_symbols(value):
        return value.isna() * 0 + (1 if kind_of(as_symbols(value)) == "i" else 1.0)
    return value


def formed(
    result: Any, call: Callable[..., Any], args: Any, keywords: dict[str, Any], name: str, is_whole: bool = True
) -> Any:
    """`result`, which is new and not yet shared, in the form that the call gives on numbers.

    `is_whole` says that the formulas are whole numbers already if that form has integers.
    """
    shadows = {key: shadow_of(value) for key, value in keywords.items()}
    with np.errstate(all="ignore"):
        model = call(*shadow_of(tuple(args)), **shadows)
    if is_pandas(model) or name in ("matmul", "vecdot"):
        check_labels([*args, *keywords.values()], is_product=name == "matmul")
    return _like(result, model, is_whole)


def _like(result: Any, model: Any, is_whole: bool) -> Any:
    if type(model) in (list, tuple):
        return type(model)(_like(part, form, is_whole) for part, form in zip(result, model))
    if not isinstance(result, (Expression, Symbols, float, int)):
        return result
    form = asarray(model)
    if form.shape != np.shape(asarray(result, dtype=object)):
        raise refusal("pandas and NumPy do different things here; take .to_numpy() of each Series and DataFrame")
    if form.dtype.kind == "u" or (form.dtype.kind == "i" and form.itemsize < _LEAST_INTEGER_BYTES):
        raise refusal(f"this gives {form.dtype}, whose arithmetic wraps around; take .astype(float) of the data")
    if form.dtype == np.float16:
        raise refusal("this gives float16, which has only three digits; write 1.0 * m for a condition m")
    kind = kind_of_type(form.dtype)
    if kind == "b" and holds_symbols(result) and form.size and not holds_truth_values(result):
        raise ambiguous_arithmetic()
    if form.ndim == 0:
        entry = as_kind(result, kind, is_whole)
        if not isinstance(model, np.ndarray):
            return entry
        return as_cell(as_symbols(entry)) if isinstance(entry, Expression) else asarray(entry)
    if asarray(result).dtype != object:
        return result
    array = np.empty_like(form, dtype=object)
    array[...] = asarray(result)
    settle(array, kind, is_whole)
    return labelled_like(array.view(Symbols), model) if is_pandas(model) else array.view(Symbols)
