#!/usr/bin/env python3
"""The measurements of docs/internals/cluster.md. Run `speed` and `limits` on a quiet machine.

speed     3 ranks beside the most that two cores give, and beside the simulator's prediction
wide      subsets on 64 real ranks, and the cost of a message
simulate  efficiency in virtual time, on the replayed tree of a real search
late      subsets in virtual time with the real method, with and without the descents of idle workers
kills     kills a rank or the launcher, and resumes
limits    how well time and memory limits hold

`speed`, `simulate` and `late` need -DPOLYBB_BENCHMARKS=ON. Recorded trees are kept in the build folder.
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
MODELS = {
    "auto": ["tangled-cutcube-9-4", "tangled-simplex-16-16", "tangled-tilted-8-4"],
    "pbb": ["cross-6-2", "tilted-5-4", "simplex-7-6"],
}
STORE: Path = launch.BUILD / "cluster-runs"
SECONDS_PER_MESSAGE = 20e-6  # at each end; see `wide`
SECONDS_PER_BYTE = 2e-9  # assumed, at each end
PBB = ("--method", "pbb")


def generated(name: str) -> tuple[Path, Fraction]:
    """A model's file and its minimum."""
    family, dimension, face = name.removeprefix("tangled-").split("-")
    generate = [sys.executable, launch.ROOT / "instances/generate.py", family, dimension, "--face", face, "--seed", 1]
    generate += ["--tangle"] * name.startswith("tangled-")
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


def single_subset(method: str, ranks: int) -> launch.Result:
    """What a run costs besides its search."""
    single = STORE / "single.bch"
    single.write_text("variables x in [1, 1]; minimize x;")
    return measure(single, Fraction(1), method, ranks)


def speed_round(name: str, method: str) -> dict[str, float]:
    """Ratios of whole commands. Three ranks get shorter turns, so that all end at about the same time."""
    model, minimum = generated(name)
    commands = [solver(model, method, ranks) for ranks in (3, 0, 0)]
    run_in_turns([(commands[:1], 0.42), (commands[1:], 0.8)], launch.PATIENCE_SECONDS)
    three, *twins = (outcome(command, minimum) for command in commands)
    ideal = 1 / sum(1 / twin["wall"] for twin in twins)
    search = three["wall"] - single_subset(method, 3)["wall"]
    replay = simulated("replay", name, method, 3, 0, 0)
    predicted = 2 * ideal * replay["seconds"] / replay["serial_seconds"]
    return {
        "seconds of one of two separate polybb": 2 * ideal,
        "speed of 3 ranks, of theirs": ideal / three["wall"],
        "the same without the start and end of MPI": ideal / search,
        "that time over the simulator's": search / predicted,
        "subsets of 3 ranks": three["subsets"] / twins[0]["subsets"],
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
    start_up = single_subset(args.method, 64)
    print(f"{start_up['subsets']} subset: {start_up['seconds']:.2f} s of search, {start_up['wall']:.1f} s in all")
    for name in args.models:
        result = measure(*generated(name), args.method, 64)
        messages = sum(rank["messages_sent"] for rank in result["ranks"])
        cost = (result["rank0_cpu"] - start_up["rank0_cpu"]) / messages
        inflation = result["subsets"] / measure(*generated(name), args.method, 0)["subsets"]
        print(f"{name}: {inflation:.3f} times the subsets; {1e6 * cost:.1f} us a message", flush=True)


def run_simulator(*words: str | Path | float) -> bytes:
    """The output of bench/simulated_cluster.cpp."""
    return subprocess.check_output([str(word) for word in (launch.BUILD / "bench/bench_simulated_cluster", *words)])


def simulated(kind: str, name: str, method: str, ranks: int, group_size: int, seconds: float) -> launch.Result:
    """Records the serial search first, if that has not been done."""
    model = Path(name) if name.endswith(".bch") else generated(name)[0]
    trace = STORE / f"{model.stem}-{method}.trace"
    if not trace.exists():
        run_simulator("record", trace, model, method)
    rest: list[str | Path | float] = [seconds] if kind == "replay" else [model, method]
    result: launch.Result = json.loads(
        run_simulator(kind, trace, ranks, group_size, SECONDS_PER_MESSAGE, SECONDS_PER_BYTE, *rest)
    )
    if not result["optimal"]:
        raise AssertionError(result)
    return result


def simulate(args: argparse.Namespace) -> None:
    """Efficiency is the serial time over ranks times the simulated time, so rank 0 and the leaders count as a loss."""
    for name in args.models:
        for ranks in args.ranks:
            result = simulated("replay", name, args.method, ranks, ranks if args.one_group else 0, args.seconds)
            serial = result["serial_seconds"]
            print(
                f"{name}, {result['copies']} copies, {serial:.0f} s alone, {ranks} ranks:"
                f" {result['seconds']:.3f} s, efficiency {serial / ranks / result['seconds']:.1%},"
                f" {result['subsets'] / result['serial_subsets']:.3f} times the subsets,"
                f" rank 0 busy {result['rank0_busy_share']:.1%} with {result['messages_to_rank0']} messages",
                flush=True,
            )


def late(args: argparse.Namespace) -> None:
    """For models whose best point the serial search finds deep in its tree."""
    for name in args.models:
        for ranks in args.ranks:
            runs = [simulated(kind, name, args.method, ranks, 0, 0) for kind in ("live", "live-no-starts")]
            usual, without = (run["subsets"] / run["serial_subsets"] for run in runs)
            print(
                f"{name}, {runs[0]['serial_subsets']} subsets alone, {ranks} ranks: {usual:.2f} times the subsets,"
                f" and {without:.2f} without the descents of idle workers",
                flush=True,
            )


def kills(args: argparse.Namespace) -> None:
    """Any wrong answer or hang raises. The model must outlast the delay, or the kill finds nothing running."""
    totals: Counter[str] = Counter()
    for seed in range(*args.seeds):
        with tempfile.TemporaryDirectory() as folder:
            totals.update(launch.kill_and_resume("cross-05-face2", Path(folder), seed, longest_delay=0.1))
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
    steps = {step.__name__: step for step in (speed, wide, simulate, late, kills, limits)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=steps)
    parser.add_argument("--method", choices=MODELS, default="auto")
    parser.add_argument("--models", nargs="+", help="FAMILY-DIMENSION-FACE; to simulate, also .bch files")
    parser.add_argument("--ranks", type=int, nargs="+", default=[64], help="to simulate")
    parser.add_argument("--seconds", type=float, default=750, help="serial time to simulate, by copies of the tree")
    parser.add_argument("--one-group", action="store_true", help="simulate without leaders")
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 50], metavar=("FIRST", "END"), help="of the kills")
    args = parser.parse_args()
    args.models = args.models or MODELS[args.method]
    STORE.mkdir(exist_ok=True)
    steps[args.step](args)


if __name__ == "__main__":
    main()
