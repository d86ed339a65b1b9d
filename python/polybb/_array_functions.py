"""NumPy's functions other than ufuncs, on symbols. Most only move entries and call ufuncs."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import asarray  # bound here, since a trace replaces np.asarray

from . import _formulas, _linalg, _symbols
from ._errors import advice_on, refusal
from ._expression import Expression, Rules
from ._kinds import holds_truth_values, kind_of, settle
from ._products import matmul
from ._shadow import check_operands, formed, unlabelled


def _where(condition: Any, *branches: Any) -> Any:
    if len(branches) != 2:
        raise refusal("which entries meet a condition depends on the variables; write np.where(condition, a, b)")
    return _symbols.elementwise(_formulas.where, condition, *branches)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    if len(condlist) != len(choicelist):
        raise ValueError("np.select needs one choice for each condition")
    for condition, choice in reversed(list(zip(condlist, choicelist))):
        default = _where(condition, choice, default)
    return default


def _dot(a: Any, b: Any) -> Any:
    left, right = asarray(a), asarray(b)
    if 1 <= left.ndim <= 2 and 1 <= right.ndim <= 2:
        return matmul(left, right)
    return _symbols.wrapped(np.dot(left.astype(object), right.astype(object)))


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    entries = _symbols.as_symbols(x)
    is_matrix = entries.ndim == 2 if axis is None else np.size(axis) == 2
    over = {"axis": axis, "keepdims": keepdims}
    if ord is None or ord == ("fro" if is_matrix else 2):
        return np.sqrt(np.sum(entries**2, **over))
    if is_matrix or isinstance(ord, str):
        raise refusal(f"of the norms of a matrix only Frobenius's can be traced, not {ord!r}")
    if math.isinf(ord):
        return (np.max if ord > 0 else np.min)(abs(entries), **over)
    if ord == 0:
        return np.sum(entries != 0, **over)
    return np.sum(abs(entries) ** ord, **over) ** _formulas.divide(1, ord)


def _variance(a: Any, axis: Any = None, dtype: Any = None, *, ddof: float = 0, keepdims: bool = False) -> Any:
    entries = _symbols.as_symbols(_symbols.as_symbols(a).astype(dtype))
    squares = (entries - np.mean(entries, axis=axis, keepdims=True)) ** 2
    total = np.sum(squares, axis=axis, keepdims=keepdims)
    return total / (entries.size // np.size(total) - ddof)


def _interpolated(x: Any, xp: Any, fp: Any) -> Any:
    """The first value, and a ramp from each knot on for the change of slope there."""
    knots = asarray(xp)
    if knots.dtype == object or knots.ndim != 1 or len(knots) != len(fp) or not (np.diff(knots) > 0).all():
        raise refusal("np.interp needs knots that are strictly rising numbers, and one value for each")
    slopes = np.diff(_symbols.as_symbols(fp)) / np.diff(_symbols.as_symbols(knots))
    ramps = np.maximum(_symbols.as_symbols(x)[..., None] - knots, 0)
    return fp[0] + np.sum(ramps * np.diff(np.concatenate([[0], slopes, [0]])), axis=-1)


def _rounded(a: Any, decimals: int = 0, out: Any = None) -> Any:
    if out is not None:
        raise refusal("np.round cannot be traced with out=; leave that out")
    return _symbols.elementwise(lambda entry: _formulas.rounded(entry, decimals), a)


def _sorted(a: Any, axis: Any = -1, kind: Any = None, *, stable: Any = None) -> Any:
    """Batcher's merge exchange compares pairs that do not depend on the values, so minimum and maximum can do it."""
    del kind, stable  # they choose among ways to the same values
    entries = asarray(a, dtype=object).flatten() if axis is None else asarray(a, dtype=object).copy()
    lanes = np.moveaxis(entries, -1 if axis is None else axis, -1)
    if not _symbols.holds_symbols(entries):
        lanes.sort()
        return _symbols.wrapped(entries)
    size = lanes.shape[-1]
    top = bit = 1 << (size - 1).bit_length() >> 1
    while bit > 0:
        distance, wanted, reach = bit, 0, top
        while distance > 0:
            low = np.flatnonzero(np.arange(size - distance) & bit == wanted)
            pair = lanes[..., low], lanes[..., low + distance]
            for places, name in (low, "minimum"), (low + distance, "maximum"):
                lanes[..., places] = _symbols.elementwise(_formulas.NUMPY[name], *pair)
            distance, wanted, reach = reach - bit, bit, reach >> 1
        bit >>= 1
    return _symbols.wrapped(entries)


_REWRITTEN: dict[Callable[..., Any], Callable[..., Any]] = {
    np.where: _where,
    np.select: _select,
    np.dot: _dot,
    np.linalg.norm: _norm,
    np.linalg.det: _linalg.det,
    np.linalg.solve: _linalg.solve,
    np.linalg.inv: _linalg.inv,
    np.round: _rounded,
    np.around: _rounded,
    np.sort: _sorted,
    np.var: _variance,
    np.std: lambda *args, **keywords: np.sqrt(_variance(*args, **keywords)),
    np.interp: _interpolated,
    np.sinc: lambda x: _symbols.elementwise(lambda entry: _formulas.sinc(_formulas.PI * entry), x),
    np.count_nonzero: lambda a, axis=None, **keywords: np.sum(_symbols.as_symbols(a) != 0, axis, **keywords),
}
_PLAIN_ARRAY = np.empty(0)
# On truth values, these would compute in truth values.
_KEEPING_THE_TYPE = {
    "dot",
    "vdot",
    "inner",
    "tensordot",
    "einsum",
    "convolve",
    "correlate",
    "multi_dot",
    "matrix_power",
}
_STORING = {"copyto", "put", "putmask", "place", "put_along_axis", "fill_diagonal"}
_CASTING = {"insert", "pad"}  # what they add gets the type of the array
_CALLING_BACK = {"apply_along_axis", "apply_over_axes", "piecewise"}
# These do on objects what they do on floats, or else ask a symbol for its value. All others are refused.
_MOVING = """append array array_split asanyarray asarray atleast_1d atleast_2d atleast_3d block broadcast_arrays
    broadcast_to choose column_stack compress concatenate copy delete diag diagflat diagonal dsplit dstack empty
    empty_like expand_dims extract eye fftshift flip fliplr flipud full full_like hsplit hstack identity ifftshift
    insert matrix_transpose meshgrid moveaxis ones ones_like pad ravel real repeat reshape resize roll rollaxis rot90
    row_stack sliding_window_view split squeeze stack swapaxes take take_along_axis tile transpose tril triu unstack
    vsplit vstack zeros zeros_like"""
_COMPUTING = """all amax amin angle any astype average clip cross cumprod cumsum cumulative_prod cumulative_sum diff
    ediff1d fix imag kron linspace logspace matmul matrix_norm max mean min outer poly polyadd polyder polygrid2d
    polyint polymul polysub polyval polyval2d polyval3d prod product ptp real_if_close sum trace trapezoid trapz vander
    vecdot vector_norm"""
_DESCRIBING = """array2string array_repr array_str can_cast diag_indices_from iscomplex iscomplexobj isreal isrealobj
    may_share_memory ndim result_type shape shares_memory size tril_indices_from triu_indices_from"""
_COMPARING = """argmax argmin argsort argwhere array_equal flatnonzero median nonzero searchsorted unique"""
_EXACT = {*f"{_MOVING} {_COMPUTING} {_DESCRIBING} {_COMPARING}".split()} | _KEEPING_THE_TYPE | _STORING | _CALLING_BACK


def _traceable(value: Any) -> Any:
    """NumPy would turn a lone symbol into a plain array of objects, on which it compares entries by their values."""
    is_plain = type(value) is np.ndarray and value.dtype == object
    return _symbols.as_symbols(value) if is_plain or isinstance(value, Expression) else value


def _check_call(function: Callable[..., Any], args: Any, keywords: dict[str, Any]) -> None:
    name = function.__name__
    if function not in _REWRITTEN and name not in _EXACT:
        is_linalg = function.__module__.startswith("numpy.linalg")
        raise refusal(advice_on(name) + ("; compiled code cannot be traced" if is_linalg else ""))
    if name in _KEEPING_THE_TYPE or (name.endswith("_like") and keywords.get("dtype") is None):
        operands = args[0] if name == "multi_dot" else args
        arrays = [each for each in operands if isinstance(each, (np.ndarray, list, Expression))]
        if arrays and all(map(holds_truth_values, arrays)):
            raise _formulas.ambiguous_arithmetic()
    mode = args[2] if name == "pad" and len(args) > 2 else keywords.get("mode")
    if name == "pad" and mode in ("mean", "linear_ramp") and kind_of(args[0]) != "f":
        raise refusal("np.pad would round to integers; make the array 1.0 * m first")


def _is_view(result: Any, operands: Any) -> bool:
    if type(result) in (list, tuple):
        return any(_is_view(each, operands) for each in result)
    arrays = [each for each in operands if isinstance(each, np.ndarray)]
    return isinstance(result, np.ndarray) and any(np.may_share_memory(asarray(result), asarray(a)) for a in arrays)


def _kept(result: Any) -> Any:
    """As wrapped, but an array of no dimensions stays one."""
    if isinstance(result, np.ndarray) and result.dtype == object and result.ndim == 0:
        return _symbols.as_cell(_symbols.as_symbols(result))
    return type(result)(map(_kept, result)) if type(result) in (list, tuple) else _symbols.wrapped(result)


def apply_function(function: Callable[..., Any], args: Any, keywords: dict[str, Any]) -> Any:
    """What __array_function__ does, for arrays and scalars."""
    name = function.__name__
    given = [*args, *keywords.values()]
    check_operands(given)
    operands, options = unlabelled(tuple(args)), {key: unlabelled(value) for key, value in keywords.items()}
    _check_call(function, operands, options)
    if function in _REWRITTEN:
        result = _REWRITTEN[function](*operands, **options)
    else:
        arguments = tuple(map(_traceable, operands))
        is_storing = name in _STORING and isinstance(operands[0], np.ndarray)
        with _symbols.keeping_kind(operands[0]) if is_storing else contextlib.nullcontext():
            result = _PLAIN_ARRAY.__array_function__(function, (np.ndarray,), arguments, options)
    if name in ("solve", "inv"):  # the form cannot be had from a matrix of ones, which is singular
        return result
    has_labels = any(map(_symbols.is_pandas, given))
    if name.endswith("_like") and result.dtype == object:  # these stay arrays, even of one entry
        if name == "empty_like":
            asarray(result)[...] = 0
        settle(result, "f" if options.get("dtype") else kind_of(unlabelled(given[0])))
        return _symbols.as_symbols(result)
    if name in _CALLING_BACK or (not has_labels and _is_view(result, [*operands, *options.values()])):
        return _kept(result)
    if type(result) is Expression and name not in ("where", "select") and not has_labels and kind_of(operands) == "f":
        return result
    if not _symbols.holds_symbols(_symbols.wrapped(result)) and not isinstance(result, (float, np.ndarray)):
        return result
    return formed(_symbols.wrapped(result), function, args, keywords, name, is_whole=name not in _CASTING)


Rules.apply_function = apply_function
