#!/usr/bin/env python3
"""Turn race results into a table, a list of losses, and a plot of models solved against time.

Each input has one JSON line for each model, {"name": ..., "polybb": {"solved": ..., "seconds": ...}, "ibex": ...},
and is named after its set of models.
"""

import argparse
import json
import math
import pathlib
from typing import Any

import matplotlib.pyplot as plt

SOLVERS = {"polybb": "polybb", "ibex": "IBEX", "scip": "SCIP", "clarabel": "Clarabel"}
SHIFT_SECONDS = 0.01

Rows = list[dict[str, Any]]


def seconds(row: dict[str, Any], solver: str, limit: float) -> float:
    return float(row[solver]["seconds"]) if row[solver]["solved"] else limit


def mean(rows: Rows, solver: str, limit: float) -> float:
    logs = [math.log(seconds(row, solver, limit) + SHIFT_SECONDS) for row in rows]
    return math.exp(sum(logs) / len(logs)) - SHIFT_SECONDS


def print_table(sets: dict[str, Rows], limit: float) -> None:
    print("| set | models | " + " | ".join(SOLVERS.values()) + " |\n|" + "---|" * (2 + len(SOLVERS)))
    for name, rows in sets.items():
        cells = [""] * len(SOLVERS)
        for column, solver in enumerate(SOLVERS):
            if solver in rows[0]:
                time = mean(rows, solver, limit)
                ratio = "" if solver == "polybb" else f" ({time / mean(rows, 'polybb', limit):.0f}x)"
                cells[column] = f"{sum(row[solver]['solved'] for row in rows)}, {1000 * time:.1f} ms{ratio}"
        print(f"| {name} | {len(rows)} | " + " | ".join(cells) + " |")


def print_losses(sets: dict[str, Rows], limit: float) -> None:
    for name, rows in sets.items():
        for row in rows:
            times = {solver: seconds(row, solver, limit) for solver in SOLVERS if solver in row}
            if not row["polybb"]["solved"] or min(times.values()) < times["polybb"]:
                cells = (f"{SOLVERS[s]} {f'{t:.3f} s' if row[s]['solved'] else 'unsolved'}" for s, t in times.items())
                print(f"{name}/{row['name']}: " + ", ".join(cells))


def plot(sets: dict[str, Rows], limit: float, path: pathlib.Path) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "polybb"})
    figure, panels = plt.subplots(1, len(sets), figsize=(3 * len(sets), 3.2), squeeze=False, layout="constrained")
    for panel, (name, rows) in zip(panels[0], sets.items(), strict=True):
        for solver, label in SOLVERS.items():
            if solver in rows[0]:
                times = sorted(row[solver]["seconds"] for row in rows if row[solver]["solved"])
                panel.step([1e-3, *times, limit], [*range(len(times) + 1), len(times)], where="post", label=label)
        panel.set(title=name, xscale="log", xlim=(1e-3, limit), ylim=(0, 1.02 * len(rows)), xlabel="seconds")
    panels[0][0].set_ylabel("models solved")
    panels[0][0].legend(loc="lower right")
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", nargs="+", type=pathlib.Path)
    parser.add_argument("--limit", type=float, default=10, help="the seconds that an unsolved model counts for")
    parser.add_argument("--plot", type=pathlib.Path)
    args = parser.parse_args()
    sets = {path.stem: [json.loads(line) for line in path.read_text().splitlines()] for path in args.results}
    print_table(sets, args.limit)
    print_losses(sets, args.limit)
    if args.plot:
        plot(sets, args.limit, args.plot)


if __name__ == "__main__":
    main()
