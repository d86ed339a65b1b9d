"""The options time_limit and memory_limit, before and after the search."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Mapping
from typing import Any

_SECONDS_BETWEEN_LOOKS = 0.01
_SECONDS_OF_GRACE = 0.25  # so that a small problem gets its first bounds under any limit
_BYTES_PER_MB = 2**20
_LEAST_SHARE_OF_GROWTH = 0.1  # a process that was near its limit already may still trace a small problem


class LimitReached(BaseException):
    """Ends a trace. It is no Exception, so that the function does not catch it."""


def _resident_bytes() -> int:
    try:
        with open("/proc/self/statm", "rb") as file:
            return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0


def _limit(value: Any) -> float:
    """The solver's parser reports a bad value."""
    try:
        return float(value) if float(value) >= 0 else math.inf
    except (TypeError, ValueError, OverflowError):
        return math.inf


class Limits:
    """They count from the making of this object."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.seconds = _limit(options.get("time_limit"))
        self._bytes = (_limit(options.get("memory_limit")) or math.inf) * _BYTES_PER_MB
        if self._bytes < math.inf:
            self._bytes = max(self._bytes, _resident_bytes() + _LEAST_SHARE_OF_GROWTH * self._bytes)
        self.are_set = min(self.seconds, self._bytes) < math.inf
        self.lacks_time = self.lacks_memory = False
        self._started = self._due = time.monotonic()

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def is_late(self, more_seconds: float = 0) -> bool:
        return self.elapsed() + more_seconds > self.seconds + _SECONDS_OF_GRACE

    def check(self) -> None:
        """Raises LimitReached, and goes on doing so."""
        now = time.monotonic()
        if now < self._due:
            return
        self.lacks_time |= self.is_late()
        self.lacks_memory |= self._bytes < math.inf and _resident_bytes() > self._bytes
        if self.lacks_time or self.lacks_memory:
            raise LimitReached
        self._due = now + _SECONDS_BETWEEN_LOOKS
