#!/usr/bin/env python3
"""Time the default method on seeded large models, and measure its memory and how well it keeps limits."""

import argparse
import json
import pathlib
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parents[1]


class Writer:
    """Writes models with random coefficients in the variables x1, x2, ..."""

    def __init__(self, size: int, seed: int = 1) -> None:
        self.names = [f"x{i + 1}" for i in range(size)]
        self.random = random.Random(seed)

    def number(self, low: float = -1, high: float = 1) -> str:
        return f"{self.random.uniform(low, high):.3f}"

    def form(self) -> str:
        return "(" + " + ".join(f"{self.number()}*{name}" for name in self.names) + ")"

    def quadratic(self, low: float, high: float) -> str:
        """The squares have coefficients in [low, high], and the products in [-1, 1]."""
        squares = [f"{self.number(low, high)}*{name}^2" for name in self.names]
        products = [f"{self.number()}*{a}*{b}" for i, a in enumerate(self.names) for b in self.names[:i]]
        return " + ".join(squares + products)

    def model(self, objective: str, side: str, rows: Iterable[str] = ()) -> str:
        variables = "".join(f"{name} in {side};\n" for name in self.names)
        return (
            f"variables\n{variables}minimize\n{objective};\nconstraints\n" + "".join(f"{r};\n" for r in rows) + "end\n"
        )


def convex_quadratic(size: int) -> str:
    writer = Writer(size)
    objective = f"{writer.quadratic(size / 5, size / 3)} + {size / 2}*{writer.form()}"
    return writer.model(objective, "[-1, 1]", [f"{writer.form()} <= {writer.number(0, 0.3)}" for _ in range(size // 4)])


def simplex_quadratic(seed: int, low: float = -1, high: float = 1) -> str:
    writer = Writer(30, seed)
    return writer.model(writer.quadratic(low, high), "[0, 1]", [" + ".join(writer.names) + " = 1"])


def fit(size: int, count: int, loss: str) -> str:
    writer = Writer(size)
    return writer.model(
        " + ".join(loss.format(f"({writer.form()} + {writer.number()})") for _ in range(count)), "[-5, 5]"
    )


def endless() -> str:
    writer = Writer(20)
    terms = [f"sin(9*{a}*{b} + {writer.number()})" for a, b in zip(writer.names, writer.names[1:], strict=False)]
    return writer.model(" + ".join(terms), "[-3, 3]", [f"{writer.form()} <= 0" for _ in range(5)])


def shipping() -> str:
    """Twenty plants with concave costs serve 50 customers, which takes many subsets."""
    writer = Writer(1000)
    objective = " + ".join(f"{writer.number(2, 9)}*sqrt({x}) + {writer.number(0.3, 2)}*{x}" for x in writer.names)
    rows = [f"{' + '.join(writer.names[k::50])} = {writer.number(5, 40)}" for k in range(50)]
    rows += [f"{' + '.join(writer.names[k : k + 50])} <= {writer.number(50, 80)}" for k in range(0, 1000, 50)]
    return writer.model(objective, "[0, 40]", rows)


def planted(family: str, size: int, folder: pathlib.Path) -> str:
    path = folder / f"{family}-{size}.bch"
    if not path.exists():
        generate = [sys.executable, str(ROOT / "instances/generate_large.py"), "--size", str(size)]
        subprocess.run([*generate, "--folder", str(folder)], check=True)
    return path.read_text()


def runner(program: str, folder: pathlib.Path) -> Callable[..., dict[str, Any]]:
    def run(text: str, *flags: str) -> dict[str, Any]:
        path = folder / "model.bch"
        path.write_text(text)
        start = time.perf_counter()
        done = subprocess.run([program, path, "--json", "-", *flags], capture_output=True, check=False)
        return {**json.loads(done.stdout), "wall": time.perf_counter() - start, "progress": done.stderr.decode()}

    return run


def open_subsets(run: Callable[..., dict[str, Any]], seconds: int) -> tuple[int, int]:
    """Their number in the last line of progress, and the peak memory just after it."""
    result = run(shipping(), "--time-limit", str(seconds + 0.05))
    return int(result["progress"].splitlines()[-1].split()[2]), result["ranks"][0]["peak_memory_bytes"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--polybb", default="build/polybb")
    models = {f"convex quadratic, {n} variables, {n // 4} dense rows": convex_quadratic(n) for n in (50, 100, 200, 400)}
    models |= {f"indefinite quadratic on a 30-simplex, seed {seed}": simplex_quadratic(seed) for seed in (1, 2, 3)}
    models["the same with squares in [0, 2]"] = simplex_quadratic(1, 0, 2)
    models["least absolute deviations, 10 variables, 100 terms"] = fit(10, 100, "abs({})")
    models["logistic regression, 20 variables, 200 terms"] = fit(20, 200, "ln(1 + exp({}))")
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        run = runner(parser.parse_args().polybb, folder)
        for family in ("convex", "shipping", "forms", "chain"):
            models |= {f"{family}-{size}": planted(family, size, folder) for size in (1000, 3000, 10000)}
        for title, text in models.items():
            result = run(text, "--time-limit", "10")
            megabytes = result["ranks"][0]["peak_memory_bytes"] / 1e6
            print(
                f"{title}: {result['status']}, {result['subsets']} subsets, {result['wall']:.3f} s, {megabytes:.0f} MB"
            )

        limited = {"search": (endless(), 2.0), "set-up of a dense model": (convex_quadratic(800), 0.5)}
        limited |= {
            f"{family}-30000": (planted(family, 30000, folder), 1.5) for family in ("shipping", "forms", "chain")
        }
        for title, (text, limit) in limited.items():
            result = run(text, "--time-limit", str(limit))
            print(f"time limit of {limit} s, {title}: {result['status']} after {result['wall']:.3f} s")

        (few, small), (many, large) = open_subsets(run, 1), open_subsets(run, 15)
        print(f"bytes for an open subset of 1,000 variables: {(large - small) / (many - few):.0f}")


if __name__ == "__main__":
    main()
