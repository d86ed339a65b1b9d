"""The default method on polytopes, alone and on ranks."""

import itertools
import math
import random
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path
from xml.dom import minidom

import launch

BLEND = launch.ROOT / "examples/blend/blend.bch"
CONCAVE = launch.ROOT / "examples/blend/concave.bch"
POLYTOPES = ("--subsets", "polytopes")


def run(ranks, *words):
    return launch.result_of(launch.start(launch.command(ranks, [*words, "--json", "-"])))


def concave_model(size):
    """Its text, and its least value on the vertices of the simplex and on the edges' crossings with the row."""
    dice = random.Random(size)
    forms = [[dice.randint(-9, 9) for _ in range(size)] for _ in range(6)]
    prices = [dice.randint(1, 99) for _ in range(size)]

    def written(form):
        return "".join(f"{factor:+}*x({i + 1})" for i, factor in enumerate(form))

    squares = "+".join(f"({written(form)})^2" for form in forms)
    rows = f"{written([1] * size)} = 1; {written(prices)} <= 10;"
    vertices = [{i: 1} for i in range(size) if prices[i] <= 10]
    for i, j in itertools.permutations(range(size), 2):
        if prices[i] < 10 < prices[j]:
            share = Fraction(10 - prices[i], prices[j] - prices[i])
            vertices.append({i: 1 - share, j: share})
    most = max(sum(sum(form[i] * x for i, x in vertex.items()) ** 2 for form in forms) for vertex in vertices)
    return f"variables x[{size}] in [0, 1]; minimize -sqrt(1+{squares}); constraints {rows} end", -math.sqrt(1 + most)


class Polytopes(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_the_papers_models_need_no_more_subsets_than_pbb(self):
        for path in launch.ROOT.glob("instances/paper/*.bch"):
            result = launch.solve(0, path.stem, *POLYTOPES)
            self.assertEqual((result["status"], result["subset_shape"]), ("optimal", "polytopes"))
            self.assertLessEqual(result["subsets"], launch.solve(0, path.stem, "--method", "pbb")["subsets"])

    def test_the_result_names_the_shape(self):
        for words, shape in (((), "boxes"), (POLYTOPES, "polytopes"), (("--method", "sbb"), "polytopes")):
            self.assertEqual(launch.solve(3, "3PolF3", *words)["subset_shape"], shape)
        self.assertEqual(run(0, BLEND, "--subsets", "boxes", "--subset-limit", 3)["subset_shape"], "boxes")
        cube = launch.solve(0, "cutcube-20-face10", *POLYTOPES, "--subset-limit", 3)
        self.assertEqual(cube["subset_shape"], "boxes")

    def test_a_shape_that_cannot_be_had_is_refused(self):
        for words in (("--subsets", "balls"), (*POLYTOPES, "--method", "ibblc")):
            done = launch.finish(launch.start(launch.command(0, [BLEND, *words])))
            self.assertEqual(done.returncode, 2, done)
            self.assertIn("--subsets", done.stderr)

    def test_a_concave_cost_is_least_at_the_best_vertex(self):
        for size in (30, 200):
            text, minimum = concave_model(size)
            (self.folder / "concave.bch").write_text(text)
            result = run(0, self.folder / "concave.bch")
            self.assertEqual((result["status"], result["subset_shape"]), ("optimal", "polytopes"))
            self.assertLessEqual(result["lower_bound"], minimum + 1e-13)
            self.assertGreaterEqual(result["upper_bound"], minimum - 1e-13)

    def test_squares_close_a_blend_in_a_few_simplices(self):
        result = run(0, BLEND, "--subset-limit", 20)
        self.assertEqual((result["status"], result["subset_shape"]), ("optimal", "polytopes"))

    def test_simplices_travel_and_go_on_from_a_checkpoint(self):
        checkpoint = self.folder / "run.ckpt"
        first = run(3, CONCAVE, "--subset-limit", 100, "--checkpoint", checkpoint)
        self.assertEqual((first["status"], first["subset_shape"]), ("subset_limit", "polytopes"))
        self.assertGreater(sum(rank["subsets_sent"] for rank in first["ranks"]), 0)
        for wish, shape in (("auto", "polytopes"), ("boxes", "boxes")):
            later = run(0, CONCAVE, "--resume", checkpoint, "--subsets", wish, "--subset-limit", 50)
            self.assertEqual(later["subset_shape"], shape)
            self.assertGreaterEqual(later["lower_bound"], first["lower_bound"])

    def test_the_plot_shows_triangles(self):
        model, plot = self.folder / "three.bch", self.folder / "three.svg"
        model.write_text(
            "variables x in [0, 1]; y in [0, 1]; z in [0, 1];"
            "minimize x^3 + 2*y^3 + 3*z^3 - 9*x*y*z + sin(1)*x*y; constraints x + y + z = 1; end"
        )
        for words in (POLYTOPES, (*POLYTOPES, "--all-minimizers")):
            run(0, model, *words, "--plot", plot)
            outlines = [
                each.getAttribute("points").split() for each in minidom.parse(str(plot)).getElementsByTagName("polygon")
            ]
            self.assertTrue(any(len(outline) not in (1, 2, 4) for outline in outlines), words)


if __name__ == "__main__":
    unittest.main()
