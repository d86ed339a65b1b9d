"""The generator of benchmark models, and the script that reruns the paper's table."""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "instances"))
generate = importlib.import_module("generate")


def run(script, *arguments):
    return subprocess.run([sys.executable, "-B", ROOT / script, *arguments], capture_output=True, text=True)


def tight_normals(test, made):
    """The normals of the constraints that hold with equality at the point, which must be feasible."""
    normals = []
    for i, (lower, upper) in enumerate(made.bounds):
        test.assertTrue(lower <= made.point[i] <= upper)
        if made.point[i] in (lower, upper):
            normals.append([Fraction(j == i) for j in range(len(made.point))])
    for row in made.rows:
        slack = row.bound - generate.dot(row.coefficients, made.point)
        test.assertTrue(slack == 0 if row.relation == "=" else slack >= 0)
        if slack == 0:
            normals.append(row.coefficients)
    return normals


class Generator(unittest.TestCase):
    def test_the_shipped_set_is_what_it_writes(self):
        def contents(folder):
            return {path.name: path.read_text() for path in Path(folder).iterdir()}

        for name in ("graded", "tangled", "scaling"):
            with tempfile.TemporaryDirectory() as folder:
                self.assertEqual(run("instances/generate.py", f"--{name}", folder).returncode, 0)
                self.assertEqual(contents(folder), contents(ROOT / "instances" / name))

    def test_the_minimizer_lies_inside_a_face_of_the_chosen_dimension(self):
        for family in ("simplex", "cutcube", "transport", "tilted"):
            for dimension, face in [(m, k) for m in range(2, 8) for k in range(m + 1)] + [(30, 11)]:
                with self.subTest(family=family, dimension=dimension, face=face):
                    made = generate.FAMILIES[family](dimension, face, generate.Draws(f"{dimension} {face}"))
                    normals = tight_normals(self, made)
                    self.assertEqual(len(made.point) - generate.rank(normals), face)
                    self.assertEqual(generate.rank([*normals, made.slope]), generate.rank(normals))
                    equations = [row.coefficients for row in made.rows if row.relation == "="]
                    self.assertEqual(len(made.point) - generate.rank(equations), dimension)

    def test_the_slope_exposes_the_chosen_face_of_a_cross_polytope(self):
        for face in range(7):
            made = generate.cross(6, face, generate.Draws(str(face)))
            heights = [generate.dot(made.slope, v) - generate.dot(made.slope, made.point) for v in made.vertices]
            self.assertEqual(min(heights), 0)
            self.assertEqual(heights.count(0), face + 1 if face < 6 else 12)

    def test_bad_arguments_are_explained(self):
        for arguments, cause in ((["cross", "1"], "from 2 to 100"), (["cross", "3", "--face", "4"], "--face must")):
            done = run("instances/generate.py", *arguments)
            self.assertEqual(done.returncode, 2)
            self.assertIn(cause, done.stderr)


class Estimate(unittest.TestCase):
    def test_a_thinned_search_gives_about_the_size_of_the_whole(self):
        model, polybb = ROOT / "instances/tangled/tangled-cutcube-06-face3.bch", os.environ["POLYBB"]
        subsets = json.loads(subprocess.check_output([polybb, model, "--json", "-"]))["subsets"]
        done = run("instances/estimate_size.py", model, "--polybb", polybb, "--stage", "40")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertTrue(subsets / 2 < int(done.stdout.split()[1]) < 2 * subsets, (subsets, done.stdout))


class Table(unittest.TestCase):
    def test_it_has_a_row_for_each_model_and_replaces_only_its_block(self):
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "page.md")
            page.write_text("before\n<!-- table 4 -->\nstale\n<!-- end of table 4 -->\nafter\n")
            solver = f"{os.environ['POLYBB']} --subset-limit 3000"
            done = run("bench/paper.py", "table", "--into", page, "--polybb", solver, "--limit", "60")
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual(
                page.read_text(), f"before\n<!-- table 4 -->\n{done.stdout}<!-- end of table 4 -->\nafter\n"
            )
        rows = [line.split(" | ")[:2] for line in done.stdout.splitlines()[2:12]]
        self.assertEqual(
            rows[:6],
            [
                ["| 2Pol", "vertex"],
                ["| 3PolIn", "inside"],
                ["| 3PolF2", "2-face"],
                ["| 3PolF3", "2-face"],
                ["| 3PolE8", "edge"],
                ["| 3PolV6", "vertex"],
            ],
        )

    def test_a_wrong_answer_ends_it(self):
        with tempfile.TemporaryDirectory() as folder:
            wrong = Path(folder, "wrong.py")
            wrong.write_text("""print('{"status": "optimal", "lower_bound": 8.5, "upper_bound": 8.5}')""")
            done = run("bench/paper.py", "table", "--polybb", f"{sys.executable} {wrong}")
        self.assertEqual(done.returncode, 1)
        self.assertIn("ibblc is wrong on", done.stderr)


if __name__ == "__main__":
    unittest.main()
