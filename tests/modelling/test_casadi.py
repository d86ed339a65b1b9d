"""Drives polybb, found on the PATH, from CasADi."""

import contextlib
import tempfile
import unittest

import casadi


class Casadi(unittest.TestCase):
    def setUp(self):
        # CasADi puts its files into the current folder.
        self.enterContext(contextlib.chdir(self.enterContext(tempfile.TemporaryDirectory())))

    def solve(self, copies=1, solver="polybb", **bounds):
        """x*y on the triangle x, y >= 0, x + 3*y <= 6 has its maximum 3 at (3, 1)."""
        x = casadi.SX.sym("x", 2)
        sides = casadi.vertcat(*(x[0] + 3 * x[1] for _ in range(copies)))
        problem = {"x": x, "f": -x[0] * x[1], "g": sides}
        function = casadi.nlpsol("area", "ampl", problem, {"solver": solver, "print_time": False})
        return function(lbx=0, ubg=6, **bounds)

    def test_the_point_comes_back(self):
        for copies in 1, 30:
            result = self.solve(copies, "polybb --abs-gap 1e-10")
            self.assertAlmostEqual(float(result["x"][0]), 3, places=4)
            self.assertAlmostEqual(float(result["x"][1]), 1, places=4)
            self.assertAlmostEqual(sum(result["lam_g"].elements()), 1, places=4)

    def test_a_file_with_misnumbered_variables_is_refused(self):
        x = casadi.SX.sym("x", 3)
        shared = x[0] * x[1]
        function = casadi.nlpsol("f", "ampl", {"x": x, "f": casadi.sin(shared) + shared}, {"solver": "polybb"})
        with self.assertRaises(RuntimeError):
            function(lbx=0, ubx=1)

    def test_floor_and_ceil(self):
        x = casadi.SX.sym("x", 2)
        cost = casadi.floor(x[0]) + 4 * (x[0] - 2.6) * (x[0] - 2.6) + 4 * casadi.ceil(x[1]) - 3 * x[1]
        function = casadi.nlpsol("f", "ampl", {"x": x, "f": cost}, {"solver": "polybb", "print_time": False})
        result = function(lbx=0.5, ubx=5)
        self.assertAlmostEqual(float(result["x"][0]), 2.6, places=2)
        self.assertAlmostEqual(float(result["x"][1]), 1, places=5)

    def test_no_point_is_an_error(self):
        with self.assertRaises(RuntimeError):
            self.solve(lbg=5, ubx=1)


if __name__ == "__main__":
    unittest.main()
