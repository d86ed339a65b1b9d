"""Times long commands on a machine whose speed drifts: they take short turns, so that all meet the same speeds."""

from __future__ import annotations

import contextlib
import os
import select
import signal
import subprocess
import time
from pathlib import Path


class SlicedCommand:
    """A command that runs only during its turns. Its output must fit in a pipe."""

    def __init__(self, words: list[str]) -> None:
        self.words = words
        self.process: subprocess.Popen[str] | None = None
        self.seconds = 0.0
        self.members: list[int] = []

    def is_done(self) -> bool:
        """Whether it has ended."""
        return self.process is not None and self.process.poll() is not None

    def proceed(self) -> int:
        """Starts or continues it, and returns its process number."""
        if self.process is None:
            pipe = subprocess.PIPE
            self.process = subprocess.Popen(
                self.words, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True, start_new_session=True
            )
        self.send(signal.SIGCONT)
        return self.process.pid

    def pause(self) -> None:
        """Stops all of its session, since mpirun gives each rank a process group of its own."""
        self.members = []
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(ProcessLookupError):
                if self.process and os.getsid(int(folder.name)) == self.process.pid:
                    self.members.append(int(folder.name))
        self.send(signal.SIGSTOP)

    def send(self, number: int) -> None:
        """Signals the processes that were found at the last pause."""
        for member in self.members:
            with contextlib.suppress(ProcessLookupError):
                os.kill(member, number)


def take_turn(commands: list[SlicedCommand], seconds: float) -> None:
    """Lets these run side by side, and adds the time until the turn's end, or their own, to each."""
    start = time.monotonic()
    running = {}
    for command in commands:
        if not command.is_done():
            running[os.pidfd_open(command.proceed())] = command
    while running:
        ended = select.select(list(running), [], [], max(0, start + seconds - time.monotonic()))[0]
        for descriptor in ended or list(running):
            command = running.pop(descriptor)
            if not ended:
                command.pause()
            command.seconds += time.monotonic() - start
            os.close(descriptor)


def run_in_turns(turns: list[tuple[list[SlicedCommand], float]], patience: float) -> None:
    """Repeats the turns, each of some commands for some seconds, until all have ended or one has used `patience`."""
    commands = [command for group, _ in turns for command in group]
    try:
        while not all(command.is_done() for command in commands):
            for group, seconds in turns:
                take_turn(group, seconds)
            if hanging := [command.words for command in commands if command.seconds >= patience]:
                raise TimeoutError(hanging)
    finally:
        for command in commands:
            if not command.is_done():
                command.send(signal.SIGKILL)
