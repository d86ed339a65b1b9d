"""Whether an array of symbols stands for truth values, integers or floats. Its entries tell, each by its kind."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy import asarray  # bound here, since a trace replaces np.asarray
from numpy.typing import NDArray

from ._errors import refusal
from ._expression import LARGEST_EXACT_INTEGER, Condition, Expression, kind_of_scalar, with_kind
from ._formulas import TRUTH_VALUES

Array = NDArray[Any]
TYPE_OF_KIND = {"b": np.bool_, "i": np.int64, "f": np.float64}


def kind_of_type(dtype: Any) -> str:
    return {"b": "b", "i": "i", "u": "i"}.get(np.dtype(dtype).kind, "f")


def kind_of(value: Any) -> str:
    """The kind to which NumPy would promote all entries."""
    if type(value) is np.ndarray and value.dtype == object:  # as from np.zeros(n, x.dtype), whose zeros are ints
        return "b" if value.size and all(kind_of_scalar(entry) == "b" for entry in value.flat) else "f"
    if isinstance(value, np.ndarray) and value.dtype != object:
        return kind_of_type(value.dtype)
    if not isinstance(value, (np.ndarray, list, tuple)):
        return kind_of_scalar(value)
    kinds = set()
    for entry in asarray(value).flat if isinstance(value, np.ndarray) else value:
        kinds.add(kind_of(entry))
        if "f" in kinds:
            break
    return "f" if "f" in kinds or not kinds else "i" if "i" in kinds else "b"


def holds_truth_values(value: Any) -> bool:
    array = asarray(value)
    if array.dtype != object:
        return bool(array.dtype == bool)
    return any(isinstance(entry, TRUTH_VALUES) for entry in array.flat)


def _fits(entry: Any, kind: str) -> bool:
    if isinstance(entry, Expression):
        return kind == "f" or isinstance(entry, Condition) or (kind == "i" and entry._kind == "i")
    return kind == "f" or bool(entry in (0, 1) if kind == "b" else entry % 1 == 0)


def as_kind(entry: Any, kind: str, is_whole: bool = False) -> Any:
    """What an array of that kind keeps of a scalar. `is_whole` vouches that nothing would be cut off."""
    while isinstance(entry, np.ndarray) and entry.ndim == 0:
        entry = entry[()]
    if not (is_whole and kind == "i") and not _fits(entry, kind):
        raise refusal(
            f"an array of {'integers' if kind == 'i' else 'conditions'} would turn this number into "
            f"{'an integer' if kind == 'i' else 'a truth value'}; make it 1.0 * m first"
        )
    if isinstance(entry, Expression):
        return with_kind(entry, kind)
    if kind == "f" and isinstance(entry, (int, np.bool_)) and abs(int(entry)) <= LARGEST_EXACT_INTEGER:
        return float(entry)
    return entry if kind == "f" else int(entry) if kind == "i" else bool(entry)


def settle(array: Array, kind: str, is_whole: bool = False) -> None:
    """Gives each entry the array's kind, in place."""
    plain = asarray(array)
    if plain.dtype != object or not plain.flags.writeable:
        return
    if kind != "f" or not set(map(type, plain.flat)) <= {Expression, float}:
        np.frompyfunc(lambda entry: as_kind(entry, kind, is_whole), 1, 1)(plain, out=plain)
