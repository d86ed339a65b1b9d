"""Bounds and constraints in SciPy's forms, which are known by their attributes, so that SciPy need not be installed."""

from __future__ import annotations

import inspect
import math
import types
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._expression import Expression, exact_side
from ._products import matmul
from ._trace import Ranges, Tracer
from ._watch import Watch


def _sides(values: Any, missing: float, role: str) -> list[Any]:
    try:
        entries = np.asarray(values, dtype=object).ravel()
        sides = [missing if entry is None else exact_side(entry) for entry in entries]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{role} must be numbers or None, not {values!r}") from None
    if any(math.isnan(side) or side == -missing for side in sides):
        raise InputError(f"{role} must not be NaN or {-missing}")
    return sides


def _ranges(lower: Any, upper: Any, count: int | None, role: str) -> Ranges:
    lowers = _sides(lower, -math.inf, f"the lower sides of {role}")
    uppers = _sides(upper, math.inf, f"the upper sides of {role}")
    count = max(len(lowers), len(uppers)) if count is None else count
    if not {len(lowers), len(uppers)} <= {1, count}:
        raise InputError(f"{role} has {count} entries, but {len(lowers)} lower and {len(uppers)} upper sides")
    ranges = list(zip(*(sides if len(sides) == count else sides * count for sides in (lowers, uppers))))
    for index, (least, most) in enumerate(ranges):
        if least > most:
            raise InputError(f"entry {index} of {role} has its lower side {least} above its upper side {most}")
    return ranges


def read_bounds(bounds: Any) -> Ranges:
    """One pair of numbers for each variable."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return _ranges(bounds.lb, bounds.ub, None, "bounds")
    try:
        pairs = [(lower, upper) for lower, upper in bounds]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise InputError("bounds must be Bounds, or one pair for each variable, as in [(0, 1), (0, None)]")
    return _ranges([lower for lower, _ in pairs], [upper for _, upper in pairs], len(pairs), "bounds")


def read_integrality(integrality: Any, count: int) -> list[bool]:
    """Whether each variable is an integer. As in SciPy, one entry stands for all."""
    entries = np.asarray(False if integrality is None else integrality, dtype=object).ravel().tolist()
    if len(entries) not in (1, count):
        raise InputError(f"integrality has {len(entries)} entries, but there are {count} variables")
    for entry in entries:
        if not np.isscalar(entry) or entry not in (0, 1):
            raise InputError(
                f"the entries of integrality must be 0 or 1, not {entry!r}; a variable that is 0 or in [l, u] needs "
                "a binary b with l*b <= x <= u*b"
            )
    return [bool(entry) for entry in entries] * (count // len(entries))


def for_start(ranges: Ranges, x0: Any) -> Ranges:
    """SciPy's minimize takes the number of variables from x0, and repeats a single pair of bounds."""
    count = len(ranges) if x0 is None else np.size(x0)
    if len(ranges) not in (1, count):
        raise InputError(f"x0 has {count} entries, but bounds has {len(ranges)}; give one for each variable")
    return ranges if len(ranges) == count else list(ranges) * count


def as_method_of_scipy(fun: Any, x0: Any, bounds: Any, callback: Any, options: dict[str, Any]) -> tuple[Any, Any, Any]:
    """The function, the bounds and the callback, from what scipy.optimize.minimize passes to its method."""
    options["x0"] = x0
    for name in ("jac", "hess", "hessp"):  # the trace has its own derivatives
        options.pop(name, None)
    if type(fun).__name__ == "MemoizeJac":  # for jac=True; its cache would ask symbols for their values
        with_gradient = fun.fun
        fun = lambda x, *args: with_gradient(x, *args)[0]  # noqa: E731
    if callable(callback) and not _takes_only(callback, "intermediate_result"):
        of_point = callback
        callback = lambda xk: of_point(xk)  # noqa: E731 - the parameter's name says that it takes the point
    return fun, [(None, None)] if bounds is None else bounds, callback


def _takes_only(function: Any, name: str) -> bool:
    try:
        return list(inspect.signature(function).parameters) == [name]
    except ValueError:  # some built-in functions have no signature
        return False


def _accepts(function: Any, count: int) -> bool:
    """Whether it can be called with x and `count` more arguments."""
    try:
        inspect.signature(function).bind(*[None] * (count + 1))
    except TypeError:
        return False
    except ValueError:  # some built-in functions have no signature
        return count <= 1
    return True


def _arguments(function: Any, args: Any, role: str, is_dict: bool) -> Any:
    """SciPy unpacks the args of a dict. The objective's array is unpacked by some optimizers, and not by others."""
    if isinstance(args, (tuple, list)):
        return args
    if args is None:
        return () if _accepts(function, 0) else (None,)
    if not hasattr(args, "__len__") or getattr(args, "ndim", 1) == 0 or not _accepts(function, len(args)):
        return (args,)
    is_array = isinstance(args, np.ndarray)
    if is_dict or (is_array and not _accepts(function, 1)):
        return tuple(args)
    if is_array and len(args) > 1:
        raise InputError(f"{role} could take the array args whole or entry by entry; write (args,) or tuple(args)")
    return (args,)


def on_one_column(function: Any) -> Any:
    """A vectorized function takes one column for each point."""
    return (lambda x, *args: function(x[:, None], *args)) if callable(function) else function


def with_vectorized_bodies(constraints: Any) -> Any:
    if isinstance(constraints, (list, tuple)):
        return [with_vectorized_bodies(each) for each in constraints]
    if not hasattr(constraints, "fun"):
        return constraints
    return types.SimpleNamespace(fun=on_one_column(constraints.fun), lb=constraints.lb, ub=constraints.ub)


def with_arguments(function: Any, args: Any, role: str, is_dict: bool = False) -> Callable[[Any], Any]:
    """The function of x alone."""
    if not callable(function):
        raise InputError(f"{role} must be a function, not {type(function).__name__}")
    others = _arguments(function, args, role, is_dict)
    return lambda x: function(x, *others)


def _linear_bodies(matrix: Any, tracer: Tracer, role: str) -> list[Expression]:
    variables = tracer.variables
    matrix = matrix if hasattr(matrix, "tocsr") else np.atleast_2d(np.asarray(matrix))
    if matrix.ndim != 2 or matrix.shape[1] != len(variables):
        raise InputError(f"the matrix of {role} has the shape {matrix.shape}, but there are {len(variables)} variables")
    try:
        return list(Watch(tracer.limits, follows_path=False).call(matmul, matrix, variables))
    except InputError:
        raise InputError(f"the matrix of {role} must hold finite real numbers") from None


def _bodies_and_sides(constraint: Any, tracer: Tracer, role: str) -> tuple[list[Expression], Any, Any]:
    if isinstance(constraint, Mapping):
        kind = str(constraint.get("type")).lower()
        if kind not in ("eq", "ineq") or "fun" not in constraint:
            raise InputError(f"{role} needs the keys 'fun' and 'type', which is 'eq' or 'ineq'")
        function = with_arguments(constraint["fun"], constraint.get("args", ()), role, is_dict=True)
        return tracer.trace(function, role), 0, 0 if kind == "eq" else None
    if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
        raise InputError(
            f"{role} must be a LinearConstraint, a NonlinearConstraint, Bounds or a dict, "
            f"not {type(constraint).__name__}"
        )
    if hasattr(constraint, "fun"):
        bodies = tracer.trace(with_arguments(constraint.fun, (), role), role)
    else:
        bodies = _linear_bodies(constraint.A, tracer, role) if hasattr(constraint, "A") else list(tracer.variables)
    return bodies, constraint.lb, constraint.ub


def read_constraints(constraints: Any, tracer: Tracer) -> Iterator[tuple[Expression, Any, Any, str]]:
    """The body, the two sides and the name of each scalar constraint."""
    if constraints is None:
        return
    is_single = isinstance(constraints, (Mapping, str)) or not hasattr(constraints, "__iter__")
    for number, constraint in enumerate([constraints] if is_single else constraints):
        role = "constraints" if is_single else f"constraints[{number}]"
        bodies, lower, upper = _bodies_and_sides(constraint, tracer, role)
        for index, (body, sides) in enumerate(zip(bodies, _ranges(lower, upper, len(bodies), role))):
            tracer.limits.check()
            yield body, *sides, role if len(bodies) == 1 else f"{role}, entry {index}"
