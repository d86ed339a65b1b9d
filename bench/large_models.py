#!/usr/bin/env python3
"""Time the default method on seeded large models, and measure its memory and how well it keeps limits."""

import argparse
import json
import pathlib
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from typing import Any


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


def runner(program: str, folder: pathlib.Path) -> Callable[..., dict[str, Any]]:
    def run(text: str, *flags: str) -> dict[str, Any]:
        path = folder / "model.bch"
        path.write_text(text)
        start = time.perf_counter()
        done = subprocess.run([program, path, "--json", "-", *flags], capture_output=True, check=False)
        return {**json.loads(done.stdout), "wall": time.perf_counter() - start}

    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--polybb", default="build/polybb")
    models = {f"convex quadratic, {n} variables, {n // 4} dense rows": convex_quadratic(n) for n in (50, 100, 200, 400)}
    models |= {f"indefinite quadratic on a 30-simplex, seed {seed}": simplex_quadratic(seed) for seed in (1, 2, 3)}
    models["the same with squares in [0, 2]"] = simplex_quadratic(1, 0, 2)
    models["least absolute deviations, 10 variables, 100 terms"] = fit(10, 100, "abs({})")
    models["logistic regression, 20 variables, 200 terms"] = fit(20, 200, "ln(1 + exp({}))")
    with tempfile.TemporaryDirectory() as folder:
        run = runner(parser.parse_args().polybb, pathlib.Path(folder))
        for name, text in models.items():
            result = run(text, "--time-limit", "10")
            print(f"{name}: {result['status']}, {result['subsets']} subsets, {result['wall']:.3f} s")

        for name, text, limit in (("search", endless(), 2), ("set-up", convex_quadratic(800), 1)):
            result = run(text, "--time-limit", str(limit))
            print(f"time limit of {limit} s, during the {name}: {result['status']} after {result['wall']:.3f} s")

        # The final list counts the open subsets; it takes memory itself, so the peak comes from runs without it.
        few, many = (run(endless(), "--subset-limit", str(count), "--all-minimizers") for count in (2000, 20000))
        grown = [
            run(endless(), "--subset-limit", str(count))["ranks"][0]["peak_memory_bytes"] for count in (2000, 20000)
        ]
        added = len(many["minimizers"]) - len(few["minimizers"])
        print(f"bytes for an open subset of 20 variables: {(grown[1] - grown[0]) / added:.0f}")


if __name__ == "__main__":
    main()
