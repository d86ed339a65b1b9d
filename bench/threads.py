#!/usr/bin/env python3
"""The measurements of docs/internals/cluster.md. Run them on a quiet machine.

speed  two threads beside two separate processes, which show the most that two cores give
small  whole commands on models of about a millisecond, with and without threads
"""

from __future__ import annotations

import argparse
import random
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean, median

from time_slices import SlicedCommand, run_in_turns

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "mpi_tests"))
import launch

TURN_SECONDS = 0.25
SMALL_REPEATS = 100


def finished(name: str, command: SlicedCommand) -> launch.Result:
    """Checks a solver's answer."""
    result: launch.Result = launch.checked(name, launch.result_of(command.process) if command.process else {})
    if result["status"] != "optimal":
        raise AssertionError(result)
    return result


def speed(args: argparse.Namespace) -> None:
    """The threads get shorter turns, so that all end at about the same time."""
    for name in args.models:
        words = [launch.model_path(name), "--method", args.method, "--quiet", "--json", "-", "--threads"]
        shares, inflations = [], []
        for _ in range(args.rounds):
            both, *twins = (SlicedCommand(launch.command(0, [*words, threads])) for threads in (2, 1, 1))
            run_in_turns([([both], TURN_SECONDS), (twins, 2 * TURN_SECONDS)], launch.PATIENCE_SECONDS)
            subsets = [finished(name, command)["subsets"] for command in (both, *twins)]
            shares.append(1 / both.seconds / sum(1 / twin.seconds for twin in twins))
            inflations.append(subsets[0] / subsets[1])
        print(
            f"{name}, {twins[0].seconds:.1f} s: two threads reach {median(shares):.1%} of two processes "
            f"({min(shares):.1%} to {max(shares):.1%}), with {median(inflations):.3f} times the subsets",
            flush=True,
        )


def small(args: argparse.Namespace) -> None:
    """Medians of commands in random order, relative to the first."""
    programs = {"earlier": [str(args.earlier)]} if args.earlier else {}
    programs |= {f"--threads {count}": launch.command(0, ["--threads", count]) for count in (1, 2, 64)}
    medians = []
    dice = random.Random(1)
    for model in sorted(launch.ROOT.glob("instances/paper/*.bch")):
        seconds: dict[str, list[float]] = {title: [] for title in programs}
        for _ in range(SMALL_REPEATS):
            for title, program in dice.sample(list(programs.items()), len(programs)):
                start = time.perf_counter()
                subprocess.run([*program, str(model)], stdout=subprocess.DEVNULL, check=True)
                seconds[title].append(time.perf_counter() - start)
        medians.append([median(values) for values in seconds.values()])
    print(f"{len(medians)} models, {min(medians)[0] * 1e3:.1f} to {max(medians)[0] * 1e3:.1f} ms")
    for column, title in enumerate(programs):
        ratios = [row[column] / row[0] for row in medians]
        print(f"  {title}: {geometric_mean(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})")


def main() -> None:
    """Runs one measurement."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=["speed", "small"])
    parser.add_argument("models", nargs="*", help="for speed: names of the project's instances")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--earlier", type=Path, help="for small: another polybb to compare with")
    args = parser.parse_args()
    {"speed": speed, "small": small}[args.step](args)


if __name__ == "__main__":
    main()
