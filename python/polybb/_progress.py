"""What a running search shows: to a callback, and as lines of text."""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError

_SECONDS_BETWEEN_CALLBACKS = 0.1
_SECONDS_TO_FIRST_LINE = 0.5
_MOST_SECONDS_BETWEEN_LINES = 60


@dataclasses.dataclass(frozen=True)
class Progress:
    """The state of a search. The bounds enclose the optimum, and `x` is None until a point is proved feasible."""

    seconds: float
    subsets: int
    open_subsets: int
    lower_bound: float
    upper_bound: float
    x: NDArray[np.float64] | None
    fun: float

    def __getitem__(self, name: str) -> Any:
        """As in SciPy's OptimizeResult."""
        return vars(self)[name]

    def keys(self) -> Any:
        return vars(self).keys()

    def get(self, name: str, default: Any = None) -> Any:
        return vars(self).get(name, default)

    def __contains__(self, name: str) -> bool:
        return name in vars(self)


def _adapted(callback: Callable[..., Any]) -> Callable[[Progress], Any]:
    """SciPy's kinds of callback are known by their parameters, and are called once there is a point."""
    if not callable(callback):
        raise InputError(f"callback must be a function, not {type(callback).__name__}")
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:  # some built-in functions have none
        return callback
    needed = [
        name
        for name, each in parameters.items()
        if each.default is each.empty and each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
    ]
    call: Callable[[Progress], Any]
    if list(parameters) == ["intermediate_result"]:
        call = lambda state: callback(intermediate_result=state)  # noqa: E731
    elif len(needed) == 3:
        call = lambda state: callback(state.x, state.fun, 0)  # noqa: E731
    elif len(needed) == 2 or "convergence" in parameters:
        call = lambda state: callback(state.x, 0.0)  # noqa: E731
    elif needed in (["x"], ["xk"]):
        call = lambda state: callback(state.x)  # noqa: E731
    else:
        return callback
    return lambda state: state.x is not None and call(state)


class Observer:
    """Passes on the snapshots of one run, no more often than is useful."""

    def __init__(self, callback: Callable[..., Any] | None, shows_lines: bool) -> None:
        self._callback = None if callback is None else _adapted(callback)
        self._shows_lines = shows_lines
        self._callback_due = 0.0
        self._line_due = _SECONDS_TO_FIRST_LINE
        self._heading = _core.progress_heading()

    @property
    def is_idle(self) -> bool:
        return self._callback is None and not self._shows_lines

    def wants_stop(self, state: _core.Progress, x: Any, maximizes: bool, is_last: bool = False) -> bool:
        """Shows the state if that is due, and returns whether the callback asked to stop."""
        if self._shows_lines and (is_last or state.seconds >= self._line_due):
            self._line_due = state.seconds + min(max(state.seconds / 10, 1), _MOST_SECONDS_BETWEEN_LINES)
            print(self._heading + state.line(), end="", flush=True)
            self._heading = ""
        if self._callback is None or not (is_last or state.seconds >= self._callback_due):
            return False
        self._callback_due = state.seconds + _SECONDS_BETWEEN_CALLBACKS
        progress = Progress(
            *(state.seconds, state.subsets, state.open_subsets, state.lower_bound, state.upper_bound),
            x=None if x is None or len(x) == 0 else np.array(x),
            fun=state.lower_bound if maximizes else state.upper_bound,
        )
        try:
            wants_stop = bool(self._callback(progress))
        except StopIteration:
            wants_stop = True
        if wants_stop:
            self._callback = None
        return wants_stop
