"""NumPy's ufuncs on symbols."""

from __future__ import annotations

import functools
import math
import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import asarray  # bound here, since a trace replaces np.asarray

from . import _formulas
from ._errors import advice_on, refusal
from ._expression import FLOATS, Expression, Rules
from ._guards import demand_replacement
from ._kinds import Array, as_kind, kind_of
from ._labels import check_labels, labelled_like
from ._products import is_sparse, matmul, row_sums
from ._shadow import check_operands, formed, shadow_of, unlabelled
from ._symbols import (
    Cell,
    Symbols,
    as_cell,
    check_type,
    elementwise,
    freeze,
    holds_symbols,
    is_pandas,
    keeping_kind,
    wrapped,
)

_LOGICAL = (np.logical_and, np.logical_or, np.logical_xor)
_KEYWORDS = {"out", "where", "dtype", "axis", "keepdims", "initial", "order", "casting", "subok"}


def _reduce(ufunc: np.ufunc, formula: Callable[..., Any], operand: Any, keywords: dict[str, Any]) -> Any:
    array = asarray(operand, dtype=object)
    initial = keywords.get("initial")
    start = [] if initial is None or type(initial).__name__ == "_NoValueType" else [asarray(initial).item()]
    if start and kind_of(operand) == "i" and keywords.get("dtype") is None:
        as_kind(start[0], "i")
    if ufunc in (*_LOGICAL, np.hypot):
        start.append(ufunc.identity)  # so that the formula is applied to a single entry too
    if keywords.get("where", True) is not True:
        neutral = start[0] if ufunc in (np.minimum, np.maximum) and start else ufunc.identity
        if neutral is None:
            raise refusal(f"{ufunc.__name__}.reduce with where= cannot be traced; write np.where")
        array = asarray(elementwise(_formulas.where, keywords["where"], array, neutral))
    axis = keywords.get("axis", 0)
    axes = tuple(range(array.ndim)) if axis is None or array.ndim == 0 else tuple(np.atleast_1d(axis))
    moved = np.moveaxis(array, axes, range(-len(axes), 0))
    shape = moved.shape[: array.ndim - len(axes)]
    rows = moved.reshape(math.prod(shape), math.prod(moved.shape[len(shape) :]))
    if start:
        rows = np.hstack([np.tile(asarray(start, dtype=object), (len(rows), 1)), rows])
    if ufunc is np.add:
        results = row_sums(rows)
    else:
        if rows.shape[1] == 0 and ufunc.identity is None:
            raise ValueError(f"{ufunc.__name__} of no entries has no value")
        results = np.empty(len(rows), dtype=object)
        for index, row in enumerate(_counted(ufunc, rows)):
            results[index] = functools.reduce(formula, row) if len(row) else ufunc.identity
    results = results.reshape(shape)
    return wrapped(np.expand_dims(results, axes) if keywords.get("keepdims") else results)


def _counted(ufunc: np.ufunc, array: Array) -> Array:
    """Along an axis, NumPy adds and multiplies truth values as numbers, and joins numbers as truth values."""
    if ufunc in _LOGICAL:
        return asarray(elementwise(lambda entry: entry if isinstance(entry, bool) else _formulas.truth(entry), array))
    return asarray(elementwise(Expression, array)) if ufunc in (np.add, np.multiply) else array


def _formula_of(ufunc: np.ufunc) -> Callable[..., Any]:
    name = ufunc.__name__
    if name in _formulas.NUMPY and (getattr(np, name, None) == ufunc or name == "clip"):
        return _formulas.NUMPY[name]
    if name in _formulas.SCIPY_SPECIAL and getattr(sys.modules.get("scipy.special"), name, None) is ufunc:
        return _formulas.SCIPY_SPECIAL[name]
    if name.endswith("(vectorized)") and ufunc.nout == 1:
        return lambda *entries: ufunc(*(asarray(entry, dtype=object) for entry in entries))
    raise refusal(advice_on(name))


def _stored(result: Any, target: Array, mask: Any, is_checked: bool) -> Any:
    """`is_checked` says that NumPy would have refused, on numbers, a result that does not fit the target."""
    if mask is not True:
        result = elementwise(_formulas.where, mask, result, target)
    if target.dtype == object:
        with keeping_kind(target, is_checked):
            asarray(target)[...] = result
        return target.view(Symbols)
    check_type(target.dtype)
    demand_replacement(target)
    return np.broadcast_to(asarray(result, dtype=object), target.shape).copy().view(Symbols)


def _computed(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    if ufunc is np.matmul:
        return matmul(*inputs)
    if ufunc.__name__ == "vecdot" and not keywords:
        return np.add.reduce(np.multiply(*inputs), axis=-1)
    if ufunc is np.reciprocal and kind_of(inputs[0]) != "f" and keywords.get("dtype") is None:
        raise refusal("np.reciprocal of integers gives integers; write 1 / a")
    if method == "__call__":
        return elementwise(_formula_of(ufunc), *inputs)
    if method == "reduce":
        return _reduce(ufunc, _formula_of(ufunc), inputs[0], keywords)
    on_objects = getattr(np.frompyfunc(_formula_of(ufunc), ufunc.nin, 1), method)
    first, *others = (asarray(each) if isinstance(each, (Symbols, Expression)) else each for each in inputs)
    if method == "at":
        with keeping_kind(inputs[0]):
            return on_objects(first, *(each.copy() if isinstance(each, np.ndarray) else each for each in others))
    if method == "outer":
        return wrapped(on_objects(first, *others))
    return wrapped(on_objects(_counted(ufunc, asarray(first)), *others, axis=keywords.get("axis", 0)))


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """What __array_ufunc__ does, for arrays and scalars."""
    if method == "__call__" and not keywords and not ufunc.signature and {*map(type, inputs)} <= FLOATS:
        return _formula_of(ufunc)(*inputs)  # the common case in long loops
    check_type(None if ufunc in _LOGICAL else keywords.get("dtype"))
    check_operands(inputs)
    for name in keywords.keys() - _KEYWORDS:
        raise refusal(f"{ufunc.__name__} cannot be traced with {name}=; leave that out")
    operands = unlabelled(inputs)
    result = _computed(ufunc, method, operands, keywords)
    target = keywords["out"][0] if keywords.get("out") else None
    mask = True if method == "reduce" else keywords.get("where", True)
    if target is not None:
        if is_pandas(target):
            raise refusal("out= cannot put symbols into a pandas object; write y = y + x")
        if method != "__call__" and np.shape(result) != np.shape(target):
            raise refusal("out= must have the shape of the result")
        is_checked = method in ("__call__", "outer") and keywords.get("casting") != "unsafe"
        is_checked &= not any(map(is_pandas, inputs))  # pandas stores the result itself, and truncates
        result = _stored(result, unlabelled(target), unlabelled(mask), is_checked)
        if not any(map(is_pandas, inputs)):
            return as_cell(result) if isinstance(target, Cell) else result
        labelled = labelled_like(result.view(), getattr(ufunc, method)(*shadow_of(inputs)))
        check_labels(inputs, is_product=ufunc is np.matmul)
        freeze(result)  # the Series that comes of it may share its memory
        return labelled
    if mask is not True:
        raise refusal("a ufunc with where= needs out=, or some entries would have no value")
    has_floats = any(kind_of(each) == "f" and holds_symbols(each) for each in operands)
    # A vector of floats has just one form, and so has one of truth values.
    is_plain = has_floats and getattr(result, "ndim", 0) < 2 and not any(map(is_pandas, inputs))
    is_plain = is_plain and kind_of(result) == ("b" if "dd->?" in ufunc.types else "f")
    if is_plain or method == "at" or ufunc.__name__.endswith("(vectorized)"):
        return result
    options = {name: value for name, value in keywords.items() if name != "out"}
    call = operator.matmul if any(map(is_sparse, inputs)) and ufunc is np.matmul else getattr(ufunc, method)
    return formed(result, call, inputs, options, ufunc.__name__)


Rules.apply_ufunc = apply_ufunc
