"""Turns keyword options into the words of the command line, whose parser then checks their values."""

from __future__ import annotations

import decimal
import difflib
import json
import numbers
import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._problem import encoded_path

SWITCHES = {"all_minimizers", "statistics", "quiet"}
PATHS = {"json", "plot", "polytope", "checkpoint", "resume", "debug_solution", "start"}
# The parser reads these as exact decimals, and the other numbers as the nearest double.
EXACT_NUMBERS = {"relax", "default_bound", "cutoff", "target"}
OTHER_VALUES = {
    *("method", "abs_gap", "rel_gap", "threads", "time_limit", "subset_limit", "memory_limit"),
    *("plot_axes", "checkpoint_every", "silence_limit", "subsets"),
}
KNOWN = SWITCHES | PATHS | EXACT_NUMBERS | OTHER_VALUES

# Of differential_evolution, dual_annealing, shgo and direct. They steer a heuristic, and do not change the problem.
_SCIPY_TUNING = {
    *("strategy", "maxiter", "popsize", "tol", "atol", "mutation", "recombination", "seed", "rng", "polish", "init"),
    *("updating", "workers", "minimizer_kwargs", "initial_temp", "restart_temp_ratio", "visit"),
    *("accept", "maxfun", "no_local_search", "n", "iters", "options", "sampling_method", "eps", "locally_biased"),
    *("f_min", "f_min_rtol", "vol_tol", "len_tol"),
}


def check_minimizer_kwargs(options: Mapping[str, Any], args: Any, constraints: Any) -> None:
    """With these keys, shgo and basinhopping solve another problem. They may repeat what the call says."""
    local = options.get("minimizer_kwargs")
    for name, own in (("args", args), ("constraints", constraints)):
        value = local.get(name) if isinstance(local, Mapping) else None
        if not _is_same(value, own) and not _is_same(value, ()):
            raise InputError(f"polybb has no use for minimizer_kwargs; move its '{name}' into the call, as {name}=...")


def _is_same(first: Any, second: Any) -> bool:
    a, b = (each if isinstance(each, (tuple, list)) else () if each is None else (each,) for each in (first, second))
    return len(a) == len(b) and all(x is y or (np.isscalar(x) and np.isscalar(y) and x == y) for x, y in zip(a, b))


def without_scipy_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Keeps what has a meaning here, and warns of the rest."""
    own = {name: value for name, value in options.items() if name not in _SCIPY_TUNING}
    own.pop("vectorized", None)  # the trace sees to it
    if np.any(own.pop("integrality", False)):  # minimize and maximize have taken it by now
        raise InputError("integrality is for a function; a model declares its own integers")
    if own.pop("disp", False):
        own["quiet"] = False
    ignored = sorted(_SCIPY_TUNING.intersection(options))
    if ignored:
        warnings.warn(
            f"polybb ignores {', '.join(ignored)}; its own options include time_limit, abs_gap, rel_gap and threads",
            stacklevel=4,
        )
    return own


def _start_numbers(values: Any, role: str) -> Any:
    """As JSON has them, with None for a value that is left open."""
    try:
        entries = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{role} must be numbers or None, not {values!r}") from None
    if np.isinf(entries).any():
        raise InputError(f"{role} must be finite; None or NaN leaves a value open")
    return np.where(np.isnan(entries), None, entries).tolist()  # type: ignore[call-overload]


def take_start(options: dict[str, Any]) -> str:
    """Takes out x0, and a start that is no path. Returns that as the text of a start file, or an empty one."""
    x0, start = options.pop("x0", None), options.get("start")
    if x0 is not None and start is not None:
        raise InputError("give either x0 or start")
    if isinstance(start, (str, bytes, os.PathLike)):
        return ""
    options.pop("start", None)
    if isinstance(start, Mapping) and isinstance(start.get("status"), str):
        start = start.get("point", start.get("x"))
    if isinstance(start, Mapping):
        return json.dumps({str(name): _start_numbers(value, f"the start of {name}") for name, value in start.items()})
    values, role = (start, "start") if x0 is None else (x0, "x0")
    return "" if values is None else json.dumps(np.ravel(_start_numbers(values, role)).tolist())


def _word(name: str, value: Any) -> bytes:
    if name in PATHS:
        return encoded_path(value)
    if name == "plot_axes" and isinstance(value, (tuple, list)):
        value = ",".join(map(str, value))
    elif isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        value = decimal.Decimal(float(value)) if name in EXACT_NUMBERS else float(value)
    return os.fsencode(str(value))


def command_line(options: Mapping[str, Any]) -> list[bytes]:
    """An option that is None is left out."""
    words = []
    for name, value in options.items():
        if name not in KNOWN:
            guesses = difflib.get_close_matches(name, KNOWN, 1)
            advice = f"did you mean {guesses[0]}?" if guesses else f"there are {', '.join(sorted(KNOWN))}"
            raise InputError(f"unknown option {name}; {advice}")
        flag = b"--" + name.replace("_", "-").encode()
        if name in SWITCHES:
            if not isinstance(value, (numbers.Integral, np.bool_, type(None))):
                raise InputError(f"{name} takes True or False, not {value!r}")
            words += [flag] if value else []
        elif value is not None:
            for each in value if name == "polytope" and isinstance(value, (tuple, list)) else [value]:
                words += [flag, _word(name, each)]
    return words
