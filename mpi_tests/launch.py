"""Starts polybb and polybb-mpi, and checks their answers. Shared by the tests and by bench/cluster.py."""

from __future__ import annotations

import contextlib
import csv
import json
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("POLYBB_BUILD", ROOT / "build")).resolve()
PATIENCE_SECONDS = 300  # beyond this a run counts as hanging
LAUNCHER = os.environ.get("POLYBB_MPIRUN", "mpirun")
IS_MPICH = "HYDRA" in subprocess.run([LAUNCHER, "--version"], capture_output=True, text=True, check=False).stdout
# Both keep to this machine.
MPICH_OPTIONS = "-launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -genv UCX_TLS self,sm"
OPEN_MPI_OPTIONS = (
    "--quiet --oversubscribe --allow-run-as-root --bind-to none "
    "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"
)
MPIRUN = [LAUNCHER, *(MPICH_OPTIONS if IS_MPICH else OPEN_MPI_OPTIONS).split()]

Result = dict[str, Any]
Words = Sequence[str | Path | float]


def model_path(name: str) -> Path:
    """The file of one of the project's instances."""
    return next(ROOT.glob(f"instances/*/{name}.bch"))


def expected(name: str) -> dict[str, str]:
    """An instance's row of exact answers."""
    with (model_path(name).parent / "expected.tsv").open() as table:
        return next(row for row in csv.DictReader(table, delimiter="\t") if row["name"] == name)


def command(ranks: int, words: Words) -> list[str]:
    """The command line for that many ranks; 0 stands for polybb."""
    program = [*MPIRUN, "-n", ranks, BUILD / "polybb-mpi"] if ranks else [BUILD / "polybb"]
    return [str(word) for word in (*program, *words)]


def start(words: list[str]) -> subprocess.Popen[str]:
    """Starts a command whose output is wanted later."""
    return subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process: subprocess.Popen[str]) -> subprocess.CompletedProcess[str]:
    """Waits for the end, and leaves nothing running if none comes."""
    try:
        output, errors = process.communicate(timeout=PATIENCE_SECONDS)
    finally:
        process.terminate()
    return subprocess.CompletedProcess(process.args, process.returncode, output, errors)


def result_of(process: subprocess.Popen[str]) -> Result:
    """The JSON of a run with `--json -`, whose exit code must fit it."""
    done = finish(process)
    result: Result = json.loads(done.stdout) if done.stdout else {}
    if not result or done.returncode != (0 if result["status"] in {"optimal", "infeasible"} else 1):
        raise AssertionError(done)
    return result


def solve(ranks: int, name: str, *options: str | Path | float) -> Result:
    """Solves an instance, and checks that the answer is valid."""
    return checked(name, result_of(start(command(ranks, [model_path(name), "--json", "-", *options]))))


def checked(name: str, result: Result) -> Result:
    """Raises unless the bounds enclose the exact optimum and any boxes hold the known minimizers."""
    answer = expected(name)
    optimum = Fraction(answer["optimum"])
    lower, upper = result["lower_bound"], result["upper_bound"]
    if result["status"] == "infeasible" or (lower is not None and lower > optimum):
        raise AssertionError(f"{name}: {result['status']} with a lower bound of {lower}")
    if upper is not None and upper < optimum:
        raise AssertionError(f"{name}: an upper bound of {upper}")
    for text in answer["minimizers"].split() if "minimizers" in result and answer["minimizers"] != "-" else []:
        point = [Fraction(x) for x in text.split(",")]
        sides = (zip(box["lower"], point, box["upper"], strict=True) for box in result["minimizers"])
        if not any(
            all((low is None or low <= x) and (high is None or x <= high) for low, x, high in box) for box in sides
        ):
            raise AssertionError(f"{name}: no box holds the minimizer {text}")
    return result


def wait_until(condition: Callable[[], bool], process: subprocess.Popen[str]) -> bool:
    """Returns False if the process ends first."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if process.poll() is not None or time.monotonic() > deadline:
            return False
        time.sleep(0.0005)
    return True


def rank_processes(launcher: subprocess.Popen[str]) -> list[int]:
    """The process numbers of the launcher's ranks, in their order. MPICH puts a proxy in between."""
    parents = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            parents[int(folder.name)] = int((folder / "stat").read_text().rpartition(")")[2].split()[1])
    found = {}
    for process, parent in parents.items():
        if launcher.pid == (parents.get(parent) if IS_MPICH else parent):
            with contextlib.suppress(OSError):
                for entry in Path(f"/proc/{process}/environ").read_bytes().split(b"\0"):
                    if entry.startswith((b"OMPI_COMM_WORLD_RANK=", b"PMI_RANK=")):
                        found[int(entry.partition(b"=")[2])] = process
    return [found[rank] for rank in sorted(found)]


def kill_and_resume(name: str, folder: Path, seed: int, longest_delay: float) -> dict[str, bool]:
    """Kills a rank or the launcher at a random moment, resumes on other ranks, and checks the answer."""
    dice = random.Random(seed)
    before, after = dice.sample([2, 3, 4, 5], 2)
    checkpoint, partial = folder / f"{seed}.ckpt", folder / f"{seed}.ckpt.tmp"
    options = ["--method", "pbb", "--all-minimizers"]
    launcher = start(
        command(before, [model_path(name), *options, "--checkpoint", checkpoint, "--checkpoint-every", 0.03])
    )
    wait_until(checkpoint.exists, launcher)
    ranks = rank_processes(launcher)
    victim = [launcher.pid, *ranks[:1], *dice.sample(ranks[1:], len(ranks[1:]))[:1]][seed % 3 if len(ranks) > 1 else 0]
    time.sleep(dice.uniform(0, longest_delay))
    if seed % 2 == 1:
        wait_until(partial.exists, launcher)
    during_write = partial.exists()
    running = launcher.poll() is None
    if running:
        with contextlib.suppress(ProcessLookupError):
            os.kill(victim, signal.SIGKILL)
    # The ranks hold the pipes open, so this also waits for those whose launcher has died.
    finish(launcher)

    result = solve(dice.choice([0, after, after]), name, *options, "--resume", checkpoint)
    if result["status"] != "optimal":
        raise AssertionError(f"seed {seed}: {result['status']}")
    return {"killed": running, "during a write": running and during_write}


if __name__ == "__main__":
    os.execvp(LAUNCHER, [*MPIRUN, *sys.argv[1:]])
