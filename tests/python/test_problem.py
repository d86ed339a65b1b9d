"""Problem, and the model files that it writes."""

import copy
import json
import pathlib
import resource
import subprocess

import numpy as np
import pytest

import polybb

ROOT = pathlib.Path(__file__).resolve().parents[2]


def triangle():
    problem = polybb.Problem()
    x, y = problem.add_variable("x"), problem.add_variable("y", upper=5)
    problem.add_convex_hull([(0, 0), (2, 0), (0, 1)])
    problem.maximize(x * y)
    return problem, x, y


def test_a_copy_changes_apart():
    problem, x, y = triangle()
    narrower = copy.copy(problem)
    narrower.add_constraint([x <= 0.5, y == x])
    assert polybb.solve(problem).fun == pytest.approx(0.5, abs=1e-6)
    assert polybb.solve(narrower).point == {"x": 0.5, "y": 0.5}


def test_a_refused_call_changes_nothing():
    problem, x, _ = triangle()
    before = problem.to_text()
    foreign = polybb.Problem().add_variable("x")
    for call, message in [
        (lambda: problem.add_constraint([x <= 1, foreign <= 1]), "another problem"),
        (lambda: problem.add_constraint(x < 1), "closed set"),
        (lambda: problem.add_constraint(True), "compares expressions"),
        (lambda: problem.add_variable("x"), "name of its own"),
        (lambda: problem.add_convex_hull([(1, 2, 3)]), "3 coordinates"),
        (lambda: problem.minimize("x"), "not str"),
        (lambda: problem.variable("z"), "no variable"),
    ]:
        with pytest.raises(polybb.InputError, match=message):
            call()
    assert problem.to_text() == before


def test_files_are_read_and_their_faults_placed(tmp_path):
    assert polybb.solve(ROOT / "instances/paper/2Pol.bch").fun == pytest.approx(8, abs=1e-6)
    problem = polybb.Problem.from_text("variables x in [0, 1]; minimize x; constraints x > 0.25; end")
    assert "is read as" in problem.warnings()[0]
    problem.add_constraint(np.sqrt(problem.variable("x")) >= 0.75)
    assert polybb.solve(problem).fun == pytest.approx(0.5625, abs=1e-6)
    (tmp_path / "bad.bch").write_bytes(b"variables x;\nminimize \xff;")
    for read in (polybb.solve, polybb.Problem.from_file):
        with pytest.raises(polybb.InputError, match=r"bad\.bch:2:10"):
            read(tmp_path / "bad.bch")
    with pytest.raises(polybb.InputError, match="no objective"):
        polybb.solve(polybb.Problem())


def test_options_that_no_file_holds_are_pointed_out():
    problem, _, _ = triangle()
    problem.set_default_bound(0.25)
    problem.set_relaxation(0.5)
    with pytest.warns(UserWarning, match="--default-bound 0.25 --relax 0.5"):
        assert problem.to_text().startswith("// Solve it with --default-bound")
    assert "widened by 0.5" in polybb.solve(problem).message


def test_a_search_passes_from_python_to_the_command_and_back(hard, tmp_path, command):
    problem = polybb.Problem.from_function(*hard)
    model, checkpoint = tmp_path / "model.bch", tmp_path / "run"
    problem.write(model)
    first = polybb.solve(problem, subset_limit=10, checkpoint=checkpoint)
    assert list(first.point)[1] == "x[1]"
    words = [command, model, "--resume", checkpoint, "--checkpoint", checkpoint, "--subset-limit", "20", "--json", "-"]
    second = json.loads(subprocess.run(words, capture_output=True, check=False).stdout)
    third = polybb.solve(problem, subset_limit=30, resume=checkpoint)
    assert first.subsets < second["subsets"] < third.subsets
    assert first.lower_bound <= second["lower_bound"] <= third.lower_bound


def test_an_iterated_map_stays_small_and_a_long_loop_shallow():
    def iterated(x):
        value = x[0]
        for _ in range(300):
            value = value * (1 - value) / 2 + x[1]
        return value

    def looped(x):
        value = 0
        for k in range(30_000):
            value = np.sin(value) + x[k % 2]
        return value

    for function in (iterated, looped):
        text = polybb.Problem.from_function(function, [(0.25, 0.25), (0.125, 0.125)]).to_text()
        assert len(text) < 1_000_000
        value = polybb.solve(polybb.Problem.from_text(text)).fun
        assert value == pytest.approx(function(np.array([0.25, 0.125])), abs=1e-9)


def test_constraints_are_joined_by_and_alone():
    problem = polybb.Problem()
    a, b = problem.add_variable("a", -2, 2), problem.add_variable("b", -2, 2)
    problem.minimize(a + b)
    problem.add_constraint(np.all(a * np.ones(2) >= 1) & (b >= 0.5))
    assert polybb.solve(problem).fun == 1.5
    for other in ((a <= 0) | (b <= 0), ~((a >= 0) & (b >= 0))):
        with pytest.raises(polybb.InputError, match=r"np\.minimum"):
            problem.add_constraint(other)


def test_writing_and_solving_destroy_no_earlier_file(tmp_path):
    problem = polybb.Problem.from_text("variables x in [0, 1]; minimize x;")
    with pytest.raises(FileNotFoundError):
        problem.write(tmp_path / "no" / "model.bch")
    model = tmp_path / "model.bch"
    model.write_text("earlier")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            problem.write(model)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert model.read_text() == "earlier"

    polybb.solve(problem, checkpoint=tmp_path / "run")
    first = (tmp_path / "run").read_bytes()
    with pytest.warns(RuntimeWarning, match="kept as .*run.old1"):
        polybb.solve(problem, checkpoint=tmp_path / "run")
    assert (tmp_path / "run.old1").read_bytes() == first
