#!/usr/bin/env python3
"""Race polybb's methods on instances/, with IBEX and SCIP where they are installed, and print a table.

IBEX needs ibexopt on the PATH, and SCIP needs the package pyscipopt. Neither takes the models that list vertices.
Every answer is checked against the known minimum. The exit code is 1 if one of polybb's is wrong or missing.
"""

import argparse
import csv
import functools
import importlib
import importlib.util
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
METHODS = ("auto", "pbb", "sbb", "ibblc")
GAP = 1e-6
SHIFT_SECONDS = 0.01  # keeps the fastest runs from deciding the geometric mean
GRACE_SECONDS = 10  # past the limit, after which a process is killed
# Relative to the minimum, or to 1 if that is larger. The peers accept points that are only nearly feasible.
PEER_TOLERANCE = Fraction(1, 10_000)


@dataclass(frozen=True)
class Instance:
    path: Path
    family: str
    minimum: Fraction

    def lists_vertices(self) -> bool:
        return "vertices" in self.path.read_text().split()


@dataclass(frozen=True)
class Answer:
    seconds: float
    solved: bool = False
    lower: float = -math.inf
    upper: float = math.inf
    failed: bool = False  # the solver gave no result at all


Solver = Callable[[Path, float], Answer]


def read_instances(pattern: str) -> list[Instance]:
    instances = []
    for table in sorted(ROOT.glob("instances/*/expected.tsv")):
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            family = row["name"].split("-")[0] if "-" in row["name"] else table.parent.name
            if re.search(pattern, f"{table.parent.name}/{row['name']}"):
                instances.append(Instance(table.with_name(f"{row['name']}.bch"), family, Fraction(row["optimum"])))
    return instances


def run(command: list[str | Path | float], limit: float) -> tuple[str, float]:
    """The output and the time of a whole process, in a folder where it may leave files."""
    with tempfile.TemporaryDirectory() as folder:
        words = [str(word) for word in command]
        start = time.perf_counter()
        try:
            done = subprocess.run(words, cwd=folder, capture_output=True, timeout=limit + GRACE_SECONDS, check=False)
            output = done.stdout.decode(errors="replace")
        except subprocess.TimeoutExpired:
            output = ""
        return output, time.perf_counter() - start


def solve_with_polybb(program: Path, method: str, model: Path, limit: float) -> Answer:
    output, seconds = run(
        [program, model, "--method", method, "--abs-gap", GAP, "--rel-gap", GAP, "--time-limit", limit, "--json", "-"],
        limit,
    )
    try:
        result = json.loads(output)
    except ValueError:
        return Answer(seconds, failed=True)
    if result["status"] == "infeasible":
        return Answer(seconds, lower=math.inf)
    lower = -math.inf if result["lower_bound"] is None else result["lower_bound"]
    upper = math.inf if result["upper_bound"] is None else result["upper_bound"]
    return Answer(seconds, result["status"] == "optimal", lower, upper)


def solve_with_ibex(model: Path, limit: float) -> Answer:
    # Without -o, it writes beside the model.
    output, seconds = run(["ibexopt", model, "-a", GAP, "-r", GAP, "-t", limit, "-o", "result.cov"], limit)
    if bounds := re.search(r"f\* in\s*\[(.*?),(.*?)\]", output):
        return Answer(seconds, "optimization successful" in output, float(bounds[1]), float(bounds[2]))
    return Answer(seconds, failed=True)


def scip_model(text: str) -> Any:
    """Translates the part of Minibex that instances/generate.py writes, whose formulas are Python's but for ^ and =."""
    scip = importlib.import_module("pyscipopt")
    model = scip.Model()
    names = {"sin": scip.sin}

    def formula(source: str) -> Any:
        return eval(" ".join(re.sub(r"(?<![<>])=", "==", source).replace("^", "**").split()), {}, names)

    _, variables, objective, constraints, _ = re.split(
        r"^(?:variables|minimize|constraints|end)$", text, flags=re.MULTILINE
    )
    for name, lower, upper in re.findall(r"(\w+) in \[(.*), (.*)\];", variables):
        names[name] = model.addVar(name, lb=float(lower), ub=float(upper))
    for constraint in constraints.split(";")[:-1]:
        model.addCons(formula(constraint))
    # SCIP's objective must be linear.
    value = model.addVar("objective", lb=None)
    model.addCons(formula(objective.partition(";")[0]) <= value)
    model.setObjective(value)
    return model


def solve_with_scip(path: Path, limit: float) -> Answer:
    """Times the solver's call alone, so that SCIP does not pay for Python."""
    model = scip_model(path.read_text())
    model.hideOutput()
    model.setParams({"limits/time": limit, "limits/absgap": GAP, "limits/gap": GAP})
    start = time.perf_counter()
    try:
        model.optimize()
    except Exception:  # pyscipopt raises no narrower kind
        return Answer(time.perf_counter() - start, failed=True)
    seconds = time.perf_counter() - start
    if model.getStatus() == "userinterrupt":
        raise KeyboardInterrupt
    return Answer(seconds, model.getStatus() in ("optimal", "gaplimit"), model.getDualbound(), model.getPrimalbound())


def installed_solvers(polybb: Path) -> dict[str, Solver]:
    solvers: dict[str, Solver] = {name: functools.partial(solve_with_polybb, polybb, name) for name in METHODS}
    if shutil.which("ibexopt"):
        solvers["ibex"] = solve_with_ibex
    if importlib.util.find_spec("pyscipopt"):
        solvers["scip"] = solve_with_scip
    return solvers


def verdict_on(answer: Answer, minimum: Fraction, limit: float, is_ours: bool) -> str:
    tolerance = 0 if is_ours else PEER_TOLERANCE * max(Fraction(1), abs(minimum))
    if answer.failed:
        return "failed"
    if answer.lower > minimum + tolerance or answer.upper < minimum - tolerance:
        return "wrong"
    return "solved" if answer.solved and answer.seconds <= limit else "stopped"


def cell(runs: list[tuple[str, float]], models: int, limit: float) -> str:
    """Empty unless the solver took all the models, so that the cells of a row can be compared."""
    if len(runs) < models:
        return ""
    verdicts = [verdict for verdict, _ in runs]
    logs = [math.log((seconds if verdict == "solved" else limit) + SHIFT_SECONDS) for verdict, seconds in runs]
    mean = math.exp(sum(logs) / len(logs)) - SHIFT_SECONDS
    faults = "".join(f", {verdicts.count(fault)} {fault}" for fault in ("wrong", "failed") if fault in verdicts)
    return f"{verdicts.count('solved')}, {1000 * mean:.1f} ms{faults}"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--polybb", default=str(ROOT / "build/polybb"), help="the program (default: build/polybb)")
    parser.add_argument("--limit", type=float, default=1, help="seconds for each solver on each model (default: 1)")
    parser.add_argument("--match", default="", help="only the models whose FOLDER/NAME this regular expression finds")
    parser.add_argument("--solvers", nargs="+", choices=(*METHODS, "ibex", "scip"), help="default: all installed")
    args = parser.parse_args()
    if not 0 < args.limit < math.inf:
        parser.error("--limit must be a positive number")
    try:
        re.compile(args.match)
    except re.error as error:
        parser.error(f"--match: {error}")
    return args


def main() -> int | str:
    args = parse_arguments()
    program = shutil.which(args.polybb)
    if not program:
        return f"{args.polybb} is no program; build it, or pass --polybb"
    solvers = installed_solvers(Path(program).resolve())
    names = list(dict.fromkeys(args.solvers or solvers))
    if missing := [name for name in names if name not in solvers]:
        return f"not installed: {', '.join(missing)}"
    instances = read_instances(args.match)
    if not instances:
        return f"no model matches {args.match}"

    families = list(dict.fromkeys(instance.family for instance in instances))
    runs: dict[tuple[str, str], list[tuple[str, float]]] = {(family, n): [] for family in families for n in names}
    has_fault = False
    for instance in instances:
        for name in names:
            is_ours = name in METHODS
            if not is_ours and instance.lists_vertices():
                continue
            answer = solvers[name](instance.path, args.limit)
            verdict = verdict_on(answer, instance.minimum, args.limit, is_ours)
            runs[instance.family, name].append((verdict, answer.seconds))
            has_fault |= is_ours and verdict in ("wrong", "failed")
            print(f"{instance.path.stem:22}{name:7}{verdict:8}{answer.seconds:8.3f} s", file=sys.stderr)

    print(f"Models solved in {args.limit:g} s, and the geometric mean of the times, shifted by {SHIFT_SECONDS:g} s:\n")
    print(f"| family | models | {' | '.join(names)} |\n|{'---|' * (2 + len(names))}")
    for family in families:
        models = sum(instance.family == family for instance in instances)
        print(f"| {family} | {models} | {' | '.join(cell(runs[family, n], models, args.limit) for n in names)} |")
    return int(has_fault)


if __name__ == "__main__":
    sys.exit(main())
