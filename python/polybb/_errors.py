"""Errors that name a place in the user's code or file."""

from __future__ import annotations

import contextlib
import contextvars
import linecache
import os
import re
import sys
import traceback
from collections.abc import Iterable, Iterator
from types import FrameType

_LIBRARIES = ("polybb", "numpy", "scipy", "pandas")
_STANDARD_LIBRARY = (os.path.dirname(contextlib.__file__) + os.sep, "<frozen ")
_refusals: contextvars.ContextVar[list[InputError] | None] = contextvars.ContextVar("refusals", default=None)


class InputError(ValueError):
    """A fault in a problem, an option or a checkpoint. `place` is FILE:LINE, or empty if there is none."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


def with_keywords(text: str) -> str:
    """Names the options in a message of the solver as Python spells them."""
    text = text.replace("--json lists", "the result lists").replace("--json gives", "x_box gives")
    return re.sub(r"(?<![\w/.-])--([a-z][a-z-]+)", lambda flag: flag[1].replace("-", "_"), text)


def from_core(message: str, place: str) -> InputError:
    """The binding calls this for each error of the solver."""
    return InputError(with_keywords(message), place)


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def is_users_code(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    is_standard = file.startswith(_STANDARD_LIBRARY) and "-packages" not in file
    return not is_standard and package_of(frame) not in _LIBRARIES


def at_line(message: str, file: str, line: int) -> InputError:
    source = linecache.getline(file, line).strip()
    return InputError(f"{message}\n    {source}" if source else message, f"{file}:{line}")


def in_users_code(message: str, frames: Iterable[tuple[FrameType, int]]) -> InputError:
    """An error at the first of the frames that belongs to no library, with its line of source."""
    for frame, line in frames:
        if is_users_code(frame):
            return at_line(message, frame.f_code.co_filename, line)
    return InputError(message)


def users_line() -> tuple[str, int] | None:
    """The file and the line that the user's code is at."""
    frames = traceback.walk_stack(sys._getframe())
    return next(((frame.f_code.co_filename, line) for frame, line in frames if is_users_code(frame)), None)


def refusal(message: str, line: tuple[str, int] | None = None) -> InputError:
    """The error for an operation that symbols cannot do. A trace that meets it fails, even if it is caught."""
    line = line or users_line()
    error = InputError(message) if line is None else at_line(message, *line)
    refusals = _refusals.get()
    if refusals is not None:
        refusals.append(error)
    return error


def withdraw(error: InputError) -> None:
    """Takes back a refusal of this thread's trace."""
    refusals = _refusals.get() or []
    if error in refusals:
        refusals.remove(error)


@contextlib.contextmanager
def recorded_refusals() -> Iterator[list[InputError]]:
    """Collects the refusals that this thread meets meanwhile."""
    refusals: list[InputError] = []
    token = _refusals.set(refusals)
    try:
        yield refusals
    finally:
        _refusals.reset(token)


def is_tracing() -> bool:
    """Whether this thread is calling a function on symbols."""
    return _refusals.get() is not None


def advice_on(name: str) -> str:
    """Why the function `name` is refused, and what to write."""
    if name in ("isclose", "allclose"):
        return f"np.{name} cannot be traced; write abs(a - b) <= tolerance"
    if name in ("isnan", "isinf", "isfinite", "fmin", "fmax") or name.startswith("nan"):
        return (
            f"np.{name} cannot be traced, since a symbol is never NaN or infinite: a point where the function is "
            "undefined is simply no candidate. Leave the guard out, or write np.where(x > 0, np.log(x), value)"
        )
    return f"polybb has no rigorous form of {name}; write it with the functions that docs/manual/python.md lists"
