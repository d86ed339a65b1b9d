"""Calls a function on symbols, and checks the formula that comes out against the function's own values."""

from __future__ import annotations

import math
import random
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from . import _core, _hooks
from ._errors import InputError, in_users_code, recorded_refusals
from ._expression import Expression, node_of
from ._limits import Limits
from ._shadow import unlabelled
from ._symbols import Symbols
from ._watch import Watch, other_path

Function = Callable[[Any], Any]
Point = list[float]
Ranges = Sequence[tuple[Any, Any]]
Outcome = Union[NDArray[np.float64], Exception]

_OUTSIDE_THE_DOMAIN = (ArithmeticError, ValueError)  # what such errors of the function may mean
_CHECKED_POINTS = 5
_MOST_POINTS_TO_FIND_THE_DOMAIN = 200
# Rounding in the function itself may explain this much: a share of the value, a multiple of the width of the
# formula's enclosure, and an amount that matters to no gap. It only decides whether a function is refused.
_RELATIVE_NOISE = 1e-9
_WIDTHS_OF_NOISE = 1000
_ABSOLUTE_NOISE = 1e-13


def _points_within(bounds: Ranges) -> Iterator[list[float]]:
    """Some points at random, the same ones each time, so that they miss the special points of a function."""
    draw = random.Random(0).random

    def coordinate(lower: float, upper: float) -> float:
        share = draw()
        if math.isfinite(lower) and math.isfinite(upper):
            return min(max(lower * (1 - share) + upper * share, lower), upper)
        if math.isfinite(lower) or math.isfinite(upper):
            return lower + 4 * share if math.isfinite(lower) else upper - 4 * share
        return 4 * share - 2

    for _ in range(_MOST_POINTS_TO_FIND_THE_DOMAIN):
        yield [coordinate(float(lower), float(upper)) for lower, upper in bounds]


def _outcome_at(function: Function, point: Point, watch: Watch) -> Outcome:
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(watch.call(function, np.array(point))).ravel()
        return (np.where(values.imag == 0, values.real, np.nan) if np.iscomplexobj(values) else values).astype(float)
    except Exception as error:
        return error


def _has_value(outcome: Outcome) -> bool:
    return not isinstance(outcome, Exception) and bool(np.isfinite(outcome).all())


class Tracer:
    """Traces the functions of one problem, and keeps them for a check after the search."""

    def __init__(self, variables: Symbols, bounds: Ranges, limits: Limits, is_integer: Sequence[bool] = ()) -> None:
        self.variables = variables
        self.limits = limits
        self.seconds_for_a_point = 0.0  # to call all functions once
        self._bounds = bounds
        self._is_integer = is_integer
        self._traced: list[tuple[Function, list[Expression], str]] = []

    def trace(self, function: Function, role: str) -> list[Expression]:
        """The function's values as formulas, in a flat list. `role` names it in messages."""
        # Numbers come first: a function that fails on those has a fault of its own, and its imports are then done.
        points, outcomes = self._samples(function)
        faults = [outcome for outcome in outcomes if isinstance(outcome, Exception)]
        watch = Watch(self.limits)
        formulas = self._formulas_of(function, role, watch, faults[0] if len(faults) == len(outcomes) else None)
        returning = [point for point, outcome in zip(points, outcomes) if not isinstance(outcome, Exception)]
        parting = self._compare_paths(function, role, watch, returning[-_CHECKED_POINTS:] or points[:1])
        for fault in faults:
            if not isinstance(fault, _OUTSIDE_THE_DOMAIN):
                raise fault
        _compare(formulas, role, points, outcomes, self.limits, self._is_integer, is_special=False)
        if parting is not None and returning:
            raise parting
        self._traced.append((function, formulas, role))
        return formulas

    def check_at(self, points: Sequence[Point]) -> None:
        """Compares all functions with their formulas at the first point, and at the others while there is time."""
        unlimited = Limits({})
        points = [self._rounded(point) for point in points]
        for function, formulas, role in self._traced:
            outcomes: list[Outcome] = []
            for point in points:
                if outcomes and self.limits.is_late(self.seconds_for_a_point):
                    break
                outcome = _outcome_at(function, point, Watch(unlimited, follows_path=False))
                if isinstance(outcome, Exception) and not isinstance(outcome, _OUTSIDE_THE_DOMAIN):
                    raise _mismatch(role, point, repr(outcome), "a value") from outcome
                outcomes.append(outcome)
            _compare(formulas, role, points, outcomes, unlimited, self._is_integer, is_special=True)

    def _rounded(self, point: Point) -> Point:
        """The functions may rely on integers being whole."""
        whole = list(point)
        for i in np.flatnonzero(self._is_integer).tolist():
            lower, upper = map(float, self._bounds[i])
            whole[i] = float(np.clip(np.round(point[i]), np.ceil(lower), np.floor(upper)))
        return whole

    def _samples(self, function: Function) -> tuple[list[Point], list[Outcome]]:
        """A few points with the function's values, and more while none lies in its domain."""
        points: list[Point] = []
        outcomes: list[Outcome] = []
        least_seconds = math.inf
        for point in map(self._rounded, _points_within(self._bounds)):
            started = self.limits.elapsed()
            outcomes.append(_outcome_at(function, point, Watch(self.limits, follows_path=False)))
            points.append(point)
            least_seconds = min(least_seconds, self.limits.elapsed() - started)
            if len(points) >= _CHECKED_POINTS and any(map(_has_value, outcomes)):
                break
        self.seconds_for_a_point += least_seconds
        return points, outcomes

    def _compare_paths(self, function: Function, role: str, watch: Watch, points: list[Point]) -> InputError | None:
        """One call on numbers must take the path that symbols took. Others may differ, say to log each tenth call."""
        for point in points:
            usual = Watch(self.limits)
            _outcome_at(function, point, usual)
            for place, error in watch.exceptions.items():
                if place not in usual.exceptions:
                    raise _failure_on_symbols(role, error) from error
            if +usual.path == +watch.path:
                return None
        return other_path(role, watch, usual)

    def _formulas_of(
        self, function: Function, role: str, watch: Watch, own_fault: Exception | None
    ) -> list[Expression]:
        with recorded_refusals() as refusals, _hooks.installed():
            try:
                values = watch.call(function, self.variables.copy())
                values = np.asarray(unlabelled(values), dtype=object)
            except Exception as error:
                if refusals:
                    raise refusals[0] from None
                if own_fault is not None:
                    raise own_fault from None
                raise _failure_on_symbols(role, error) from error
        if refusals:
            raise refusals[0]
        try:
            return [Expression(value) for value in np.asarray(values).flat]
        except InputError as error:
            raise InputError(f"{role} returned something that is no formula: {error.message.splitlines()[0]}") from None


def _failure_on_symbols(role: str, error: BaseException) -> InputError:
    text = str(error)
    if isinstance(error, IndexError) or "indices" in text or "as an integer" in text:
        advice = "An index, a mask or a count must not depend on the variables; write np.where(condition, a, b)"
    elif "read-only" in text:
        advice = "Whether other names would see this change is not certain; change a .copy() of the array"
    elif "ufunc" in text and "linalg" not in "".join(traceback.format_tb(error.__traceback__)):
        advice = "If the argument is a list or an array of objects, pass it through np.array first"
    else:
        advice = "Write this step with the operations that docs/manual/python.md lists; compiled code cannot be traced"
    frames = reversed(list(traceback.walk_tb(error.__traceback__)))
    return in_users_code(
        f"{role} works on numbers, but not on symbols ({type(error).__name__}: {text}). {advice}", frames
    )


def _compare(
    formulas: list[Expression],
    role: str,
    points: Sequence[Point],
    outcomes: list[Outcome],
    limits: Limits,
    is_integer: Sequence[bool],
    is_special: bool,
) -> None:
    """A search ends at special points: on a jump or on the edge of the domain, where rounding decides the side."""
    valued = [(point, outcome) for point, outcome in zip(points, outcomes) if not isinstance(outcome, Exception)]
    for point, values in valued:
        if len(values) != len(formulas):
            raise _mismatch(role, point, f"{len(values)} values", f"{len(formulas)}")
    for index, formula in enumerate(formulas):
        limits.check()
        name = role if len(formulas) == 1 else f"entry {index} of {role}"
        enclosures = _core.enclosures_at(node_of(formula), [point for point, _ in valued], is_special, is_integer)
        for (point, values), (lower, upper) in zip(valued, enclosures):
            if lower <= upper or not is_special:
                _compare_value(name, point, values[index], lower, upper)


def _compare_value(role: str, point: list[float], value: float, lower: float, upper: float) -> None:
    if not math.isfinite(value):  # it may have overflowed, which the formula does not
        return
    if not lower <= upper:
        raise InputError(
            f"at x = {_shown(point)}, {role} gives {float(value)!r}, but a step on the way is undefined. Such points "
            "would be no candidates. Guard the step, as in np.where(x > 0, np.log(x), value)"
        )
    noise = _RELATIVE_NOISE * abs(value) + _WIDTHS_OF_NOISE * (upper - lower) + _ABSOLUTE_NOISE
    if value < lower - noise or value > upper + noise:
        raise _mismatch(role, point, repr(float(value)), repr(lower / 2 + upper / 2))


def _mismatch(role: str, point: list[float], own: str, traced: str) -> InputError:
    return InputError(
        f"at x = {_shown(point)}, {role} gives {own}, but its trace gives {traced}. It must compute one formula, "
        "whenever and on whatever it is called: without random numbers, lasting state, tests of type or float32"
    )


def _shown(point: list[float]) -> str:
    return np.array2string(np.array(point), separator=", ", precision=17, threshold=12)
