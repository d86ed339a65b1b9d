"""Drives polybb, found on the PATH, from Pyomo."""

import math
import pathlib
import runpy
import subprocess
import tempfile
import unittest

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.mpec import Complementarity, complements
from pyomo.opt import ReaderFactory, TerminationCondition


def triangle():
    """x*y on this triangle has its maximum 1/2 at (1, 1/2)."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, None))
    model.y = pyo.Var(bounds=(0, None))
    model.side = pyo.Constraint(expr=model.x + 2 * model.y <= 2)
    return model


class Pyomo(unittest.TestCase):
    def solve(self, model, expected, solver="polybb", **more):
        results = pyo.SolverFactory(solver).solve(model, **more)
        self.assertEqual(results.solver.termination_condition, expected)
        return results

    def test_optimal_with_a_named_expression_and_a_range(self):
        model = triangle()
        model.total = pyo.Expression(expr=model.x + model.y**2)
        model.band = pyo.Constraint(expr=(0.25, model.x - model.y, 0.5))
        model.cost = pyo.Objective(expr=pyo.exp(model.total) + pyo.log10(1 + model.total))
        self.solve(model, TerminationCondition.optimal, symbolic_solver_labels=True)
        self.assertAlmostEqual(model.cost(), math.exp(0.25) + math.log10(1.25), places=5)

    def test_maximizing(self):
        model = triangle()
        model.area = pyo.Objective(expr=model.x * model.y, sense=pyo.maximize)
        results = self.solve(model, TerminationCondition.optimal, "asl:polybb", options={"abs_gap": 1e-10})
        self.assertAlmostEqual(model.x(), 1, places=4)
        self.assertAlmostEqual(model.y(), 0.5, places=4)
        self.assertIn("the optimum lies in", results.solver.message)

    def test_duals_and_the_proved_bound(self):
        for sense, sign in (pyo.maximize, 1), (pyo.minimize, -1):
            model = triangle()
            model.slack = pyo.Constraint(expr=model.x**2 + model.y**2 <= 9)
            model.least = pyo.Constraint(expr=model.y >= 0.75)
            model.area = pyo.Objective(expr=sign * model.x * model.y, sense=sense)
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
            model.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
            self.solve(model, TerminationCondition.optimal)
            for constraint, dual in (model.side, 0.75), (model.slack, 0), (model.least, -1):
                self.assertAlmostEqual(model.dual[constraint], sign * dual, places=5)
            self.assertTrue(0.375 <= sign * model.bestbound[model.area] <= 0.375001)

    def test_the_values_of_the_variables_are_a_start(self):
        model = triangle()
        model.area = pyo.Objective(expr=model.x * model.y, sense=pyo.maximize)
        model.x.value, model.y.value = 0.5, 0.25
        with LoggingIntercept():
            results = self.solve(model, TerminationCondition.maxIterations, options={"target": 0.1})
            self.assertEqual((results.solver.id, model.x(), model.y()), (405, 0.5, 0.25))
            results = self.solve(model, TerminationCondition.maxIterations, options={"cutoff": 0.6})
            self.assertEqual(results.solver.id, 407)

    def test_infeasible(self):
        model = triangle()
        model.far = pyo.Constraint(expr=model.x + model.y >= 3)
        model.cost = pyo.Objective(expr=model.x * model.y)
        self.solve(model, TerminationCondition.infeasible, load_solutions=False)

    def test_time_limit_gives_the_best_point(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(14), bounds=(-5, 5))
        waves = (pyo.sin(model.x[i] * model.x[j] + i + 2 * j) for i in model.x for j in range(i))
        model.cost = pyo.Objective(expr=sum(waves))
        with LoggingIntercept():
            results = self.solve(model, TerminationCondition.maxIterations, options={"time_limit": 0.5})
        self.assertIn("time limit, feasible solution", results.solver.message)
        upper_bound = float(results.solver.message.split("]")[0].split(",")[-1])
        self.assertAlmostEqual(model.cost(), upper_bound, places=8)

    def test_an_option_may_hold_spaces_and_equals_signs(self):
        model = triangle()
        model.cost = pyo.Objective(expr=model.x * model.y)
        with tempfile.TemporaryDirectory() as folder:
            for path in pathlib.Path(folder, "n=3.json"), pathlib.Path(folder, "run n=4.json"):
                self.solve(model, TerminationCondition.optimal, options={"json": str(path), "outlev": 0, "timelim": 99})
                self.assertTrue(path.exists())

    def test_objective_variable(self):
        model = triangle()
        model.t = pyo.Var()
        model.definition = pyo.Constraint(expr=model.t == 3 - model.x * model.y)
        model.cost = pyo.Objective(expr=model.t)
        self.solve(model, TerminationCondition.optimal)
        self.assertAlmostEqual(model.t(), 2.5, places=5)

    def test_fixed_charges_with_a_branch_that_is_undefined_at_zero(self):
        model = triangle()
        model.demand = pyo.Constraint(expr=model.x + model.y >= 1)
        first = pyo.Expr_if(model.x > 0, 3 + model.x * pyo.log(model.x), 0)
        second = pyo.Expr_if(model.y <= 0, 0, 1 + model.y)
        model.cost = pyo.Objective(expr=first + second)
        self.solve(model, TerminationCondition.optimal)
        self.assertEqual(model.x(), 0)
        self.assertAlmostEqual(model.y(), 1, places=5)

    def test_a_condition_may_be_a_range_or_an_equation(self):
        model = triangle()
        discount = pyo.Expr_if(pyo.inequality(0.5, model.x, 1), -2, 0) + pyo.Expr_if(model.y == 0, -1, 0)
        model.cost = pyo.Objective(expr=discount + model.x + model.y)
        self.solve(model, TerminationCondition.optimal)
        self.assertAlmostEqual(model.cost(), -2.5, places=5)

    def test_floor_and_ceil_define_the_objective_variable(self):
        model = triangle()
        model.t = pyo.Var()
        steps = pyo.floor(model.x) + pyo.ceil(2 * model.y)
        model.definition = pyo.Constraint(expr=model.t == steps + 8 * (model.x - 1.5) ** 2 + (model.y - 0.25) ** 2)
        model.cost = pyo.Objective(expr=model.t)
        self.solve(model, TerminationCondition.optimal)
        self.assertAlmostEqual(model.t(), 1.0625, places=5)

    def refusal(self, model):
        with LoggingIntercept() as log, self.assertRaises(ApplicationError):
            pyo.SolverFactory("polybb").solve(model, symbolic_solver_labels=True)
        return log.getvalue()

    def test_nonlinear_constraints_may_share_a_named_expression(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(-2, 2))
        model.y = pyo.Var(bounds=(-2, 2))
        model.square = pyo.Expression(expr=model.x**2 + model.y**2)
        model.circle = pyo.Constraint(expr=model.square == 3)
        model.corner = pyo.Constraint(expr=model.square * model.x >= -3)
        model.cost = pyo.Objective(expr=2 * model.x + model.y)
        results = pyo.SolverFactory("polybb").solve(model)
        self.assertTrue(pyo.check_optimal_termination(results))
        self.assertAlmostEqual(pyo.value(model.cost), -2 - 2**0.5, places=5)

    def test_refusals_name_the_culprit(self):
        model = triangle()
        model.cost = pyo.Objective(expr=model.x * model.y)
        model.pair = Complementarity(expr=complements(model.x >= 0, model.y >= 0))
        pyo.TransformationFactory("mpec.nl").apply_to(model)
        self.assertIn("is a complementarity constraint", self.refusal(model))

    def test_integers_are_found_in_each_group_of_variables(self):
        model = pyo.ConcreteModel()
        groups = ["both", "constraint", "objective", "linear"]
        model.n = pyo.Var(groups, domain=pyo.Integers, bounds=(0.5, 9))
        model.x = pyo.Var(groups, bounds=(0.5, 9))
        model.b = pyo.Var(domain=pyo.Binary)
        curved = [v[name] ** 2 for v in (model.n, model.x) for name in ("both", "constraint")]
        model.limit = pyo.Constraint(expr=sum(curved) <= 50)
        model.switch = pyo.Constraint(expr=model.x["linear"] <= 9 * model.b)
        curved = [v[name] ** 3 for v in (model.n, model.x) for name in ("both", "objective")]
        model.cost = pyo.Objective(expr=sum(curved) + pyo.quicksum(model.n.values()) + sum(model.x.values()) + model.b)
        self.solve(model, TerminationCondition.optimal)
        self.assertEqual([model.b(), *(n() for n in model.n.values())], [1] * 5)
        for x in model.x.values():
            self.assertAlmostEqual(x(), 0.5, places=5)

    def test_an_ordered_set_of_the_first_kind_has_one_member_in_use(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(3), bounds=lambda _, i: (None, None) if i == 1 else (-5, 5))
        model.one = pyo.SOSConstraint(var=model.x, sos=1)
        model.cost = pyo.Objective(expr=sum((model.x[i] - at) ** 2 for i, at in enumerate([1, -3, 2])))
        self.solve(model, TerminationCondition.optimal)
        self.assertEqual([model.x[0](), model.x[2]()], [0, 0])
        self.assertAlmostEqual(model.cost(), 5, places=5)

    def test_a_piecewise_function_is_an_ordered_set_of_the_second_kind(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(0, 4))
        model.y = pyo.Var()
        points = {"pw_pts": [0, 1, 2, 3, 4], "f_rule": [0, 3, 4, 2, 0], "pw_constr_type": "EQ", "pw_repn": "SOS2"}
        model.hill = pyo.Piecewise(model.y, model.x, **points)
        model.cost = pyo.Objective(expr=model.y + 2 * (model.x - 2) ** 2)
        self.solve(model, TerminationCondition.optimal)
        self.assertAlmostEqual(model.cost(), 3.5, places=5)

    def test_a_model_can_be_solved_elsewhere_and_loaded_back(self):
        model = triangle()
        model.area = pyo.Objective(expr=model.x * model.y, sense=pyo.maximize)
        with tempfile.TemporaryDirectory() as folder:
            _, symbols = model.write(f"{folder}/model.nl", io_options={"symbolic_solver_labels": True})
            subprocess.run(["polybb", "model.nl", "-AMPL"], cwd=folder, check=True, capture_output=True)
            results = ReaderFactory("sol")(f"{folder}/model.sol")
        results._smap_id = symbols
        model.solutions.load_from(results)
        self.assertAlmostEqual(model.area(), 0.5, places=5)

    def test_the_example(self):
        example = runpy.run_path(str(pathlib.Path(__file__).parents[2] / "examples" / "pyomo" / "mixture.py"))
        self.assertEqual(example["results"].solver.termination_condition, TerminationCondition.optimal)


if __name__ == "__main__":
    unittest.main()
