"""The calls, their options and their results."""

import json
import math
import os
import pickle
import re
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

import polybb
from polybb import _options


def assert_optimum(result, optimum):
    assert (result.status, result.success) == ("optimal", True)
    assert result.lower_bound <= optimum <= result.upper_bound
    assert result.fun == pytest.approx(optimum, abs=1e-6)


def test_the_fields_of_a_result():
    result = polybb.minimize(lambda x, a, b: (x[0] - a) ** 2 + abs(x[1] - b) - 3, Bounds([-1, -1], [1, 1]), (0.5, 2))
    assert_optimum(result, -2)
    assert result.x == pytest.approx([0.5, 1], abs=1e-3)
    assert result.point == {"x[0]": result.x[0], "x[1]": result.x[1]}
    assert result["fun"] == result.fun == result.upper_bound
    assert "within the requested gap" in result.message
    assert (result.nit, result.nfev) == (result.subsets, result.points)
    assert result.minimizers is result.x_box is result.stalled_at is result.unproved_point is result.statistics is None
    assert pickle.loads(pickle.dumps(result)).point == result.point


def test_maximizing():
    result = polybb.maximize(np.prod, [(0, None)] * 2, constraints=LinearConstraint([1, 2], ub=2))
    assert_optimum(result, 0.5)
    assert result.fun == result.lower_bound


@pytest.mark.parametrize(
    ("constraints", "optimum"),
    [
        (None, 0),
        (LinearConstraint([[1, 1], [1, -1]], [2, -np.inf], [3, 0]), 2),
        (LinearConstraint(sparse.csr_matrix([[0, 2]]), 4, 4), 4),
        (NonlinearConstraint(np.prod, 1, np.inf), 2),
        (NonlinearConstraint(lambda x: [x[0] ** 3, x[1]], [8, 1], [8, 2]), 5),
        ({"type": "ineq", "fun": lambda x, a: x - a, "args": (1,)}, 2),
        (({"type": "eq", "fun": lambda x: x[0] - 2}, Bounds(1, 5)), 5),
    ],
)
def test_each_form_of_constraint(constraints, optimum):
    assert_optimum(polybb.minimize(lambda x: x @ x, [(-4, 4), (None, None)], constraints=constraints), optimum)


def test_infinite_bounds_are_floats():
    infeasible = polybb.minimize(sum, [(0, 1)], constraints=LinearConstraint([1], lb=2))
    assert (infeasible.status, infeasible.success, infeasible.x) == ("infeasible", False, None)
    assert infeasible.fun == infeasible.upper_bound == math.inf
    unbounded = polybb.minimize(sum, [(None, 1)])
    assert (unbounded.status, unbounded.success) == ("unbounded", False)
    assert unbounded.fun == unbounded.lower_bound == -math.inf
    assert polybb.maximize(sum, [(0, None)]).fun == math.inf


def test_a_point_that_is_only_proved_to_exist_has_a_box():
    result = polybb.minimize(sum, [(0, 2)], constraints=NonlinearConstraint(lambda x: np.exp(x[0]), 2, 2))
    assert result.x_box["lower"][0] <= math.log(2) <= result.x_box["upper"][0]


def test_a_nearly_feasible_point_is_kept_apart():
    sides = [0.5, 0.2500001]
    result = polybb.minimize(
        sum, [(0, 2)], constraints=NonlinearConstraint(lambda x: [x[0] ** 2, x[0] ** 4], sides, sides)
    )
    assert (result.status, result.x) == ("infeasible", None)
    assert abs(result.unproved_point["value"] - math.sqrt(0.5)) < 1e-6
    assert 0 < result.unproved_point["violation"] < 2e-7


def test_every_option_of_the_command_line_is_known(command):
    flags = re.findall(r"^  (?:-\w,)?--([a-z-]+)", subprocess.check_output([command, "--help"], text=True), re.M)
    assert {flag.replace("-", "_") for flag in flags} - {"help", "version"} == _options.KNOWN


def test_options_take_effect(tmp_path, hard):
    result = polybb.minimize(lambda x: (x @ x - 1) ** 2, [(-2, 2)], all_minimizers=True, statistics=True, abs_gap=1e-9)
    assert [round(box["lower"][0]) for box in result.minimizers] == [-1, 1]
    assert result.statistics["rules"]
    assert polybb.minimize(*hard, subset_limit=np.int64(5), threads=2).status == "subset_limit"
    assert polybb.minimize(*hard, time_limit=np.float64(0.01), method="auto", resume=None).status == "time_limit"
    assert polybb.minimize(sum, [(None, None)], default_bound=0.1).x == [-0.1]
    (tmp_path / "half.ine").write_text("begin\n1 3 integer\n-1 1 1\nend\n")
    files = {"json": tmp_path / "r.json", "plot": tmp_path / "r.svg", "polytope": [tmp_path / "half.ine"]}
    result = polybb.minimize(lambda x: x @ x, [(0, 1)] * 2, method="pbb", plot_axes=("x[1]", "x[0]"), **files)
    assert_optimum(result, 0.5)
    assert json.loads(files["json"].read_text())["x"] == result.point
    assert "<svg" in files["plot"].read_text()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bounds": (0, 1)}, "one pair for each variable"),
        ({"bounds": []}, "one pair for each variable"),
        ({"bounds": [(0, 1), (2, 1)]}, "entry 1 of bounds has its lower side 2.0 above"),
        ({"bounds": [(0, math.nan)]}, "NaN"),
        ({"bounds": [(math.inf, None)]}, "must not be NaN or inf"),
        ({"bounds": [("a", 1)]}, "must be numbers"),
        ({"fun": 3}, "must be a function"),
        ({"callback": 3}, "must be a function"),
        ({"constraints": LinearConstraint([1, 2, 3], 0, 1)}, "but there are 2 variables"),
        ({"constraints": LinearConstraint([1, np.nan], 0, 1)}, "finite"),
        ({"constraints": [{"type": "eq", "fun": sum}, {"fun": sum}]}, r"constraints\[1\] needs the keys"),
        ({"constraints": sum}, "must be a LinearConstraint"),
        ({"constraints": NonlinearConstraint(sum, [0, 0], 1)}, "has 1 entries, but 2 lower"),
        ({"constraints": NonlinearConstraint(np.prod, 0, 1), "method": "pbb"}, "constraints"),
        ({"timelimit": 1}, "did you mean time_limit"),
        ({"time_limit": -1}, "^time_limit takes a number that is not negative"),
        ({"threads": 1.5}, "whole number"),
        ({"method": "SLSQP"}, "auto, pbb"),
        ({"statistics": "no"}, "True or False"),
        ({"integrality": [True, False, True]}, "integrality has 3 entries"),
        ({"integrality": [1, 2]}, "must be 0 or 1"),
        ({"resume": "no/such/file"}, "no/such/file"),
        ({"checkpoint": "no/such/folder/file"}, "no/such/folder"),
    ],
)
def test_bad_input_is_named(changes, message):
    assert issubclass(polybb.InputError, ValueError)
    with pytest.raises(polybb.InputError, match=message):
        polybb.minimize(**{"fun": sum, "bounds": [(0, 1)] * 2, **changes})


def test_scipys_tuning_options_are_ignored_with_a_warning():
    with pytest.warns(UserWarning, match="ignores maxiter, seed") as caught:
        assert_optimum(polybb.minimize(rosen, [(-2, 2)] * 3, seed=1, maxiter=3, integrality=None), 0)
    assert caught[0].filename == __file__


def test_integrality_means_what_it_does_in_scipy():
    def bowl(x):
        return np.sum((x - [1.25, 2.75]) ** 2)

    mixed = polybb.minimize(bowl, [(-3.5, 9), (None, None)], integrality=[False, True], x0=[0, 0.5])
    assert_optimum(mixed, 0.0625)
    assert mixed.x[1] == 3
    assert polybb.maximize(bowl, [(-3.5, 4)] * 2, integrality=True).x.tolist() == [-3, -3]
    assert polybb.minimize(lambda x: x[0] ** (x[1] + 1), [(-2, 1), (0, 3)], integrality=[0, 1]).x.tolist() == [-2, 2]
    assert polybb.solve(polybb.Problem.from_function(bowl, [(0, 9)] * 2, integrality=1), threads=2).x.tolist() == [1, 3]


def test_a_problem_takes_integers():
    problem = polybb.Problem()
    count, size = problem.add_integer("count", 0), problem.add_variable("size", 0, 3)
    problem.add_constraint(count * size >= 10)
    problem.minimize(count + size / 4)
    assert_optimum(polybb.solve(problem), 4.625)
    with pytest.raises(polybb.InputError, match="declares its own integers"):
        polybb.solve(problem, integrality=[1, 0])


def test_a_callback_sees_valid_bounds_and_can_stop(hard):
    seen = []
    result = polybb.minimize(*hard, callback=lambda state: seen.append(state) or state.x is not None)
    assert result.status == "interrupted"
    assert hard[0](seen[-1].x) == pytest.approx(seen[-1].fun)
    assert all(state.lower_bound <= result.upper_bound <= state.upper_bound for state in seen)


def stop_by_exception(intermediate_result):
    assert len(intermediate_result.x) == 16
    raise StopIteration


@pytest.mark.parametrize(
    "callback",
    [stop_by_exception, lambda xk: len(xk) == 16, lambda xk, convergence: len(xk), lambda x, f, context: f < 99],
)
def test_scipys_callbacks(hard, callback):
    assert polybb.minimize(*hard, callback=callback).status == "interrupted"


def test_a_short_run_calls_back_at_its_end(capsys):
    seen = []
    result = polybb.minimize(sum, [(1, 2)], callback=seen.append, disp=True)
    assert (seen[-1].fun, seen[-1].x) == (result.fun, result.x)
    assert re.fullmatch(r" +seconds .* gap\n.* 1 +1 +0\n", capsys.readouterr().out)


def test_an_exception_of_the_callback_passes_through_with_the_result(hard):
    with pytest.raises(ZeroDivisionError) as caught:
        polybb.minimize(*hard, callback=lambda state: 1 / 0)
    assert caught.value.result.status == "interrupted"


@pytest.fixture
def handled_ctrl_c():
    """A shell's background job starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("handled_ctrl_c")
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_leaves_a_checkpoint_and_other_threads_run_meanwhile(hard, tmp_path, threads):
    searching = threading.Event()
    interrupter = threading.Thread(target=lambda: searching.wait(60) and os.kill(os.getpid(), signal.SIGINT))
    interrupter.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        polybb.minimize(
            *hard,
            checkpoint=tmp_path / "run",
            threads=threads,
            time_limit=120,
            callback=lambda state: searching.set() if state.subsets > 20 else None,
        )
    interrupter.join()
    stopped = caught.value.result
    assert stopped.status == "interrupted"
    resumed = polybb.minimize(*hard, resume=tmp_path / "run", subset_limit=stopped.subsets + 5)
    assert resumed.subsets > stopped.subsets > 20
    assert stopped.lower_bound <= resumed.lower_bound <= resumed.upper_bound <= stopped.upper_bound


def test_a_result_prints_briefly_and_safely():
    problem = polybb.Problem()
    problem.minimize(sum(problem.add_variable(f"<v{i}>", 1, 2) for i in range(100)))
    result = polybb.solve(problem)
    assert repr(result).startswith("status       optimal")
    assert len(repr(result).splitlines()) < 35 < len(result.report.splitlines())
    assert "<table>" in result._repr_html_() and "&lt;v0&gt;" in result._repr_html_()


def test_the_bounds_over_time_are_plotted(hard):
    figure = pytest.importorskip("matplotlib.figure")
    result = polybb.minimize(*hard, callback=lambda state: state.subsets > 20)
    upper, lower = (line.get_ydata() for line in result.plot(figure.Figure().subplots()).lines)
    assert len(lower) > 1 and (lower[-1], upper[-1]) == (result.lower_bound, result.upper_bound)
    assert (upper[1:] <= upper[:-1]).all() and (lower <= upper).all()


def test_the_package_needs_only_numpy_and_leaves_quietly():
    program = "import polybb, sys; print(polybb.minimize(sum, [(1, 2)]).fun, 'scipy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("1.0 False\n", "")


def test_the_command_has_the_packages_version(command):
    assert subprocess.check_output([command, "--version"], text=True) == f"polybb {polybb.__version__}\n"
