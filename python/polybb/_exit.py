"""Ends the searches of daemon threads before the interpreter does.

Python kills such a thread when it next asks for the GIL, which aborts the process if the thread is inside the module.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import threading
import weakref
from typing import Any

from . import _core

_SECONDS_BETWEEN_LOOKS = 0.02  # Python handles a signal only between two waits
_searches: weakref.WeakSet[Search] = weakref.WeakSet()
_starting = threading.RLock()
_exiting = threading.Event()


def _leave_if_exiting() -> None:
    if _exiting.is_set() and threading.current_thread() is not threading.main_thread():
        raise SystemExit  # which ends a thread in silence


class Search:
    """A run that no thread waits for once the interpreter exits."""

    def __init__(self, *arguments: Any) -> None:
        self._waiting = threading.RLock()
        with _starting:
            _leave_if_exiting()
            self.run = _core.Run(*arguments)
            _searches.add(self)

    def has_ended(self) -> bool:
        """Waits a moment."""
        with self._waiting:
            _leave_if_exiting()
            has_ended = self.run.wait(_SECONDS_BETWEEN_LOOKS)
            _leave_if_exiting()
            return has_ended

    def stop_and_wait(self) -> None:
        """Also through a second Ctrl-C, since the last checkpoint must get written."""
        while True:
            with contextlib.suppress(KeyboardInterrupt):
                self.run.stop()
                if self.has_ended():
                    return


@atexit.register
def _end_all() -> None:
    with _starting:
        _exiting.set()
        searches = list(_searches)
    for search in searches:
        search.run.stop()
    for search in searches:
        search.stop_and_wait()


def _forget_all() -> None:
    """A child has none of its parent's threads."""
    global _starting
    _starting = threading.RLock()
    _searches.clear()


os.register_at_fork(after_in_child=_forget_all)
