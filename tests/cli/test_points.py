"""Large and convex models with constraints, and runs that have no proved point."""

import json
import math
import random
import subprocess
import unittest
from fractions import Fraction

from test_cli import POLYBB, Case

# The three shares add up to 0.99999.
ROUNDED = """variables x in [0, 1]; y in [0, 1]; z in [0, 1]; w in [0, 9];
maximize x + w - w^2;
constraints
  x^2 = 0.3333;
  y^2 = 0.3333;
  z^2 = 0.33339;
  w*x <= 7;
  x^2 + y^2 + z^2 = 1;
end"""
TOUCHING = "variables x in [0, 2]; minimize x; constraints\nsin(x)^2 = 0.5;\ncos(x)^2 = 0.5; end"


def successes(result, name):
    return sum(rule["successes"] for rule in result["statistics"]["rules"] if rule["name"] == name)


class Points(Case):
    def assert_brackets(self, result, optimum):
        self.assertEqual(result["status"], "optimal")
        self.assertLessEqual(float(result["lower_bound"]), optimum + 1e-11)
        self.assertGreaterEqual(float(result["upper_bound"]), optimum - 1e-11)

    def test_rounded_data_are_blamed_and_the_advice_works(self):
        for words in [], ["--threads", "2"]:
            result = self.solve(ROUNDED, *words)
            self.assertEqual((result["status"], result["x"]), ("infeasible", None))
            unproved = result["unproved_point"]
            x, y, z, w = (Fraction(value) for value in unproved["coordinates"].values())
            misses = x * x - Fraction("0.3333"), y * y - Fraction("0.3333"), z * z - Fraction("0.33339")
            worst = max(abs(miss) for miss in (*misses, x * x + y * y + z * z - 1))
            self.assertAlmostEqual(float(unproved["violation"]), float(worst), delta=1e-14)
            self.assertLess(worst, 2e-5)
            self.assertAlmostEqual(float(unproved["value"]), float(x + w - w * w), delta=1e-12)
            self.assertAlmostEqual(float(unproved["value"]), math.sqrt(1 / 3) + 0.25, delta=1e-3)
            (note,) = (note for note in result["notes"] if "at fault" in note)
            self.assertEqual([line for line in range(1, 10) if f".bch:{line}:" in note], [4, 5, 6, 8])
        relax = note.split("--relax ")[1].split()[0]
        relaxed = self.solve(ROUNDED, "--relax", relax)
        self.assertEqual(relaxed["status"], "optimal")
        self.assertNotIn("unproved_point", relaxed)

    def test_a_point_that_cannot_be_proved_is_never_x(self):
        result = self.solve(TOUCHING, code=1)
        self.assertIsNone(result["x"])
        self.assertIsNone(result["upper_bound"])
        self.assertAlmostEqual(float(result["unproved_point"]["coordinates"]["x"]), math.pi / 4)
        (note,) = (note for note in result["notes"] if "at fault" in note)
        self.assertIn(".bch:2:", note)
        self.assertIn(".bch:3:", note)
        self.assertIn("NOT proved feasible", self.run_polybb(self.write(TOUCHING), code=1).stdout)

    def test_a_slight_linear_conflict_has_a_point_and_a_gross_one_has_none(self):
        model = "variables x in [0, 1]; y in [0, 1]; minimize x*x - y; constraints {}; end"
        slight = self.solve(model.format("x + y = 1; 3*x = 1; y = 0.666667"))
        self.assertEqual(slight["status"], "infeasible")
        self.assertLess(slight["unproved_point"]["violation"], 2e-6)
        for rows in "x + y >= 3", "x*y >= 2":
            self.assertNotIn("unproved_point", self.solve(model.format(rows)))

    def test_convex_constraints_take_the_convex_path(self):
        """Minimizers are planted: at x = 1 the objective's slopes are those of the constraints, times multipliers."""
        for seed in range(40):
            dice = random.Random(seed)
            slopes, rows = [0] * 40, []
            for _ in range(dice.randint(1, 25)):
                i, j = dice.sample(range(40), 2)
                a, b = f"x({i + 1})", f"x({j + 1})"
                body, by_a, by_b = dice.choice(
                    [
                        (f"{a}^2 + {b}^2 - 2", 2, 2),
                        (f"exp({a} - {b}) - 1", 1, -1),
                        (f"{a} - 1 - ln({b})", 1, -1),
                        (f"{a}^2 - {b}", 2, -1),
                    ]
                )
                price = dice.choice([0, 1, 2])
                slopes[i] += price * by_a
                slopes[j] += price * by_b
                rows.append(f"{body} = 0" if price and dice.random() < 0.3 else f"{body} <= {0 if price else 1}")
            terms = " + ".join(f"(x({i + 1}) - 1)^2 - ({slope})*(x({i + 1}) - 1)" for i, slope in enumerate(slopes))
            side = dice.choice(["[0.1, 3]", "[0.1, +oo]"])
            model = f"variables x[40] in {side}; minimize {terms}; constraints {'; '.join(rows)}; end"
            result = self.solve(model, "--statistics")
            self.assert_brackets(result, 0)
            self.assertGreater(successes(result, "tangent bound"), 0, seed)

    def test_an_equation_on_its_concave_side_is_not_taken_for_convex(self):
        """The descent ends at the local minimizer x = 1; the global one is x = -1.1."""
        model = """variables x[40] in [-1.1, 3]; y[40] in [0, 9]; minimize sum(i=1:40, x(i)/9 + (y(i) + 1)^2/100);
        constraints for i=1:40; x(i)^2 - y(i) = 1; end; end"""
        self.assert_brackets(self.solve(model), 40 * (1.1**4 / 100 - 1.1 / 9))

    def test_a_solution_within_a_few_doubles_of_its_bound(self):
        """The fourth root of 3 is 1.31607401295249246..., and 5^-1.5 is 0.08944271909999158785..."""
        model = """variables k in [{}]; c in [{}, 2]; x[30] in [0, 1];
        minimize c*c + sum(i=1:30, x(i)*c); constraints {}; end"""
        for base, power, inside, outside in (
            ("3, 3", "0.25", "1.3160740129524922", "1.31607401295249247"),
            ("5, 5", "(-1.5)", "0.08944271909999156", "0.08944271909999158786"),
        ):
            equation = f"c = k^{power}"
            self.assertEqual(self.solve(model.format(base, inside, equation))["status"], "optimal")
            words = [self.write(model.format(base, outside, equation)), "--json", "-", "--subset-limit", "50"]
            done = subprocess.run([POLYBB, *words], cwd=self.folder, capture_output=True, text=True)
            self.assertIsNone(json.loads(done.stdout)["x"])

    def test_a_row_whose_integers_overflow_doubles(self):
        primes = [p for p in range(1000, 2500) if all(p % k for k in range(2, 50))]
        terms = " + ".join(f"x({i + 1})/{p}" for i, p in enumerate(primes))
        size = len(primes)
        model = f"variables x[{size}] in [0, 9]; minimize sum(i=1:{size}, x(i)^2); constraints {terms} >= 0.1; end"
        result = self.solve(model, "--statistics")
        self.assert_brackets(result, 0.01 / sum(1 / p**2 for p in primes))
        self.assertGreater(successes(result, "tangent bound"), 0)

    def test_rows_that_are_too_dense_to_factor(self):
        """The minimizer x = 1 is planted: the slopes there are a combination of the rows."""
        dice = random.Random(1)
        size, rows, centres = 9000, [], [1] * 9000
        for _ in range(size // 2):
            terms, price = {j: dice.randint(1, 9) for j in dice.sample(range(size), 4)}, dice.choice([-1, 1])
            rows.append(" + ".join(f"{w}*x({j + 1})" for j, w in terms.items()) + f" = {sum(terms.values())}")
            for j, weight in terms.items():
                centres[j] += price * weight
        squares = " + ".join(f"(x({j + 1}) - ({centre}))^2" for j, centre in enumerate(centres))
        model = f"variables x[{size}] in [0, 10]; minimize {squares}; constraints {'; '.join(rows)}; end"
        result = self.solve(model, "--rel-gap", "1e-8")
        self.assert_brackets(result, sum((centre - 1) ** 2 for centre in centres))
        self.assertIn("x_box", result)

    def test_a_linear_cost_on_a_large_hull_is_least_at_a_listed_point(self):
        dice = random.Random(2)
        points = [(a, b, a * a + b * b) for a in range(-12, 13) for b in range(-12, 13)]
        listed = "".join(f"{point};" for point in points)
        for _ in range(4):
            cost = [dice.randint(-20, 20), dice.randint(-20, 20), dice.choice([-1, 1, 2])]
            objective = " + ".join(f"({c})*x({i + 1})" for i, c in enumerate(cost))
            result = self.solve(f"variables x[3]; minimize {objective}; vertices {listed} end")
            self.assert_brackets(result, min(sum(c * x for c, x in zip(cost, p, strict=True)) for p in points))


if __name__ == "__main__":
    unittest.main()
