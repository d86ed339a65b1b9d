"""Starts, cutoffs, targets and multipliers, and polybb as a method of SciPy."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, special

import polybb

SQUARE = [(-2, 2)] * 2
pytestmark = pytest.mark.filterwarnings("error")


def test_each_form_of_start(tmp_path):
    first = polybb.minimize(optimize.rosen, SQUARE, x0=[0.5, 0.25], target=1, json=tmp_path / "first.json")
    assert (first.status, first.success, list(first.x)) == ("target", True, [0.5, 0.25])
    for start in first, first.x, first.point, {"x": first.x}, tmp_path / "first.json":
        assert list(polybb.minimize(optimize.rosen, SQUARE, start=start, target=1).x) == [0.5, 0.25]
    assert polybb.minimize(optimize.rosen, SQUARE, x0=[None, 99]).status == "optimal"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x0": [1, math.inf]}, "finite"),
        ({"x0": ["a", 1]}, "must be numbers"),
        ({"x0": [1, 1], "start": [1, 1]}, "either"),
        ({"start": {"y": 1}}, "no variable 'y'"),
        ({"cutoff": math.nan}, "cutoff takes a number"),
    ],
)
def test_a_bad_start_or_cutoff_is_refused(options, cause):
    with pytest.raises(polybb.InputError, match=cause):
        polybb.minimize(optimize.rosen, SQUARE, **options)


def test_a_cutoff_is_a_proof():
    result = polybb.maximize(np.prod, SQUARE, cutoff=4.1)
    assert (result.status, result.success) == ("cutoff", False)
    assert 4 <= result.upper_bound <= 4.1
    assert polybb.minimize(np.prod, SQUARE, cutoff=math.inf).status == "optimal"


@pytest.mark.parametrize("saves", [False, True])
def test_one_multiplier_for_each_constraint_of_the_call(saves, tmp_path):
    constraints = [
        optimize.LinearConstraint([[1, 1, 0], [1, -1, 0]], [2, -np.inf], [np.inf, 5]),
        optimize.NonlinearConstraint(lambda x: x[2], Fraction(-7, 3), Fraction(-1, 3)),
        {"type": "ineq", "fun": lambda x: x[0] - 1.5},
    ]
    bounds = [(Fraction(-10, 3), 4)] * 3
    checkpoint = tmp_path / "run" if saves else None
    result = polybb.minimize(lambda x: x @ x, bounds, constraints=constraints, checkpoint=checkpoint)
    assert result.multipliers == pytest.approx([1, 0, -2 / 3, 2], abs=1e-3)


def test_the_multipliers_of_a_problem_refer_to_the_right_sides():
    problem = polybb.Problem()
    a, b = problem.add_variable("a"), problem.add_variable("b")
    problem.minimize(a**2 + b**2)
    problem.add_constraint([a >= 1, b <= -2])
    assert polybb.solve(problem).multipliers == pytest.approx([2, -4], abs=1e-3)


@pytest.mark.parametrize("jac", [None, optimize.rosen_der, True])
def test_as_a_method_of_scipy(jac):
    fun = (lambda x: (optimize.rosen(x), 2 * x)) if jac is True else optimize.rosen
    seen = []
    result = optimize.minimize(fun, [3, 3], method=polybb.minimize, jac=jac, callback=seen.append)
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-2)
    assert list(seen[-1]) == list(result.x)


def test_scipy_passes_on_bounds_constraints_and_options():
    more = {"bounds": optimize.Bounds(0, 2), "constraints": {"type": "eq", "fun": lambda x: x[0] + x[1] - 1}}
    result = optimize.minimize(
        lambda x, a: a * x[0] * x[1], [0, 0], (4,), polybb.maximize, options={"abs_gap": 1e-9}, **more
    )
    assert result.lower_bound <= 1 <= result.upper_bound <= result.lower_bound + 1e-9
    assert polybb.minimize(fun=sum, bounds=SQUARE).fun == -4


def test_the_sorting_network_sorts():
    """By the zero-one principle, a network that sorts all rows of zeros and ones sorts anything."""
    for size in range(1, 10):
        rows = np.array(list(itertools.product([0.0, 1.0], repeat=size)))
        result = polybb.minimize(lambda x, rows: np.sum(abs(np.sort(rows * x[0]) - np.sort(rows))), [(1, 1)], (rows,))
        assert result.fun == 0


def test_logsumexp_is_itself_after_a_trace():
    code = special.logsumexp.__code__
    assert polybb.minimize(special.logsumexp, [(800, 900)] * 2).fun == pytest.approx(800 + math.log(2))
    assert special.logsumexp.__code__ is code
