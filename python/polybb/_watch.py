"""Follows a call through Python's trace function, to notice another path on symbols than on numbers.

Asking a symbol for its value is refused outright. But a test of its type, a cache, or an error that the function
catches can choose a path without asking.
"""

from __future__ import annotations

import collections
import contextlib
import dis
import functools
import inspect
import sys
import warnings
import weakref
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any

import numpy as np

from ._errors import InputError, at_line, is_tracing, is_users_code, package_of, refusal
from ._labels import check_call_of_pandas
from ._limits import LimitReached, Limits

_ENTRY = -1  # in place of an instruction's offset
_CLEANING_UP = ("__del__", "__exit__", "when_freed")
_ARITHMETIC_ERRORS = {
    *("FloatingPointError", "ZeroDivisionError", "OverflowError", "ArithmeticError", "RuntimeWarning", "Warning"),
    *("Exception", "BaseException"),
}


@functools.lru_cache(maxsize=1024)
def _branches(code: CodeType) -> dict[int, int]:
    """The offsets at which a conditional jump goes on, each with the jump's line."""
    lines = dict(dis.findlinestarts(code))
    instructions = list(dis.get_instructions(code))
    line, branches = code.co_firstlineno, {}
    for instruction, following in zip(instructions, instructions[1:]):
        line = lines.get(instruction.offset) or line
        if "JUMP" in instruction.opname and "_IF_" in instruction.opname:
            branches.update({following.offset: line, instruction.argval: line})
    return branches


@functools.lru_cache(maxsize=1024)
def _catches_arithmetic_errors(code: CodeType) -> bool:
    instructions = list(dis.get_instructions(code))
    at = {instruction.offset: instruction.opname for instruction in instructions}
    handlers = [at[each.argval] for each in instructions if each.opname == "SETUP_FINALLY"]
    handlers += [b.opname for a, b in zip(instructions, instructions[1:]) if a.opname == "PUSH_EXC_INFO"]
    is_bare = "POP_TOP" in handlers
    can_catch = "suppress" in code.co_names or any("EXC_MATCH" in name for name in at.values())
    return is_bare or (can_catch and not _ARITHMETIC_ERRORS.isdisjoint(code.co_names))


def _numpy_raises() -> bool:
    modes = set(np.geterr().values())
    actions = (rule[0] for rule in warnings.filters if issubclass(RuntimeWarning, rule[2]))
    return bool(modes & {"raise", "call"}) or ("warn" in modes and next(actions, None) == "error")


class Watch:
    """Sees one call in this thread. Without `follows_path`, it only keeps the limits."""

    def __init__(self, limits: Limits, follows_path: bool = True) -> None:
        self.exceptions: dict[tuple[CodeType, int, type], BaseException] = {}  # even those that are caught
        self.path: collections.Counter[tuple[CodeType, int]] = collections.Counter()
        self._limits = limits
        self._follows_path = follows_path
        self._is_on_symbols = self._is_active = False
        self._owners: dict[str, str] = {}
        self._own_package: str | None = None
        self._catching: list[FrameType] = []
        self._has_python_floats = False

    def call(self, function: Callable[..., Any], *args: Any) -> Any:
        if not (self._follows_path or self._limits.are_set):
            return function(*args)
        self._is_on_symbols = is_tracing()
        before = sys.gettrace()
        sys._getframe().f_trace_opcodes = self._follows_path  # Python 3.12 reports none unless a frame asked before
        self._is_active = True
        sys.settrace(self._on_call)
        try:
            return function(*args)
        finally:
            self._is_active = False
            sys.settrace(before)
            self._limits.check()

    def _check_limits(self) -> None:
        """An error in a trace function switches it off. If something swallows the error, the watch must go on."""
        try:
            self._limits.check()
        except LimitReached as stop:
            weakref.finalize(stop, self._resume)
            raise

    def _resume(self) -> None:
        if self._is_active:
            sys.settrace(self._on_call)

    def _owner_of(self, frame: FrameType) -> str:
        """The paths of other installed packages, such as a notebook's printing, may depend on the clock."""
        if not is_users_code(frame):
            return package_of(frame) if package_of(frame) in ("polybb", "pandas") else "library"
        self._own_package = self._own_package or package_of(frame)
        is_foreign = "-packages" in frame.f_code.co_filename and package_of(frame) != self._own_package
        return "foreign" if is_foreign else "user"

    def _on_call(self, frame: FrameType, _event: str, _argument: Any) -> Any:
        code = frame.f_code
        owner = self._owners.get(code.co_filename) or self._owners.setdefault(code.co_filename, self._owner_of(frame))
        if self._limits.are_set and not (code.co_flags & inspect.CO_GENERATOR or code.co_name in _CLEANING_UP):
            self._check_limits()
        if owner == "polybb":
            if code.co_name in ("tolist", "item"):
                self._has_python_floats |= frame.f_back is not None and is_users_code(frame.f_back)
            if self._catching:
                self._check_errors()
        elif owner == "pandas":
            if self._is_on_symbols and _is_entry_to_pandas(frame):
                with contextlib.suppress(InputError):  # a refusal is on record once it is made
                    check_call_of_pandas(frame)
        elif owner != "library" and code.co_name != "__del__":
            return self._follow(frame, counts_branches=self._follows_path and owner == "user")
        return None

    def _follow(self, frame: FrameType, counts_branches: bool) -> Any:
        code, path, limits = frame.f_code, self.path, self._limits
        branches = _branches(code) if counts_branches else {}
        counts: collections.Counter[int] = collections.Counter()

        def in_frame(frame: FrameType, event: str, argument: Any) -> Any:
            if event == "opcode":
                if frame.f_lasti in branches:
                    counts[frame.f_lasti] += 1
            elif event == "line":
                self._check_limits()
            elif event == "return":
                path.update({(code, offset): count for offset, count in counts.items()})
                if self._catching and self._catching[-1] is frame:
                    self._catching.pop()
            elif event == "exception" and not issubclass(argument[0], (StopIteration, GeneratorExit)):
                self.exceptions.setdefault((code, frame.f_lasti, argument[0]), argument[1])
            return in_frame

        counts[_ENTRY] = int(counts_branches)
        if self._is_on_symbols and _catches_arithmetic_errors(code):
            self._catching.append(frame)
        frame.f_trace = in_frame
        frame.f_trace_lines = limits.are_set
        frame.f_trace_opcodes = bool(branches)
        return in_frame

    def _check_errors(self) -> None:
        if self._has_python_floats or _numpy_raises():
            self._catching.clear()
            refusal(
                "the function catches errors of arithmetic, which numbers would raise here but symbols never do. Leave "
                "the try out, and write np.where(x > 0, np.log(x), value) or state a constraint"
            )


def _is_entry_to_pandas(frame: FrameType) -> bool:
    caller = frame.f_back
    while caller is not None and package_of(caller) == "pandas" and caller.f_code.co_name == "wrapper":
        caller = caller.f_back
    if frame.f_code.co_name == "wrapper" or caller is None:
        return False
    return package_of(caller) not in ("pandas", "polybb") and not caller.f_code.co_filename.startswith("<frozen")


def other_path(role: str, on_symbols: Watch, on_numbers: Watch) -> InputError:
    """The error for the first place at which two paths part."""
    places = [
        place for place in {**on_symbols.path, **on_numbers.path} if on_symbols.path[place] != on_numbers.path[place]
    ]
    parted = {code for code, offset in places if offset == _ENTRY}
    code, offset = min(places, key=lambda place: (place[0] in parted, place[1] == _ENTRY, place[1]))
    return at_line(
        f"{role} takes another path on symbols than on numbers. Leave out the test of a type, the cache or the lasting "
        "state that decides here",
        code.co_filename,
        _branches(code).get(offset, code.co_firstlineno),
    )
