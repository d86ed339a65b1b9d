"""Lets `y += x` put symbols into an array of floats, where no one can tell that y is a new array."""

from __future__ import annotations

import inspect
import opcode
import re
import sys
import traceback
import weakref
from typing import Any

from numpy.typing import NDArray

from ._errors import is_tracing, refusal, withdraw

# The instructions of `y += x`, from the operation to the assignment, and to the next if a trace function delays the
# freeing. A Python with others only refuses more.
_AUGMENTED_ASSIGNMENT = re.compile(r"(BINARY_OP|INPLACE_\w+)( CACHE| SWAP| ROT_\w+| EXTENDED_ARG)* STORE_\w+( \w+)?")


def demand_replacement(target: NDArray[Any]) -> None:
    """An array of floats cannot hold symbols, so `y += x` gives y a new array. That is right only if nothing can still
    read the old one. So the trace is refused, unless the assignment in this very statement frees the old memory."""
    error = refusal(
        f"an array of {target.dtype} cannot hold symbols. Write y = y + x for y += x or out=y, or make y with "
        "np.zeros_like(x)"
    )
    if not is_tracing():
        raise error
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    statement = next(frame for frame in frames if frame.f_globals.get("__package__") != __package__)
    start = statement.f_lasti
    if sys.version_info < (3, 11) and statement.f_code.co_flags & inspect.CO_OPTIMIZED:
        statement.f_locals.clear()  # a copy of the variables, made for the trace function, which would keep y alive

    def when_freed() -> None:
        names = (opcode.opname[code] for code in statement.f_code.co_code[start : statement.f_lasti + 1 : 2])
        if _AUGMENTED_ASSIGNMENT.fullmatch(" ".join(names)):
            withdraw(error)

    owner = target if target.base is None else target.base
    if type(owner) is type(target) and owner.base is None:
        weakref.finalize(owner, when_freed)
