"""Turns a folder of scaling runs into a CSV and plots."""

from __future__ import annotations

import contextlib
import csv
import json
import os
import shutil
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from fractions import Fraction
from pathlib import Path
from statistics import median
from typing import Any

SERIAL = 0  # in place of a number of ranks: polybb itself
RELATIVE = "strong-relative"  # a series whose baseline is its run on the fewest ranks, taken as fully efficient
INSTANCES = Path(__file__).resolve().parents[1] / "instances/scaling"

Result = dict[str, Any]


@dataclass(frozen=True)
class Row:
    """The medians of the repeats of one run. A ratio is None where it has no meaning."""

    series: str
    model: str
    ranks: int
    workers: int
    status: str
    seconds: float
    subsets: float
    speedup: float | None
    efficiency: float | None
    work_inflation: float | None
    worker_idle_share: float
    rank0_busy_share: float | None
    bytes_sent: float
    peak_memory_bytes: float


def result_path(folder: Path, series: str, model: str, ranks: int, repeat: int) -> Path:
    """Where a run's JSON is kept."""
    return folder / series / model / f"{ranks}-{repeat}.json"


def read_runs(folder: Path) -> dict[tuple[str, str, int], list[Result]]:
    """The results by series, model and ranks."""
    runs = defaultdict(list)
    for path in sorted(folder.glob("*/*/[0-9]*-[0-9]*.json")):
        try:
            result = json.loads(path.read_text())
            runs[path.parts[-3], path.parts[-2], int(path.stem.split("-")[0])].append(result)
        except ValueError:
            print(f"warning: {path} is no complete result, and is left out", file=sys.stderr)
    return runs


def check_answers(runs: dict[tuple[str, str, int], list[Result]]) -> None:
    """The minima of the experiment's models are known."""
    table = INSTANCES / "expected.tsv"
    rows = csv.DictReader(table.read_text().splitlines() if table.exists() else [], delimiter="\t")
    minima = {row["name"]: Fraction(row["optimum"]) for row in rows}
    for (_, model, ranks), results in runs.items():
        for result in results if model in minima else ():
            lower, upper, minimum = result["lower_bound"], result["upper_bound"], minima[model]
            misses = (lower is not None and lower > minimum) or (upper is not None and upper < minimum)
            if misses or result["status"] == "infeasible":
                sys.exit(f"error: the answer for {model} on {ranks} ranks is wrong; please report this as a bug")


def busy_share(ranks: list[Result]) -> float:
    """The share of their time that these ranks were awake."""
    busy = sum(rank["busy_seconds"] for rank in ranks)
    return float(busy / max(1e-9, busy + sum(rank["idle_seconds"] for rank in ranks)))


def make_row(series: str, model: str, ranks: int, results: list[Result], baseline: list[Result]) -> Row:
    """Compares runs with the baseline's on the same model."""
    seconds = median(result["seconds"] for result in results)
    subsets = median(result["subsets"] for result in results)
    workers = max(1, ranks - 1)
    statuses = {result["status"] for result in results + baseline}
    speedup = inflation = None
    if baseline and seconds > 0 and subsets > 0:
        baseline_workers = max(1, len(baseline[0]["ranks"]) - 1) if series == RELATIVE else 1
        time_ratio = baseline_workers * median(result["seconds"] for result in baseline) / seconds
        work_ratio = subsets / max(1, median(result["subsets"] for result in baseline))
        if series == "weak-budget" and statuses == {"subset_limit"}:
            speedup = time_ratio * work_ratio  # in subsets a second
        elif series != "weak-budget" and statuses <= {"optimal", "infeasible"}:
            speedup, inflation = time_ratio, work_ratio
    return Row(
        series=printable(series),
        model=printable(model),
        ranks=ranks,
        workers=workers,
        status="/".join(sorted({result["status"] for result in results})),
        seconds=seconds,
        subsets=subsets,
        speedup=speedup,
        efficiency=None if speedup is None else speedup / workers,
        work_inflation=inflation,
        worker_idle_share=median(1 - busy_share(result["ranks"][-workers:]) for result in results),
        rank0_busy_share=median(busy_share(result["ranks"][:1]) for result in results) if ranks > 1 else None,
        bytes_sent=median(sum(rank["bytes_sent"] for rank in result["ranks"]) for result in results),
        peak_memory_bytes=median(max(rank["peak_memory_bytes"] for rank in result["ranks"]) for result in results),
    )


def printable(name: str) -> str:
    """A file's name, without control characters or bytes that are no UTF-8."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in name)


def cell(value: str | float | None) -> str | float | None:
    """A spreadsheet would run a name such as =A1 as a formula, and read 1e5 or 3-4 as a number or a date."""
    if isinstance(value, str):
        return value if value[:1].isalpha() else f"'{value}"
    return round(value, 6) if isinstance(value, float) else value


def plot(rows: list[Row], path: Path) -> None:
    """Draws speed-up, efficiency and work inflation against the number of workers."""
    from matplotlib.figure import Figure  # the CSV needs no matplotlib

    curves = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.ranks):
        curves["weak" if row.series == "weak" else f"{row.model} ({row.series})"].append(row)
    counts = sorted({row.workers for row in rows})
    figure = Figure(figsize=(13, 4), layout="constrained")
    titles = {"speedup": "speed-up", "efficiency": "efficiency", "work_inflation": "work inflation"}
    for index, (field, title) in enumerate(titles.items(), start=1):
        axes = figure.add_subplot(1, len(titles), index)
        axes.plot(counts, counts if field == "speedup" else [1] * len(counts), ":", color="gray")
        for curve in curves.values():
            known = [row for row in curve if getattr(row, field) is not None]
            axes.plot([row.workers for row in known], [getattr(row, field) for row in known], "o-")
        axes.set(title=title, xlabel="workers (ranks - 1)")
        axes.set_xscale("log", base=2)
        axes.set_xticks(counts, [str(count) for count in counts])
        if field == "speedup":
            axes.set_yscale("log", base=2)
            axes.set_yticks(counts, [str(count) for count in counts])
            # Matplotlib would drop a label that starts with _, and typeset one that holds two $.
            legend = axes.legend(axes.lines, [""] * len(axes.lines))
            for text, label in zip(legend.texts, ["ideal", *curves], strict=True):
                text.set(text=label, parse_math=False)
        else:
            axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    figure.savefig(path)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a file to write, which takes the place of `path` only if all goes well."""
    draft = path.resolve().with_name(f".{os.getpid()}-{path.name}")
    try:
        yield draft
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())
    finally:
        draft.unlink(missing_ok=True)


def report(folder: Path) -> None:
    """Writes scaling.csv and scaling.svg."""
    runs = read_runs(folder)
    check_answers(runs)

    def baseline(series: str, model: str) -> list[Result]:
        fewest = min(ranks for *run, ranks in runs if run == [series, model])
        return runs[series, model, fewest] if fewest == SERIAL or series == RELATIVE else []

    rows = [
        make_row(series, model, ranks, results, baseline(series, model))
        for (series, model, ranks), results in sorted(runs.items())
        if ranks != SERIAL
    ]
    if not rows:
        sys.exit(f"error: {folder} holds no runs of polybb-mpi; they belong at SERIES/MODEL/RANKS-REPEAT.json")
    with replacing(folder / "scaling.csv") as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Row)])
        writer.writeheader()
        for row in rows:
            writer.writerow({key: cell(value) for key, value in asdict(row).items()})
            if row.speedup is None:
                print(
                    f"warning: no speed-up for {row.model} on {row.ranks} ranks: the baseline is missing, "
                    "or a run did not do the work that was set",
                    file=sys.stderr,
                )
    print(f"wrote {folder / 'scaling.csv'}")
    try:
        with replacing(folder / "scaling.svg") as draft:
            plot(rows, draft)
    except ImportError:
        sys.exit("error: the plots need matplotlib (Debian: python3-matplotlib)")
    print(f"wrote {folder / 'scaling.svg'}")
