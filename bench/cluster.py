#!/usr/bin/env python3
"""The measurements of docs/cluster.md. Run `speed` and `limits` on a quiet machine.

speed     polybb beside 2 and 3 ranks and beside the most that two cores give, and the processor time of rank 0
wide      subsets on 64 real ranks, and the cost of a message; after `speed`
simulate  virtual time, with the cost of a message that `wide` has found; needs -DPOLYBB_BENCHMARKS=ON
kills     kills a rank or the launcher, and resumes
limits    how well time and memory limits hold

Results are kept in the build folder, for the later steps.
"""

from __future__ import annotations

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path
from statistics import median

from time_slices import SlicedCommand, run_in_turns

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "mpi_tests"))
import launch

# For instances/generate.py: family, dimension, and the dimension of the minimizer's face.
MODELS = {"auto": ["cutcube-9-4", "simplex-16-16", "tilted-8-4"], "pbb": ["cross-6-2", "tilted-5-4", "simplex-7-6"]}
STORE: Path = launch.BUILD / "cluster-runs"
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


def solver(model: Path, method: str, ranks: int) -> SlicedCommand:
    """Under MPI, rank 0 leaves its processor time in a file."""
    words = [str(model), "--method", method, "--quiet", "--json", "-"]
    if not ranks:
        return SlicedCommand(launch.command(ranks, words))
    program = [str(launch.BUILD / "polybb-mpi"), *words]
    timed = ["bash", "-c", '"$@"; code=$?; times >"$0"; exit $code', str(STORE / f"times-{ranks}"), *program]
    return SlicedCommand([*launch.MPIRUN, "-n", "1", *timed, ":", "-n", str(ranks - 1), *program])


def outcome(command: SlicedCommand, minimum: Fraction) -> launch.Result:
    """Checks a finished solver's answer; adds the whole command's seconds and rank 0's processor seconds."""
    result = launch.result_of(command.process) if command.process else {}
    if result["status"] != "optimal" or not result["lower_bound"] <= minimum <= result["upper_bound"]:
        raise AssertionError(result)
    result["wall"] = command.seconds
    if len(result["ranks"]) > 1:
        times = (STORE / f"times-{len(result['ranks'])}").read_text()
        result["rank0_cpu"] = sum(60 * int(m) + float(s) for m, s in re.findall(r"(\d+)m([\d.]+)s", times))
    return result


def measure(model: Path, minimum: Fraction, method: str, ranks: int) -> launch.Result:
    """One run with the machine to itself."""
    command = solver(model, method, ranks)
    run_in_turns([([command], launch.PATIENCE_SECONDS)], launch.PATIENCE_SECONDS)
    return outcome(command, minimum)


def speed_round(name: str, method: str) -> dict[str, float]:
    """Ratios of whole commands. Three ranks get shorter turns, so that all end at about the same time."""
    model, minimum = generated(name)
    commands = [solver(model, method, ranks) for ranks in (2, 0, 3, 0, 0)]
    turns = [(commands[:1], 0.8), (commands[1:2], 0.8), (commands[2:3], 0.42), (commands[3:], 0.85)]
    run_in_turns(turns, launch.PATIENCE_SECONDS)
    two, alone, three, *twins = (outcome(command, minimum) for command in commands)
    return {
        "seconds of polybb": alone["wall"],
        "subsets of polybb": alone["subsets"],
        "time of 2 ranks": two["wall"] / alone["wall"],
        "speed-up of 3 ranks": alone["wall"] / three["wall"],
        "speed-up of two separate polybb": sum(alone["wall"] / twin["wall"] for twin in twins),
        "subsets of 3 ranks": three["subsets"] / alone["subsets"],
        "rank 0's share of a core": three["rank0_cpu"] / three["wall"],
    }


def rounds_path(name: str, method: str) -> Path:
    """Where the rounds of `speed` are kept."""
    return STORE / f"{name}-{method}.jsonl"


def stored_rounds(name: str, method: str) -> list[dict[str, float]]:
    """All rounds so far."""
    return [json.loads(line) for line in rounds_path(name, method).read_text().splitlines()]


def speed(args: argparse.Namespace) -> None:
    """Adds a round, and sums up all so far."""
    for name in args.models:
        figures = speed_round(name, args.method)
        with rounds_path(name, args.method).open("a") as file:
            print(json.dumps(figures), file=file)
        rounds = stored_rounds(name, args.method)
        print(f"{name}, {len(rounds)} rounds")
        for title in figures:
            values = [each[title] for each in rounds]
            print(f"  {title}: median {median(values):.4g}, from {min(values):.4g} to {max(values):.4g}", flush=True)


def wide(args: argparse.Namespace) -> None:
    """Also finds what a message costs rank 0, with its naps and its balancing counted in."""
    single = STORE / "single.bch"
    single.write_text("variables x in [1, 1]; minimize x;")
    start_up = measure(single, Fraction(1), args.method, 64)
    print(f"{start_up['subsets']} subset: {start_up['seconds']:.2f} s of search, {start_up['wall']:.1f} s in all")
    for name in args.models:
        result = measure(*generated(name), args.method, 64)
        messages = sum(rank["messages_sent"] for rank in result["ranks"])
        cost = (result["rank0_cpu"] - start_up["rank0_cpu"]) / messages
        (STORE / f"{name}-{args.method}-message.json").write_text(json.dumps(cost))
        inflation = result["subsets"] / stored_rounds(name, args.method)[0]["subsets of polybb"]
        print(f"{name}: {inflation:.3f} times the subsets; {1e6 * cost:.1f} us a message", flush=True)


def run_simulator(*words: str | Path | float) -> bytes:
    """The output of bench/simulated_cluster.cpp."""
    return subprocess.check_output([str(word) for word in (launch.BUILD / "bench/bench_simulated_cluster", *words)])


def simulate(args: argparse.Namespace) -> None:
    """Efficiency is the serial time over ranks times the simulated time, so rank 0 counts as a loss."""
    per_message = median(json.loads(path.read_text()) for path in STORE.glob("*-message.json"))
    for name in args.models:
        model, trace = generated(name)[0], STORE / f"{name}-{args.method}.trace"
        if not trace.exists():
            run_simulator("record", trace, model, args.method)
        for ranks in args.ranks:
            words = (trace, ranks, per_message, SECONDS_PER_BYTE)
            result = json.loads(
                run_simulator("live", *words, model, args.method) if args.live else run_simulator("replay", *words)
            )
            if not result["optimal"]:
                raise AssertionError(result)
            serial = result["serial_seconds"]
            print(
                f"{name}, {serial:.0f} s alone, {1e6 * per_message:.1f} us a message, {ranks} ranks:"
                f" {result['seconds']:.3f} s, efficiency {serial / ranks / result['seconds']:.1%},"
                f" {result['subsets'] / result['serial_subsets']:.3f} times the subsets,"
                f" workers idle {result['worker_idle_share']:.1%}, rank 0 busy {result['rank0_busy_share']:.1%}",
                flush=True,
            )


def kills(args: argparse.Namespace) -> None:
    """Any wrong answer or hang raises."""
    totals: Counter[str] = Counter()
    for seed in range(*args.seeds):
        with tempfile.TemporaryDirectory() as folder:
            totals.update(launch.kill_and_resume("simplex-06-face3", Path(folder), seed, longest_delay=0.1))
        totals["resumed"] += 1
        print(f"seed {seed}:", {key: int(count) for key, count in totals.items()}, flush=True)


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
    steps = {step.__name__: step for step in (speed, wide, simulate, kills, limits)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=steps)
    parser.add_argument("--method", choices=MODELS, default="auto")
    parser.add_argument("--models", nargs="+", metavar="FAMILY-DIMENSION-FACE")
    parser.add_argument("--ranks", type=int, nargs="+", default=[64], help="to simulate")
    parser.add_argument("--live", action="store_true", help="simulate with the real method, not its recorded tree")
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 50], metavar=("FIRST", "END"), help="of the kills")
    args = parser.parse_args()
    args.models = args.models or MODELS[args.method]
    STORE.mkdir(exist_ok=True)
    steps[args.step](args)


if __name__ == "__main__":
    main()
