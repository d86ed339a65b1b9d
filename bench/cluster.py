#!/usr/bin/env python3
"""The measurements of docs/cluster.md, with --method pbb. Run `speed`, `pace` and `limits` on a quiet machine.

speed     polybb beside 2 and 3 ranks, and the processor time of rank 0
pace      the same ratios from many short runs, beside the most that two cores give
wide      subsets on 64 real ranks, and the cost of a message
simulate  virtual time, with the costs that `speed` and `wide` have found; needs -DPOLYBB_BENCHMARKS=ON
tree      the same on a synthetic search, for thousands of ranks
kills     kills a rank or the launcher, and resumes
limits    how well time and memory limits hold

Results are kept in the build folder, for the later steps.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path
from statistics import mean, median

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "mpi_tests"))
import launch

# For instances/generate.py: family, dimension, and the dimension of the minimizer's face.
MODELS = ["cross-6-2", "tilted-5-4", "simplex-7-6"]
STORE = launch.BUILD / "cluster-runs"
SECONDS_PER_BYTE = 2e-9  # assumed, at each end
PBB = ("--method", "pbb")


def generated(name: str) -> tuple[Path, Fraction]:
    """A model's file and its minimum."""
    family, dimension, face = name.split("-")
    generate = [sys.executable, launch.ROOT / "instances/generate.py", family, dimension, "--face", face, "--seed", 1]
    text = subprocess.check_output([str(word) for word in generate], text=True)
    path = STORE / f"{name}.bch"
    path.write_text(text)
    return path, Fraction(re.findall(r"The minimum is (\S+),", text)[0])


def measure(model: Path, minimum: Fraction, ranks: int) -> launch.Result:
    """Solves, checks and stores; adds the whole command's seconds and rank 0's processor seconds."""
    words = [str(model), *PBB, "--json", "-"]
    line = launch.command(ranks, words)
    times = STORE / "times"
    if ranks:
        program = [str(launch.BUILD / "polybb-mpi"), *words]
        timed = ["bash", "-c", '"$@"; code=$?; times >"$0"; exit $code', str(times), *program]
        line = [*launch.MPIRUN, "-n", "1", *timed, ":", "-n", str(ranks - 1), *program]
    start = time.monotonic()
    result = launch.result_of(launch.start(line))
    result["wall"] = time.monotonic() - start
    if ranks:
        result["rank0_cpu"] = sum(60 * int(m) + float(s) for m, s in re.findall(r"(\d+)m([\d.]+)s", times.read_text()))
        result["rank0_busy"] = result["ranks"][0]["busy_seconds"] / result["seconds"]
        result["worker_idle"] = max(rank["idle_seconds"] for rank in result["ranks"][1:]) / result["seconds"]
    if result["status"] != "optimal" or not result["lower_bound"] <= minimum <= result["upper_bound"]:
        raise AssertionError(result)
    with (STORE / f"{model.stem}-{ranks}.jsonl").open("a") as file:
        print(json.dumps(result), file=file)
    return result


def stored(name: str, ranks: int, key: str) -> float:
    """The median of a figure over the stored runs."""
    lines = (STORE / f"{name}-{ranks}.jsonl").read_text().splitlines()
    return float(median(json.loads(line)[key] for line in lines))


def speed(args: argparse.Namespace) -> None:
    """Adds a round to the stored runs. Ratios are of whole commands, and in brackets of the search alone."""
    for name in args.models:
        for ranks in (2, 0, 3):
            measure(*generated(name), ranks)
        wall, search = ({ranks: stored(name, ranks, key) for ranks in (0, 2, 3)} for key in ("wall", "seconds"))
        print(
            f"{name}: polybb {wall[0]:.1f} s; 2 ranks take {wall[2] / wall[0]:.3f} ({search[2] / search[0]:.3f}) of it;"
            f" 3 ranks are {wall[0] / wall[3]:.2f} ({search[0] / search[3]:.2f}) times faster,"
            f" with {stored(name, 3, 'subsets') / stored(name, 0, 'subsets'):.4f} times the subsets,"
            f" workers idle {stored(name, 3, 'worker_idle'):.2%},"
            f" and rank 0 at {stored(name, 3, 'rank0_cpu') / wall[3]:.1%} ({stored(name, 3, 'rank0_busy'):.1%})",
            flush=True,
        )


def pace(_: argparse.Namespace) -> None:
    """Many short runs in turn, which a machine of varying speed disturbs less. Times are of the search alone."""
    line = launch.command(0, [launch.model_path("cross-05-face2"), *PBB, "--json", "-"])
    rounds = []
    for _round in range(12):
        two, alone, three = (launch.solve(ranks, "cross-05-face2", *PBB)["seconds"] for ranks in (2, 0, 3))
        twins = mean(launch.result_of(twin)["seconds"] for twin in [launch.start(line), launch.start(line)])
        rounds.append((two / alone, alone / three, 2 * alone / twins))
    titles = ("time of 2 ranks", "speed-up of 3 ranks", "speed-up of two separate polybb at once")
    for title, ratios in zip(titles, zip(*rounds, strict=True), strict=True):
        print(f"{title}: median {median(ratios):.3f}, from {min(ratios):.2f} to {max(ratios):.2f}")


def wide(args: argparse.Namespace) -> None:
    """Also finds what a message costs rank 0, with its naps and its balancing counted in."""
    single = STORE / "single.bch"
    single.write_text("variables x in [1, 1]; minimize x;")
    start_up = measure(single, Fraction(1), 64)
    print(f"{start_up['subsets']} subset: {start_up['seconds']:.2f} s of search, {start_up['wall']:.1f} s in all")
    for name in args.models:
        result = measure(*generated(name), 64)
        messages = sum(rank["messages_sent"] for rank in result["ranks"])
        cost = (result["rank0_cpu"] - start_up["rank0_cpu"]) / messages
        (STORE / f"{name}-message.json").write_text(json.dumps(cost))
        inflation = result["subsets"] / stored(name, 0, "subsets")
        print(f"{name}: {inflation:.3f} times the subsets; {1e6 * cost:.1f} us a message", flush=True)


def simulated(subject: str | Path, ranks: int, per_subset: float, per_message: float) -> launch.Result:
    """One run in virtual time."""
    line = [launch.BUILD / "bench/bench_simulated_cluster", subject, ranks, per_subset, per_message, SECONDS_PER_BYTE]
    result: launch.Result = json.loads(subprocess.check_output([str(word) for word in line]))
    if not result["optimal"]:
        raise AssertionError(result)
    return result


def print_simulated(subject: str | Path, ranks: int, per_subset: float, serial_subsets: float | None = None) -> None:
    """Efficiency is the serial time over ranks times the simulated time, so rank 0 counts as a loss."""
    per_message = median(json.loads(path.read_text()) for path in STORE.glob("*-message.json"))
    result = simulated(subject, ranks, per_subset, per_message)
    serial_subsets = serial_subsets or result["needed_subsets"]
    serial = serial_subsets * per_subset
    print(
        f"{Path(subject).name}, {serial:.0f} s alone, {1e6 * per_subset:.0f} us a subset,"
        f" {1e6 * per_message:.1f} us a message, {ranks} ranks: efficiency {serial / ranks / result['seconds']:.1%},"
        f" {result['subsets'] / serial_subsets:.3f} times the subsets,"
        f" workers idle {result['worker_idle_share']:.1%}, rank 0 busy {result['rank0_busy_share']:.1%}",
        flush=True,
    )


def simulate(args: argparse.Namespace) -> None:
    """The real pbb."""
    for name in args.models:
        subsets = stored(name, 0, "subsets")
        for ranks in args.ranks:
            print_simulated(generated(name)[0], ranks, stored(name, 0, "seconds") / subsets, subsets)


def tree(args: argparse.Namespace) -> None:
    """For searches too large to run: a synthetic one, at the cost that pbb's subsets have in seven dimensions."""
    before = os.times().children_user
    subsets = launch.solve(0, "tilted-07-vertex", *PBB, "--subset-limit", 10_000)["subsets"]
    per_subset = (os.times().children_user - before) / subsets
    for ranks in args.ranks:
        print_simulated(f"tree:{args.ratio}", ranks, per_subset)


def kills(args: argparse.Namespace) -> None:
    """Any wrong answer or hang raises."""
    totals: Counter[str] = Counter()
    for seed in range(*args.seeds):
        with tempfile.TemporaryDirectory() as folder:
            totals.update(launch.kill_and_resume("simplex-06-face3", Path(folder), seed, longest_delay=0.1))
        totals["resumed"] += 1
        print({key: int(count) for key, count in totals.items()}, flush=True)


def limits(_: argparse.Namespace) -> None:
    """On a model that pbb cannot finish, and whose list grows fast."""
    for ranks, seconds in ((0, 0.5), (0, 5), (3, 5)):
        start = time.monotonic()
        result = launch.solve(ranks, "tilted-06-inside", *PBB, "--time-limit", seconds)
        print(f"{ranks} ranks, time limit {seconds}: {result['status']} after {time.monotonic() - start:.2f} s")
    for megabytes in (0, 25):
        result = launch.solve(0, "tilted-05-face2", *PBB, "--memory-limit", megabytes or 10_000)
        peak = result["ranks"][0]["peak_memory_bytes"] / 2**20
        print(f"memory limit {megabytes or 'none'}: {result['status']}, {result['subsets']} subsets, {peak:.0f} MB")


def main() -> None:
    """Runs one step."""
    steps = {step.__name__: step for step in (speed, pace, wide, simulate, tree, kills, limits)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=steps)
    parser.add_argument("--models", nargs="+", default=MODELS, metavar="FAMILY-DIMENSION-FACE")
    parser.add_argument("--ranks", type=int, nargs="+", default=[64], help="to simulate")
    parser.add_argument("--ratio", default="0.945", help="of the synthetic tree; nearer to 1 is larger")
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 50], metavar=("FIRST", "END"), help="of the kills")
    args = parser.parse_args()
    STORE.mkdir(exist_ok=True)
    steps[args.step](args)


if __name__ == "__main__":
    main()
