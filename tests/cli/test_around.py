"""Starts, cutoffs, targets, multipliers and advice, as a user meets them."""

import json
import unittest
from fractions import Fraction

from test_cli import RUGGED, SADDLE_NL, THIRD, Case

# A narrow well, on whose side the start has a value above -85.
NEEDLE = """variables x[6] in [0, 1];
minimize sum(i=1:5, sin(9*x(i)*x(i+1))) - 100*exp(-1e6*sum(i=1:6, (x(i) - i/7.3)^2));"""
WAVES = "variables x in [0, 9]; y in [0, 9]; minimize sin(x*y) + cos(3*x + y) + x/9;"
LARGE_CONVEX = "variables x[50] in [0, 9]; minimize sum(i=1:50, (x(i) - 2)^2); constraints sum(i=1:50, x(i)) <= 50; end"
BLOCKS = "variables x[8] in [0, 9]; minimize sum(i=1:4, sin(x(2*i)*x(2*i-1)) + cos(3*x(2*i) + x(2*i-1)) + x(2*i)/9);"
OPEN = "variables x; y; minimize x^4 + y^4 - 9*x*y + sin(3*x);"
DEFINED = "variables x in [0, 9]; t; maximize 1 - 2*t; constraints t >= sin(3*x) + x/9; end"
CIRCLE = "variables x in [-2, 2]; y in [-2, 2]; maximize x + 2*y; constraints x^2 + y^2 = 3; end"
EVERY_PATH = [(model, []) for model in (WAVES, LARGE_CONVEX, BLOCKS, OPEN, DEFINED, CIRCLE)]
EVERY_PATH += [(WAVES, ["--method", method]) for method in ("pbb", "sbb", "ibblc")]
EVERY_PATH += [(WAVES, ["--threads", "2", "--checkpoint", "threads.ckpt"])]


class Around(Case):
    def start(self, content):
        return "--start", self.write(content if isinstance(content, str) else json.dumps(content), "s.json")

    def test_a_start_is_polished(self):
        near = [i / 7.3 + 2e-4 for i in range(1, 7)]
        named = {f"x({i + 1})": value for i, value in enumerate(near)}
        for content in near, {"x": near}, named, {"status": "optimal", "x": named}:
            result = self.solve(NEEDLE, *self.start(content), "--target", "-93")
            self.assertEqual((result["status"], result["subsets"]), ("target", 0))

    def test_a_feasible_start_outlasts_any_limit_and_is_read_exactly(self):
        model = "variables x in [0, 1]; y in [0, 1]; minimize sin(99*x*y); constraints {}; end"
        for row, point in ("x + y = 0.3", [0.1, 0.2]), ("3*x + 7*y = 2", [1 / 3, 1 / 7]):
            result = self.solve(model.format(row), *self.start(point), "--time-limit", "0", code=1)
            self.assertEqual([float(value) for value in result["x"].values()], point)

    def test_partial_and_infeasible_starts_change_no_answer(self):
        for model, words in EVERY_PATH:
            plain = self.solve(model, *words)
            first = next(iter(plain["x"]))
            for content in {first: 1e30}, {first: None}, dict.fromkeys(plain["x"], -3):
                result = self.solve(model, *words, *self.start(content))
                self.assertEqual(result["status"], "optimal")
                self.assertAlmostEqual(result["upper_bound"], plain["upper_bound"], delta=2e-6)

    def test_a_result_may_replace_its_own_start(self):
        self.run_polybb(self.write("variables x in [0, 1]; minimize x; constraints x >= 2; end"), "--json", "r.json")
        for _ in range(2):
            self.run_polybb(self.write(THIRD), "--start", "r.json", "--json", "r.json")
        self.assertIn("overwrite", self.refusal("m.bch", "--start", "r.json", "--plot", "r.json"))

    def test_a_start_may_come_from_any_editor(self):
        names = {"x\u00e9": 0.25, "\U0001d465[a b]": -1.5}
        self.write(SADDLE_NL.replace("0 0\n0 0 0 0 0\nO0", "0 9\n0 0 0 0 0\nO0"), "m.nl")  # the longest name
        (self.folder / "m.col").write_text("\n".join(names) + "\n", encoding="utf-8")
        plain = json.dumps(names, ensure_ascii=False, indent=1).replace("\n", "\r\n")
        for content in json.dumps(names).encode(), plain.encode("utf-8-sig"), plain.encode("utf-16"):
            (self.folder / "s.json").write_bytes(content)
            done = self.run_polybb("m.nl", "--start", "s.json", "--target", "0", "--json", "-")
            self.assertEqual(json.loads(done.stdout)["x"], names)

    def test_a_bad_start_is_refused_at_its_place(self):
        for content, place, cause in [
            ("", "1:1", "must be JSON"),
            ("x = 1", "1:1", "must be JSON"),
            ('{"x": 1,\n "z": 2}', "2:2", "no variable 'z'"),
            ('{"x": 1, "x": 2}', "1:15", "has a value already"),
            ('{"x": "0.5"}', "1:7", "without quotes"),
            ('{"x": 0,5}', "1:9", "decimal comma"),
            ('{"x": NaN}', "1:7", "null for no value"),
            ('{"x": 1e999}', "1:7", "largest double"),
            ("{'x': 1}", "1:2", "double quotes"),
            ('{"x": 1 "y": 2}', "1:9", "expected ','"),
            ('{"x": 1', "1:8", "ends here"),
            ('{"x": 1} {}', "1:10", "end of the file"),
            ('{"x\\u12": 1}', "1:4", "hexadecimal"),
            ("[1, 2, 3]", "1:1", "2 variables"),
            ("[" * 99, "1:42", "nests deeper"),
            ('{"status": "optimal"}', "1:1", 'no field "x"'),
        ]:
            message = self.refusal(self.write(THIRD), *self.start(content))
            self.assertTrue(message.startswith(f"s.json:{place}: error:") and cause in message, message)

    def test_the_initial_values_of_an_nl_file_are_a_start(self):
        self.write(SADDLE_NL + "x2\n0 0.5\n1 -0.25\n", "m.nl")
        words = "m.nl", "--target", "0", "--json", "-"
        self.assertEqual(json.loads(self.run_polybb(*words).stdout)["x"], {"v0": 0.5, "v1": -0.25})
        self.assertEqual(json.loads(self.run_polybb(*words, *self.start([1, -1])).stdout)["x"], {"v0": 1, "v1": -1})

    def test_cutoffs_and_targets_on_every_path(self):
        for model, words in EVERY_PATH:
            with self.subTest(model=model, words=words):
                plain = self.solve(model, *words)
                sign = -1 if "maximize" in model else 1
                proved, attained = ("lower_bound", "upper_bound")[::sign]
                beyond, short = (f"{float(plain[attained]) + sign * step:.12f}" for step in (-0.01, 0.01))
                result = self.solve(model, *words, "--cutoff", beyond, "--all-minimizers")
                self.assertEqual((result["status"], result["minimizers"]), ("cutoff", []))
                self.assertTrue(sign * Fraction(beyond) <= sign * result[proved] <= sign * plain[attained])
                for goal in ["--cutoff", short], ["--target", beyond]:
                    result = self.solve(model, *words, *goal)
                    self.assertEqual(result["status"], "optimal")
                    self.assertAlmostEqual(result[attained], plain[attained], delta=2e-6)
                result = self.solve(model, *words, "--target", short)
                self.assertEqual(result["status"], "target")
                self.assertLessEqual(sign * result[attained], sign * Fraction(short))

    def test_a_cutoff_prunes_as_a_point_does(self):
        self.assertEqual(self.solve(RUGGED, "--cutoff", "-91.5")["subsets"], 1)

    def test_a_cutoff_at_the_optimum_ends_and_a_wide_gap_hides_none(self):
        model = "variables x in [0, 3]; minimize x^3 - 3*x + 2.1;"
        self.assertIn(self.solve(model, "--cutoff", "0.1")["status"], ("optimal", "cutoff"))
        self.assertEqual(self.solve(model, "--cutoff", "0.0999", "--abs-gap", "5")["status"], "cutoff")

    def test_a_loose_cutoff_hides_no_point(self):
        discs = "x^2 + y^2 <= 1; (x - 2)^2 + y^2 <= 1;"
        model = f"variables x in [-3, 3]; y in [-3, 3]; minimize x + y; constraints {discs} end"
        self.assert_optimum(self.solve(model, "--cutoff", "100"), 1)

    def test_the_printed_bound_proves_the_cutoff(self):
        for value in "0.1", "0.3", "0.123456789012345", "0.100000000000000005", "-1e-400":
            self.assertGreaterEqual(self.solve(THIRD, "--cutoff", value)["lower_bound"], Fraction(value))
            line = self.run_polybb("m.bch", "--cutoff", value).stdout.splitlines()[1]
            self.assertGreaterEqual(Fraction(line.split()[-1]), Fraction(value))
        self.assertEqual(self.solve(THIRD, "--cutoff", "inf", "--target", "-inf")["status"], "optimal")
        self.assertIn("--cutoff takes a number", self.refusal("m.bch", "--cutoff", "1,5"))

    def test_only_an_empty_linear_set_is_infeasible_under_a_cutoff(self):
        model = "variables x in [0, 1]; minimize x; constraints {} >= 2; end"
        self.assertEqual(self.solve(model.format("x"), "--cutoff", "5")["status"], "infeasible")
        self.assertEqual(self.solve(model.format("exp(x)"), "--cutoff", "0.5")["status"], "cutoff")

    def test_a_checkpoint_holds_beyond_its_cutoff(self):
        for model, words in EVERY_PATH[:-1]:
            with self.subTest(model=model, words=words):
                plain = self.solve(model, *words)
                sign = -1 if "maximize" in model else 1
                (self.folder / "c").unlink(missing_ok=True)
                resume = []
                for step in 3, 3, 5, 0.5:
                    cutoff = str(float(plain["upper_bound"]) - sign * step)
                    result = self.solve(model, *words, *resume, "--checkpoint", "c", "--cutoff", cutoff)
                    self.assertEqual(result["status"], "cutoff")
                    resume = ["--resume", "c"]
                result = self.solve(model, *words, *resume)
                self.assertEqual(result["status"], "optimal")
                self.assertAlmostEqual(result["upper_bound"], plain["upper_bound"], delta=2e-6)

    def test_multipliers_are_the_rates_of_the_optimum(self):
        """Each {} is a right side, which a second run raises a little."""
        box = "variables x in [-5, 5]; y in [-5, 5]; z in [0, 5];"
        for model in [
            box + "minimize x^2 + 2*y^2 + z; constraints x + y >= 3{}; x - y <= 9{}; 2*z >= 1{}; end",
            box + "maximize x*y + z; constraints x + 2*y <= 4{}; 3*x + 6*y <= 13{}; x >= 0{}; z - x = 1{}; end",
            box + "minimize x + 2*y + z; constraints x^2 + y^2 = 3{}; exp(z) >= 3 + x{}; end",
            box + "minimize max(x, 2*y) + abs(z - 1); constraints x + y + z/9 >= 3{}; end",
            box + "minimize sqrt(z) - x + y^2; constraints abs(y) + x - z/9 <= 1{}; end",
            box + "t; maximize 3 - 2*t; constraints 4*t >= x^2 + y^2{}; x + y >= 1{}; t <= 9{}; end",
            "variables x; y; minimize -x - 3*y; vertices (0, 0); (2, 0); (0, 1); constraints y <= 0.5{}; end",
            "variables x[60] in [0, 9]; minimize sum(i=1:60, (x(i) - i/9)^2); constraints sum(i=1:60, x(i)) = 50{}; "
            "x(60) - x(1) <= 2{}; end",
        ]:
            count = model.count("{}")
            base = self.solve(model.format(*[""] * count), "--abs-gap", "1e-9")
            self.assertEqual(len(base["multipliers"]), count)
            for k, multiplier in enumerate(base["multipliers"]):
                raised = self.solve(model.format(*[" + 1e-4" * (i == k) for i in range(count)]), "--abs-gap", "1e-9")
                rate = (raised["upper_bound"] - base["upper_bound"]) * 10**4
                self.assertAlmostEqual(float(multiplier), float(rate), delta=1e-3, msg=model)

    def test_multipliers_of_rows_that_repeat_have_their_signs_and_their_sum(self):
        model = "variables x; y; minimize x^2 + y^2; constraints x + y <= 2; x + y >= 2; 2*x + 2*y >= 4; end"
        at_most, at_least, doubled = self.solve(model)["multipliers"]
        self.assertTrue(at_most == 0 and at_least >= 0 and doubled >= 0)
        self.assertAlmostEqual(at_least + 2 * doubled, 2, places=3)
        self.assertEqual(self.solve(WAVES)["multipliers"], [])
        self.assertIsNone(self.solve(model.replace("<= 2", "<= 1"))["multipliers"])

    def notes(self, model, *words):
        return " | ".join(self.solve(model, *words, code=1)["notes"])

    def test_advice_names_the_place_of_a_term(self):
        model = RUGGED.replace("minimize", "minimize\n  40*cos(x(1)*x(2)) +")
        self.assertIn("cos(x(1)*x(2)) (m.bch:2:6)", self.notes(model, "--subset-limit", "3"))

    def test_advice_leaves_out_what_was_done(self):
        model = "variables x in [0, 2]; y in [0, 2]; minimize x; constraints\n exp(x*y) - exp(y*x + 1e-9) >= 1e-6; end"
        notes = self.notes(model, "--subset-limit", "9")
        self.assertTrue("--relax" in notes and "--start" in notes and "(m.bch:2:2)" in notes, notes)
        notes = self.notes(model, "--subset-limit", "9", "--relax", "1e-9", *self.start([1, 1]))
        self.assertNotIn("--start", notes)
        self.assertNotRegex(notes, r"--relax (?!4e-06)")  # only a value that would do more
        self.assertNotIn("--threads", self.notes(RUGGED, "--time-limit", "0.5", "--threads", "2"))

    def test_advice_suggests_no_longer_run_for_a_bound_that_stands_still(self):
        self.assertIn("a higher --subset-limit", self.notes(WAVES, "--method", "pbb", "--subset-limit", "30"))
        notes = self.notes(RUGGED, "--method", "ibblc", "--subset-limit", "2000")
        self.assertTrue("stopped moving" in notes and "higher" not in notes, notes)

    def test_advice_names_a_size_limit(self):
        model = "variables x[1100] in [-5, 5]; minimize sum(i=2:1100, sin(x(i)*x(i-1) + x(1) + i));"
        self.assertIn("the convex relaxations (up to 1000 variables)", self.notes(model, "--subset-limit", "1"))
        self.assertNotIn("switched off", self.notes(RUGGED, "--subset-limit", "1"))

    def test_a_debug_solution_may_lie_on_an_irrational_inequality(self):
        model = "variables x in [0, 2]; y in [0, 2]; minimize (x - 2)^2 + y^2; constraints pi*x <= pi*y; end"
        result = self.solve(model, "--debug-solution", self.write("x = 1\ny = 1\n", "best.txt"))
        self.assertIn("No rule wrongly cut off the debug solution.", result["notes"])


if __name__ == "__main__":
    unittest.main()
