#!/usr/bin/env python3
"""Rerun the comparison of Casado et al. (2025) with all four methods.

docs/internals/paper-results.md shows the results.

    bench/paper.py table --into docs/internals/paper-results.md  the paper's Table 4
    bench/paper.py dimensions docs/img/dimensions.svg            time against dimension on instances/graded

Every answer is checked against the known minimum; a wrong one ends the run with exit code 1.
"""

import argparse
import csv
import json
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
METHODS = ("ibblc", "sbb", "pbb", "auto")
TABLE_BLOCK = re.compile(r"(<!-- table 4 -->\n).*?(<!-- end of table 4 -->)", re.DOTALL)
# The dimension of each feasible set, which tells an inner minimum from one on a face.
PAPER_DIMENSIONS = {"2Pol": 2, "3Pol": 3, "4Pol": 4, "Ex62": 2}
# A family's harder models are skipped after this many failures in a row.
FAILURES_TO_GIVE_UP = 2


@dataclass
class Model:
    path: Path
    minimum: Fraction


@dataclass
class Run:
    status: str
    seconds: float
    subsets: int
    points: int
    notes: str

    @property
    def solved(self) -> bool:
        return self.status == "optimal"

    def noted(self, pattern: str) -> str | None:
        found = re.search(pattern, self.notes)
        return found[1] if found else None


def models_in(folder: Path) -> list[Model]:
    with (folder / "expected.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [Model(folder / f"{row['name']}.bch", Fraction(row["optimum"])) for row in rows]


@dataclass
class Solver:
    command: list[str]
    limit: float

    def run_once(self, model: Model, method: str) -> Run:
        options = ["--method", method, "--time-limit", str(self.limit), "--json", "-"]
        done = subprocess.run([*self.command, str(model.path), *options], capture_output=True, text=True, check=False)
        if done.returncode not in (0, 1):
            sys.exit(f"{method} failed on {model.path} with exit code {done.returncode}:\n{done.stderr}")
        answer = json.loads(done.stdout)
        lower, upper = answer["lower_bound"], answer["upper_bound"]
        misses = (lower is not None and lower > model.minimum) or (upper is not None and upper < model.minimum)
        if misses or answer["status"] == "infeasible":
            sys.exit(f"{method} is wrong on {model.path}: {answer['status']}, [{lower}, {upper}]")
        notes = " ".join(answer.get("notes", []))
        return Run(answer["status"], answer["seconds"], answer["subsets"], answer["points"], notes)

    def run(self, model: Model, method: str) -> Run:
        """The median of five runs if they are short enough to be noisy."""
        runs = [self.run_once(model, method)]
        if runs[0].solved and runs[0].seconds < 0.02:
            runs += [self.run_once(model, method) for _ in range(4)]
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def place_of_minimum(model: Model, pbb: Run) -> str:
    face = pbb.noted(r"face of dimension (\d+)")
    if face is None or not pbb.solved:
        return "unknown"
    if int(face) == PAPER_DIMENSIONS[model.path.stem[:4]]:
        return "inside"
    return {"0": "vertex", "1": "edge"}.get(face, f"{face}-face")


def table_lines(solver: Solver) -> Iterator[str]:
    heads = [f"{method} {column}" for method in METHODS for column in ("ms", "#S", "#P")]
    yield f"| model | minimum at | {' | '.join(heads)} | ibblc x* |"
    yield "|---|---|" + "--:|" * len(heads) + "---|"
    for model in models_in(ROOT / "instances/paper"):
        runs = {method: solver.run(model, method) for method in METHODS}
        cells = [model.path.stem, place_of_minimum(model, runs["pbb"])]
        for run in runs.values():
            cells += [f"{1000 * run.seconds:.1f}" if run.solved else run.status, f"{run.subsets:,}", f"{run.points:,}"]
        cells.append(runs["ibblc"].noted(r"class (\S+)") or "none")
        yield f"| {' | '.join(cells)} |"
    yield f"\nThe time limit was {solver.limit:g} s."


def write_table(solver: Solver, page: Path | None) -> None:
    if page and not TABLE_BLOCK.search(page.read_text()):
        sys.exit(f"{page} needs the lines <!-- table 4 --> and <!-- end of table 4 -->")
    table = "\n".join(table_lines(solver)) + "\n"
    print(table, end="")
    if page:
        page.write_text(TABLE_BLOCK.sub(lambda block: block[1] + table + block[2], page.read_text()))


def sweep(solver: Solver, models: list[Model], method: str) -> dict[int, Run]:
    runs = {}
    failures = 0
    for model in models:
        run = runs[int(model.path.stem.split("-")[1])] = solver.run(model, method)
        print(f"{model.path.stem}\t{method}\t{run.status}\t{run.seconds:.4f}\t{run.subsets}", flush=True)
        failures = 0 if run.solved else failures + 1
        if failures == FAILURES_TO_GIVE_UP:
            break
    return runs


def plot_dimensions(solver: Solver, picture: Path) -> None:
    from matplotlib import figure, rcParams  # only here, so that the table works without it

    families: dict[str, list[Model]] = {}
    for model in models_in(ROOT / "instances/graded"):
        families.setdefault(model.path.stem.split("-")[0], []).append(model)
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "polybb"})
    sheet = figure.Figure(figsize=(11, 3.4), layout="constrained")
    panels = sheet.subplots(1, len(families), sharex=True, sharey=True)
    colours = ("#999999", "#e69f00", "#0072b2", "#009e73")
    for panel, (family, models) in zip(panels, families.items(), strict=True):
        for method, colour, marker in zip(METHODS, colours, "s^oD", strict=True):
            runs = sweep(solver, models, method)
            times = [run.seconds if run.solved else solver.limit for run in runs.values()]
            solved = [run.solved for run in runs.values()]
            panel.plot(list(runs), times, color=colour, marker=marker, markersize=4, markevery=solved, label=method)
        panel.axhline(solver.limit, color="black", linestyle=":", label="time limit")
        panel.set(title=family, xlabel="dimension", yscale="log")
        panel.xaxis.get_major_locator().set_params(integer=True)
    panels[0].set_ylabel("seconds")
    panels[-1].legend(loc="lower right")
    sheet.savefig(picture, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument(
        "--polybb", default=shlex.quote(str(ROOT / "build/polybb")), help="the command, with any launcher"
    )
    common.add_argument("--limit", type=float, default=1, help="seconds for each run (default: 1; the paper has 300)")
    tasks = parser.add_subparsers(dest="task", required=True)
    table = tasks.add_parser("table", parents=[common], help="print Table 4 in Markdown")
    table.add_argument("--into", type=Path, metavar="PAGE", help="also replace the table in this page")
    dimensions = tasks.add_parser("dimensions", parents=[common], help="plot time against dimension (needs Matplotlib)")
    dimensions.add_argument("picture", type=Path, help="the SVG or PNG file to write")
    args = parser.parse_args()
    solver = Solver(shlex.split(args.polybb), args.limit)
    try:
        if args.task == "table":
            write_table(solver, args.into)
        elif not args.picture.parent.is_dir():
            parser.error(f"there is no folder {args.picture.parent}")
        else:
            plot_dimensions(solver, args.picture)
    except OSError as error:
        parser.error(f"{error.filename}: {error.strerror}")


if __name__ == "__main__":
    main()
