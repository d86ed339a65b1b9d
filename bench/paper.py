#!/usr/bin/env python3
"""Rerun the comparison of Casado et al. (2025) with all four methods.

docs/internals/paper-results.md shows the results.

    bench/paper.py table --into docs/internals/paper-results.md  the paper's Table 4
    bench/paper.py dimensions docs/img/dimensions.svg            time against dimension on the generated models

Every answer is checked against the known minimum; a wrong one ends the run with exit code 1.
"""

import argparse
import csv
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
METHODS = ("ibblc", "sbb", "pbb", "auto")
TABLE_BLOCK = re.compile(r"(<!-- table 4 -->\n).*?(<!-- end of table 4 -->)", re.DOTALL)
# The dimension of each feasible set, which tells an inner minimum from one on a face.
PAPER_DIMENSIONS = {"2Pol": 2, "3Pol": 3, "4Pol": 4, "Ex62": 2}
# The curves of the chart: the options, a colour and a marker.
SERIES = {
    "ibblc": (("--method", "ibblc"), "#999999", "s"),
    "sbb": (("--method", "sbb"), "#e69f00", "^"),
    "pbb": (("--method", "pbb"), "#0072b2", "o"),
    "auto, boxes": (("--subsets", "boxes"), "#009e73", "D"),
    "auto, polytopes": (("--subsets", "polytopes"), "#cc79a7", "v"),
}
POLL_SECONDS = 0.002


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


def check(answer: dict[str, Any], model: Model, method: str) -> None:
    lower, upper = answer["lower_bound"], answer["upper_bound"]
    misses = (lower is not None and lower > model.minimum) or (upper is not None and upper < model.minimum)
    if misses or answer["status"] == "infeasible":
        sys.exit(f"{method} is wrong on {model.path}: {answer['status']}, [{lower}, {upper}]")


def processor_seconds(process: int) -> float:
    """So far, of a running process on Linux."""
    return int(Path(f"/proc/{process}/schedstat").read_text().split()[0]) / 1e9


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
        check(answer, model, method)
        notes = " ".join(answer.get("notes", []))
        return Run(answer["status"], answer["seconds"], answer["subsets"], answer["points"], notes)

    def processor_time(self, model: Model, series: str) -> float | None:
        """The processor time of the whole process, which is also what the limit counts. None if it is not solved."""
        words = [*self.command, str(model.path), *SERIES[series][0], "--quiet", "--json", "-"]
        with tempfile.TemporaryFile() as output, subprocess.Popen(words, stdout=output) as child:
            is_late = False
            while (ended := os.wait4(child.pid, os.WNOHANG))[0] == 0:
                if not is_late and processor_seconds(child.pid) > self.limit:
                    is_late = True
                    os.kill(child.pid, signal.SIGINT)
                time.sleep(POLL_SECONDS)
            output.seek(0)
            text = output.read()
        if not text:
            sys.exit(f"{series} gave no result on {model.path}")
        answer = json.loads(text)
        check(answer, model, series)
        return ended[2].ru_utime + ended[2].ru_stime if answer["status"] == "optimal" else None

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


def sweep(solver: Solver, models: dict[int, Model], series: str) -> dict[int, float | None]:
    """By dimension, up to the first model that is not solved."""
    times: dict[int, float | None] = {}
    for dimension, model in models.items():
        seconds = times[dimension] = solver.processor_time(model, series)
        print(f"{model.path.stem}\t{series}\t{'not solved' if seconds is None else f'{seconds:.4f}'}", flush=True)
        if seconds is None:
            break
    return times


def families_in(folder: str) -> dict[str, dict[int, Model]]:
    families: dict[str, dict[int, Model]] = {}
    for model in models_in(ROOT / "instances" / folder):
        *family, dimension, _ = model.path.stem.split("-")
        families.setdefault(" ".join(family), {})[int(dimension)] = model
    return families


def plot_dimensions(solver: Solver, picture: Path) -> None:
    from matplotlib import figure, rcParams  # only here, so that the table works without it

    families = families_in("graded") | families_in("tangled")
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "polybb"})
    sheet = figure.Figure(figsize=(11, 5.6), layout="constrained")
    panels = sheet.subplots(2, len(families) // 2, sharex="row", sharey=True)
    for panel, (family, models) in zip(panels.flat, families.items(), strict=True):
        for series, (_, colour, marker) in SERIES.items():
            times = sweep(solver, models, series)
            shown = [solver.limit if seconds is None else seconds for seconds in times.values()]
            solved = [seconds is not None for seconds in times.values()]
            panel.plot(list(times), shown, color=colour, marker=marker, markersize=4, markevery=solved, label=series)
        panel.axhline(solver.limit, color="black", linestyle=":", label="time limit")
        panel.set(title=family, yscale="log")
        panel.xaxis.get_major_locator().set_params(integer=True)
    sheet.supxlabel("dimension", fontsize="medium")
    sheet.supylabel("processor seconds", fontsize="medium")
    sheet.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=len(SERIES) + 1)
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
