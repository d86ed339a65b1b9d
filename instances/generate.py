#!/usr/bin/env python3
"""Write benchmark models over polytopes whose global minimum is known by construction.

    generate.py cutcube 8 --face 3 --seed 5 > model.bch
    generate.py cutcube 8 --tangle > harder.bch
    generate.py --graded instances/graded
    generate.py --tangled instances/tangled
    generate.py --scaling instances/scaling

docs/internals/instances.md describes the families and proves the minimum.
"""

import argparse
import math
import random
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

Vector = list[Fraction]

GRADED_DIMENSIONS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16, 20, 30)
TANGLED_DIMENSIONS = (4, 5, 6, 8, 10, 12, 16, 20)


class Draws:
    """Seeded choices. They use only random(), whose sequence Python keeps from one version to the next."""

    def __init__(self, seed: str) -> None:
        self.source = random.Random(seed)

    def integer(self, least: int, most: int) -> int:
        return least + int(self.source.random() * (most - least + 1))

    def hundredths(self, least: int, most: int) -> Fraction:
        return Fraction(self.integer(least, most), 100)

    def sign(self) -> int:
        return 2 * self.integer(0, 1) - 1

    def shuffled(self, count: int) -> list[int]:
        return sorted(range(count), key=lambda _: self.source.random())

    def weights(self, count: int) -> Vector:
        """Positive decimals that sum to 1."""
        shares = [self.integer(20, 100) for _ in range(count)]
        weights = [Fraction(1000 * share // sum(shares), 1000) for share in shares[1:]]
        return [1 - sum(weights, Fraction(0)), *weights]


@dataclass
class Row:
    coefficients: Vector
    relation: str
    bound: Fraction


@dataclass
class Construction:
    """A polytope, a point of it, and a slope with slope.(x - point) >= 0 on the whole polytope."""

    point: Vector
    slope: Vector
    bounds: list[tuple[Fraction, Fraction]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    vertices: list[Vector] = field(default_factory=list)

    def add_row(self, coefficients: Vector, relation: str, draws: Draws) -> None:
        """Add a row through the point, and push the slope against it."""
        self.rows.append(Row(coefficients, relation, dot(coefficients, self.point)))
        push = draws.hundredths(5, 20)
        self.slope = [s - push * c for s, c in zip(self.slope, coefficients, strict=True)]


def dot(a: Sequence[Fraction], b: Sequence[Fraction]) -> Fraction:
    return sum((x * y for x, y in zip(a, b, strict=True)), Fraction(0))


def zeros(count: int) -> Vector:
    return [Fraction(0)] * count


def rank(rows: list[Vector]) -> int:
    found = 0
    while rows := [row for row in rows if any(row)]:
        pivot, *rest = rows
        column = next(j for j, value in enumerate(pivot) if value)
        rows = [[x - row[column] / pivot[column] * p for x, p in zip(row, pivot, strict=True)] for row in rest]
        found += 1
    return found


def simplex(dimension: int, face: int, draws: Draws) -> Construction:
    """x >= 0 and one tilted row. The face lies in that row's facet."""
    lengths = [Fraction(("2", "2.5", "3.125", "4")[draws.integer(0, 3)]) for _ in range(dimension)]
    support = draws.shuffled(dimension)[: face + 1]
    made = Construction(zeros(dimension), zeros(dimension), [(Fraction(0), length) for length in lengths])
    for i, weight in zip(support, draws.weights(face + 1), strict=False):
        made.point[i] = weight * lengths[i]
    for i in sorted(set(range(dimension)) - set(support)):
        made.slope[i] = draws.hundredths(20, 60)
    row = [1 / length for length in lengths]
    if face < dimension:
        made.add_row(row, "<=", draws)
    else:
        made.rows.append(Row(row, "<=", Fraction(1)))
    return made


def cross(dimension: int, face: int, draws: Draws) -> Construction:
    """The convex hull of 2 * dimension points on the axes: 2^dimension facets, and no simple vertex above 2."""
    radii = [Fraction(("2", "2.5")[draws.integer(0, 1)]) for _ in range(dimension)]
    made = Construction(zeros(dimension), zeros(dimension))
    for i, radius in enumerate(radii):
        made.vertices += [[sign * radius * (j == i) for j in range(dimension)] for sign in (1, -1)]
    push = draws.hundredths(40, 90) if face < dimension else 0
    for i, weight in zip(draws.shuffled(dimension)[: face + 1], draws.weights(face + 1), strict=False):
        sign = draws.sign()
        made.point[i] = sign * weight * radii[i]
        made.slope[i] = -sign * push / radii[i]
    return made


def cutcube(dimension: int, face: int, draws: Draws) -> Construction:
    """[0, 2]^dimension cut by dense rows. Cuts come before bounds in forming the face."""
    cuts = (dimension + 1) // 2
    tight = min(cuts, dimension - face)
    order = draws.shuffled(dimension)
    free = order[: face + tight]
    point = [1 + draws.sign() * draws.hundredths(15, 80) for _ in range(dimension)]
    made = Construction(point, zeros(dimension), [(Fraction(0), Fraction(2))] * dimension)
    for i in order[face + tight :]:
        inward = draws.sign()
        point[i] = Fraction(1 - inward)
        made.slope[i] = inward * draws.hundredths(20, 60)
    while len(made.rows) < cuts:
        row = [Fraction(draws.sign() * draws.integer(1, 9), 10) for _ in range(dimension)]
        # Each cut keeps the cube's centre strictly inside, so the polytope has full dimension.
        beyond_centre = dot(row, point) - sum(row)
        if beyond_centre <= 0:
            continue
        if len(made.rows) >= tight:
            made.rows.append(Row(row, "<=", dot(row, point) + draws.hundredths(10, 30)))
        elif rank([[r[i] for i in free] for r in [row, *(old.coefficients for old in made.rows)]]) > len(made.rows):
            made.add_row(row, "<=", draws)
    return made


def transport(dimension: int, face: int, draws: Draws) -> Construction:
    """Nonnegative tables with given row and column sums, as square as the dimension allows."""
    height = 1 + max(d for d in range(1, math.isqrt(dimension) + 1) if dimension % d == 0)
    width = 1 + dimension // (height - 1)
    # A staircase is a spanning tree, and so the support of a vertex. Each further cell adds a dimension.
    support = [0]
    moves = [width] * (height - 1) + [1] * (width - 1)
    for k in draws.shuffled(len(moves)):
        support.append(support[-1] + moves[k])
    size = height * width
    support += [cell for cell in draws.shuffled(size) if cell not in support][:face]
    point = [draws.hundredths(40, 120) * (cell in support) for cell in range(size)]
    slope = [draws.hundredths(20, 60) * (cell not in support) for cell in range(size)]
    made = Construction(point, slope)
    for i in range(height):
        made.add_row([Fraction(cell // width == i) for cell in range(size)], "=", draws)
    for j in range(width):
        made.add_row([Fraction(cell % width == j) for cell in range(size)], "=", draws)
    sums = [row.bound for row in made.rows]
    made.bounds = [(Fraction(0), min(sums[cell // width], sums[height + cell % width])) for cell in range(size)]
    return made


def tilted(dimension: int, face: int, draws: Draws) -> Construction:
    """A cut cube in a space of half as many dimensions again, parallel to no axis."""
    made = cutcube(dimension, face, draws)
    extra = (dimension + 1) // 2
    mixes = [[draws.sign() * draws.hundredths(10, 50) for _ in range(dimension)] for _ in range(extra)]
    made.point += [dot(mix, made.point) for mix in mixes]
    made.slope += zeros(extra)
    for row in made.rows:
        row.coefficients += zeros(extra)
    for k, mix in enumerate(mixes):
        made.bounds.append(
            (2 * sum((c for c in mix if c < 0), Fraction(0)), 2 * sum((c for c in mix if c > 0), Fraction(0)))
        )
        made.add_row(mix + [Fraction(-(j == k)) for j in range(extra)], "=", draws)
    return made


FAMILIES: dict[str, Callable[[int, int, Draws], Construction]] = {
    family.__name__: family for family in (simplex, cross, cutcube, transport, tilted)
}


def decimal(value: Fraction) -> str:
    """The exact digits. Every number made here has few."""
    text = format(Decimal(value.numerator) / value.denominator, "f")
    if Fraction(text) != value:
        raise ValueError(f"{value} is no short decimal")
    return text


def combination(terms: Sequence[tuple[Fraction, str]]) -> str:
    """The sum of coefficient * factor, where an empty factor stands for 1."""
    text = ""
    for coefficient, factor in terms:
        if coefficient:
            size = "" if abs(coefficient) == 1 and factor else decimal(abs(coefficient))
            text += f" {'-' if coefficient < 0 else '+'} {'*'.join(filter(None, (size, factor)))}"
    return text[3:] if text.startswith(" +") else "-" + text[3:]


def objective(made: Construction, minimum: Fraction, draws: Draws, tangle: bool) -> list[str]:
    """One line for each variable.

    With y = x - point and u = sin(frequency * y), the function is
        minimum + slope.y + sum(bowl * y^2) + sum(u_i^2 + coupling_i * u_i * u_next).
    Couplings below 1 keep the last sum nonnegative, which interval arithmetic does not see. It vanishes on a whole
    lattice, and so makes local minima.

    With `tangle`, each coupling is also multiplied by the cosine of one of three linear forms in all variables. The sum
    stays nonnegative, but is no longer a quadratic form in u, and no longer sparse.
    """
    count = len(made.point)
    offsets = [combination([(Fraction(1), f"x{i + 1}"), (-p, "")]) for i, p in enumerate(made.point)]
    offsets = [f"({offset})" if " " in offset else offset for offset in offsets]
    waves = [f"sin({decimal(draws.hundredths(300, 500))}*{offset})" for offset in offsets]
    forms = [[(draws.sign() * draws.hundredths(5, 25), f"x{j + 1}") for j in range(count)] for _ in range(3 * tangle)]
    factors = [f"*cos({combination(form)})" for form in forms] or [""]
    lines = []
    for i in range(count):
        terms = [
            (Fraction(1), f"{waves[i]}^2"),
            (
                draws.sign() * draws.hundredths(50, 90),
                f"{waves[i]}*{waves[(i + 1) % count]}{factors[i % len(factors)]}",
            ),
            (draws.hundredths(20, 40), f"{offsets[i]}^2"),
            (made.slope[i], f"x{i + 1}"),
        ]
        if i == count - 1:
            terms.append((minimum - dot(made.slope, made.point), ""))
        lines.append(("+ " if i else "") + combination(terms))
    return lines


@dataclass
class Instance:
    name: str
    text: str
    minimum: Fraction
    minimizer: Vector


def generate(family: str, dimension: int, face: int, seed: int, tangle: bool = False) -> Instance:
    """A model over a polytope of the given dimension, with its only minimizer inside a face of dimension `face`."""
    draws = Draws(f"{family} {dimension} {face} {seed}")
    made = FAMILIES[family](dimension, face, draws)
    minimum = draws.hundredths(-500, 500)
    names = [f"x{i + 1}" for i in range(len(made.point))]
    ranges = [f" in [{decimal(lower)}, {decimal(upper)}]" for lower, upper in made.bounds] or [""] * len(names)
    lines = [
        f"// generate.py {family} {dimension} --face {face} --seed {seed}{' --tangle' * tangle}",
        f"// The minimum is {decimal(minimum)}, at ({', '.join(map(decimal, made.point))}).",
        "variables",
        *(f"  {name}{limits};" for name, limits in zip(names, ranges, strict=True)),
        "minimize",
        "  " + "\n  ".join(objective(made, minimum, draws, tangle)) + ";",
    ]
    if made.vertices:
        lines += ["vertices", *(f"  ({', '.join(map(decimal, vertex))});" for vertex in made.vertices)]
    if made.rows:
        lines.append("constraints")
    for row in made.rows:
        left = combination(list(zip(row.coefficients, names, strict=True)))
        lines.append(f"  {left} {row.relation} {decimal(row.bound)};")
    place = "vertex" if face == 0 else "inside" if face == dimension else f"face{face}"
    name = f"{'tangled-' * tangle}{family}-{dimension:02}-{place}"
    return Instance(name, "\n".join([*lines, "end", ""]), minimum, made.point)


def graded_set(dimensions: Sequence[int], tangle: bool) -> list[Instance]:
    """Every family in every dimension. The minimizer's place rotates: vertex, middle face, inside."""
    return [
        generate(family, dimension, (0, dimension // 2, dimension)[(f + d) % 3], seed=1, tangle=tangle)
        for f, family in enumerate(FAMILIES)
        for d, dimension in enumerate(dimensions)
    ]


def scaling_set() -> list[Instance]:
    """For slurm/scaling.py. estimate_size.py gives each some seconds on the ranks in its name."""
    sizes = {64: 11, 1024: 13}
    return [replace(generate("cutcube", m, m, 1, tangle=True), name=f"ranks-{ranks}") for ranks, m in sizes.items()]


def write_set(instances: list[Instance], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    table = ["name\tstatus\toptimum\tminimizers\tmessage\n"]
    for instance in instances:
        (folder / f"{instance.name}.bch").write_text(instance.text)
        point = ",".join(map(decimal, instance.minimizer))
        table.append(f"{instance.name}\toptimal\t{decimal(instance.minimum)}\t{point}\t-\n")
    (folder / "expected.tsv").write_text("".join(table))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("family", nargs="?", choices=FAMILIES)
    parser.add_argument("dimension", nargs="?", type=int, help="of the polytope, from 2 to 100")
    parser.add_argument(
        "--face", type=int, help="dimension of the face with the minimizer: 0 for a vertex (default: inside)"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tangle", action="store_true", help="couple all variables, which makes the model far harder")
    sets = parser.add_mutually_exclusive_group()
    sets.add_argument("--graded", type=Path, metavar="FOLDER", help="write the graded set and its expected.tsv")
    sets.add_argument("--tangled", type=Path, metavar="FOLDER", help="the same for its harder form")
    sets.add_argument("--scaling", type=Path, metavar="FOLDER", help="the same for the scaling experiment's models")
    args = parser.parse_args()
    if folder := args.graded or args.tangled or args.scaling:
        if args.family:
            parser.error("--graded, --tangled and --scaling write whole sets; leave out the family and dimension")
        dimensions = TANGLED_DIMENSIONS if args.tangled else GRADED_DIMENSIONS
        try:
            write_set(scaling_set() if args.scaling else graded_set(dimensions, bool(args.tangled)), folder)
        except OSError as error:
            parser.error(f"cannot write to {folder}: {error.strerror}")
        return
    if args.dimension is None or not 2 <= args.dimension <= 100:
        parser.error("give a family and a dimension from 2 to 100, or --graded FOLDER")
    face = args.dimension if args.face is None else args.face
    if not 0 <= face <= args.dimension:
        parser.error(f"--face must lie between 0 and the dimension, {args.dimension}")
    sys.stdout.write(generate(args.family, args.dimension, face, args.seed, args.tangle).text)


if __name__ == "__main__":
    main()
