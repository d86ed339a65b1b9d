#!/usr/bin/env python3
"""Write the models of instances/large, whose minima are known by construction, and their minima.tsv."""

import argparse
import pathlib
import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple


class Instance(NamedTuple):
    text: str
    minimum: Fraction


def model(comment: str, sides: Iterable[str], terms: Iterable[str], rows: Iterable[str]) -> str:
    variables = "".join(f"x{j} in {side};\n" for j, side in enumerate(sides))
    constraints = "".join(f"{row};\n" for row in rows)
    return (
        f"// {comment}\nvariables\n{variables}minimize\n" + " +\n".join(terms) + f";\nconstraints\n{constraints}end\n"
    )


def form(coefficients: dict[int, int]) -> str:
    return "".join(f"{value:+}*x{j}" for j, value in sorted(coefficients.items()))


def planted_rows(point: list[int], count: int, dice: random.Random) -> tuple[list[str], list[int]]:
    """Equations of about 20 nearby variables through `point`, and a combination of their normals."""
    rows, normal = [], [0] * len(point)
    for i in range(count):
        first = i * len(point) // count
        columns = {(first + dice.randrange(60)) % len(point) for _ in range(24)}
        coefficients = {j: dice.choice([-3, -2, -1, 1, 2, 3]) for j in sorted(columns)}
        multiplier = dice.choice([-1, 1])
        for j, value in coefficients.items():
            normal[j] += multiplier * value
        rows.append(f"{form(coefficients)} = {sum(value * point[j] for j, value in coefficients.items())}")
    return rows, normal


def separable_convex(size: int) -> Instance:
    """Each term is least at the planted point, but for a slope that the rows' multipliers cancel."""
    dice = random.Random(size)
    point = [dice.randint(1, 4) for _ in range(size)]
    rows, normal = planted_rows(point, size // 10, dice)
    shapes = ["(x{0}-{1})^2", "exp(x{0}-{1})-1-(x{0}-{1})", "x{0}/{1}-1-ln(x{0}/{1})"]
    terms = [dice.choice(shapes).format(j, point[j]) + f"{normal[j]:+}*x{j}" for j in range(size)]
    minimum = sum(slope * x for slope, x in zip(normal, point, strict=True))
    return Instance(
        model("Separable and convex, under sparse equations.", ["[0.5, 6]"] * size, terms, rows), Fraction(minimum)
    )


def concave_shipping(size: int) -> Instance:
    """Ten plants ship one unit to each customer. sqrt(x) >= x, so the cheapest plant alone is best for each."""
    dice = random.Random(size)
    costs = [(dice.randint(1, 9), dice.randint(1, 9)) for _ in range(size)]
    customers = [range(first, first + 10) for first in range(0, size, 10)]
    chosen = [min(arcs, key=lambda j: sum(costs[j])) for arcs in customers]
    rows = [f"{form(dict.fromkeys(arcs, 1))} = 1" for arcs in customers]
    rows += [
        f"{form(dict.fromkeys(range(p, size, 10), 1))} <= {sum(j % 10 == p for j in chosen) + 1}" for p in range(10)
    ]
    terms = [f"{a}*sqrt(x{j})+{b}*x{j}" for j, (a, b) in enumerate(costs)]
    text = model("Shipping with economies of scale.", ["[0, 2]"] * size, terms, rows)
    return Instance(text, Fraction(sum(sum(costs[j]) for j in chosen)))


def wavy_forms(size: int) -> Instance:
    """Three wavy functions of long forms, each least at the planted point, and a slope that the rows cancel."""
    dice = random.Random(size)
    point = [dice.randint(1, 4) for _ in range(size)]
    rows, normal = planted_rows(point, size // 20, dice)
    terms = [form({j: slope for j, slope in enumerate(normal) if slope})]
    for _ in range(3):
        weights = {j: dice.choice([-2, -1, 1, 2]) for j in range(size)}
        offset = f"({form(weights)}{-sum(weights[j] * x for j, x in enumerate(point)):+})/50"
        terms.append(f"({offset})^2/10-cos({offset})")
    minimum = sum(slope * x for slope, x in zip(normal, point, strict=True)) - 3
    return Instance(model("Nonconvex along three forms only.", ["[0, 5]"] * size, terms, rows), Fraction(minimum))


def squared_chain(size: int) -> Instance:
    """Rosenbrock's valley, with a row through its minimizer."""
    terms = [f"10*(x{j + 1}-x{j}^2)^2+(x{j}-1)^2" for j in range(size - 1)]
    rows = [f"{form(dict.fromkeys(range(size), 1))} <= {size}"]
    return Instance(model("A chain of curved valleys.", ["[-1, 2]"] * size, terms, rows), Fraction(0))


INSTANCES: dict[str, tuple[Callable[[int], Instance], int]] = {
    "convex": (separable_convex, 2000),
    "shipping": (concave_shipping, 1000),
    "forms": (wavy_forms, 500),
    "chain": (squared_chain, 1000),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=pathlib.Path, default=pathlib.Path(__file__).parent / "large")
    parser.add_argument("--size", type=int, help="variables of every model, a multiple of 20 from 100 on")
    arguments = parser.parse_args()
    if arguments.size is not None and (arguments.size < 100 or arguments.size % 20):
        parser.error("--size must be a multiple of 20, and at least 100")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    lines = ["name\tminimum\n"]
    for family, (generate, usual_size) in INSTANCES.items():
        size = arguments.size or usual_size
        instance = generate(size)
        (arguments.folder / f"{family}-{size}.bch").write_text(instance.text)
        lines.append(f"{family}-{size}\t{instance.minimum}\n")
    (arguments.folder / "minima.tsv").write_text("".join(lines))


if __name__ == "__main__":
    main()
