"""A function whose trace could differ from it somewhere is traced exactly, or refused at its line."""

import functools
import math
import random
import warnings

import numpy as np
import pandas as pd
import programs
import pytest
from scipy.optimize import Bounds, NonlinearConstraint

import polybb
from polybb import _core, _trace

USE = pd.Series({"a": 1.0, "b": 2.0})
CAP = pd.Series({"b": 2.0, "a": 0.99})
BACKWARDS = pd.Series([9.0, -1.0], index=[1, 0])
FRAME = pd.DataFrame({"a": [1.0, 2, 3], "b": [0.5, -1, 2]})
A = np.array([[1.0, 2], [3, 4]])


@pytest.fixture
def difference(monkeypatch):
    """Gives the largest difference of a function from its trace. The tracer's own comparison is off."""
    traced = []
    monkeypatch.setattr(_trace, "_compare", lambda formulas, *_, **__: traced.append(formulas))

    def largest(function, points):
        constraint = {"type": "ineq", "fun": function}
        polybb.Problem.from_function(lambda x: 0, [(-1, 1)] * len(points[0]), constraints=constraint)
        enclosures = np.array(
            [_core.enclosures_at(each._node, np.array(points).tolist(), False, []) for each in traced[-1]]
        )
        values = np.array([np.ravel(function(np.array(point, dtype=float))) for point in points], dtype=float).T
        assert values.shape == enclosures.shape[:2]
        return np.max(np.maximum(enclosures[..., 0] - values, values - enclosures[..., 1]) / (1 + abs(values)))

    return largest


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(4))
def test_random_programs(difference, seed):
    rng = random.Random(seed)
    points = np.random.default_rng(seed).uniform(-1, 1, (6, programs.SIZE))
    agreed = refused = 0
    for _ in range(40):
        lines = programs.START
        for _ in range(8):
            longer = programs.extended(rng, lines, points)
            try:
                assert difference(programs.function_of(longer)[0], points) < 1e-9, "\n".join(longer)
            except polybb.InputError as error:
                assert error.place.startswith("<program>"), "\n".join([*longer, str(error)])
                refused += 1
            else:
                lines, agreed = longer, agreed + 1
    assert agreed > 9 * refused


def through_a_flat_view(x):
    product = np.outer(x, x) @ A
    product.ravel()[::3] -= x
    return product


def through_a_view_of_no_dimensions(x):
    first = np.squeeze(x[:1])
    first += 1
    return x


def updating_a_choice(x):
    total = np.where(x[0] > 0.5, x[0], 1)
    steps = np.array([total, 2])
    total -= x[1]
    return steps + total


def converting_integers(x):
    steps = np.where(x > 0.5, 2, 1)
    work = np.asarray(steps, dtype=float)
    work -= x
    steps += 1
    return steps + work


def storing_conditions_as_floats(x):
    y = np.ones_like(x) * (x > 0)
    y[0] = 0.5
    same = np.asarray(y, dtype=float)
    same += 1
    return y


def asking_for_harmless_types(x):
    x = x if isinstance(x, np.ndarray) else np.array(x)
    weighted = x * USE
    return (weighted.to_numpy() if isinstance(weighted, pd.Series) else weighted) + (1 if np.isscalar(x[0]) else 2)


def raising_without_catching(x):
    with np.errstate(all="raise"):
        return np.exp(x)


def catching_without_raising(x):
    try:
        return np.exp(x)
    except Exception:
        return x


def adding_series_in_place(x):
    total = np.zeros_like(x)
    for _ in range(2):
        total += x * USE
    before = total.copy()
    total["a"] = 1
    return total + before


def printing(x):
    print(x, f"{x[0]:.2f}", str(x[1]), x * USE, USE * x[0])
    return x


@pytest.mark.parametrize(
    "function",
    [
        through_a_flat_view,
        through_a_view_of_no_dimensions,
        updating_a_choice,
        converting_integers,
        storing_conditions_as_floats,
        asking_for_harmless_types,
        raising_without_catching,
        catching_without_raising,
        adding_series_in_place,
        printing,
        lambda x: np.logical_or([False, False], [x[0], x[1]]) * np.logical_and([1], [x[1]]),
        lambda x: np.logical_or.reduce([x[0]]),
        lambda x: (np.outer(x, x) > 0).mean(axis=0),
        lambda x: np.maximum(x * USE - USE, 0).sum() + np.sum(USE - x * USE),
        lambda x: [(x * USE).std(), np.std(x * USE), (x * USE).var()],
        lambda x: [(x * BACKWARDS)[0], (x * USE)["b"]],
        lambda x: np.interp(x, [0, 1], BACKWARDS),
        lambda x: x @ FRAME.cov() @ x + np.dot(CAP, x * USE) + (x * USE).to_numpy() @ CAP,
        lambda x: np.sum((FRAME.a - x[0] * np.exp(x[1] * FRAME.b)) ** 2) + ((FRAME @ x - FRAME.a) ** 2).sum(),
        lambda x: [*(x * FRAME).sum(), *(x * FRAME).sum(axis=1)],
        lambda x: (pd.Series(x, index=USE.index) * CAP).sum(),
    ],
)
def test_what_agrees(difference, function):
    assert difference(function, [(0.3, -0.7), (1, 0.25), (-0.6, 0.9)]) < 1e-12


def cached(key):
    def function(x):
        cache = {}
        for centre in range(20):
            part = x[:1] - centre
            if key(part) not in cache:
                cache[key(part)] = np.exp(part[0])
        return cache[key(part)] + sum(cache.values())

    return function


def changing_a_choice_under_another_name(x):
    total = cost = np.where(x[0] > 0.5, x[0], 1 - x[0])
    total -= np.maximum(x[1] - 0.999, 0)
    return cost


def truncating(x):
    steps = np.where(x > 0.5, 2, 1)
    steps[0] = 1 + np.maximum(x[1] - 0.999, 0)
    return steps.sum()


def catching_raised_errors(x):
    try:
        with np.errstate(invalid="raise"):
            return np.sqrt(x[0] + 0.999)
    except FloatingPointError:
        return -5


def catching_warnings(x):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            return np.sqrt(x[0] + 0.999)
        except:  # noqa: E722
            return -5


def catching_errors_of_python_floats(x):
    try:
        return 1 / x.tolist()[0] ** 2
    except ZeroDivisionError:
        return -5


@functools.singledispatch
def by_type(t):
    return t


by_type.register(float, lambda t: t - 5 * (t > 0.999))


class Doubling(np.ndarray):
    def __array_wrap__(self, *_):
        return 2


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda x: (x * USE - CAP).sum(), "labels"),
        (lambda x: (CAP - x * USE).sum(), "labels"),
        (lambda x: np.maximum(CAP, x * USE).sum(), "labels"),
        (lambda x: CAP.dot(x * USE) + (x * USE) @ CAP, "labels"),
        (lambda x: pd.Series(x * USE, index=CAP.index).iloc[0], "labels"),
        (lambda x: np.maximum(x[0] * USE - CAP, 0).sum(), "to_numpy"),
        (lambda x: (x * USE).median(), "to_numpy"),
        (lambda x: (FRAME * x[0]).sum(numeric_only=True).sum(), "to_numpy"),
        (lambda x: (FRAME * x[0]).select_dtypes("number").sum().sum(), "to_numpy"),
        (changing_a_choice_under_another_name, r"y = y \+ a"),
        (lambda x: np.where(x > 0, 2, 1).__isub__(CAP).sum(), "array of integers"),
        (lambda x: [x.__isub__(USE), x.fill(1)][0].sum(), r"\.copy\(\)"),
        (lambda x: np.logical_or([False], [x[0] > 0]).fill(2) or x[0], "array of conditions"),
        (lambda x: [x.__isub__(USE).__iadd__(1), x][1].sum(), "may reach an array"),
        (truncating, "array of integers"),
        (lambda x: np.insert(np.where(x > 0, 2, 1), 0, x[0]).sum(), "array of integers"),
        (lambda x: np.full_like(np.where(x > 0, 2, 1), x[0]).sum(), "array of integers"),
        (lambda x: np.reciprocal(1 + np.sum(x > 0.999)), "1 / a"),
        (lambda x: np.sum((x > 0.999) - np.ones(2, np.uint8)), "wraps around"),
        (lambda x: sum([1, 2] * math.floor(x[0] + 2)), "repeats a list"),
        (lambda x: 1.0 * getattr(np, "vecdot", np.inner)(x > 0.99, x > 0.98), "counting or logic"),
        (lambda x: np.sum(x * np.ones(2).view(Doubling)), "np.asarray"),
        (lambda x: np.sum(np.unwrap(x)), "no rigorous form of unwrap"),
        (cached(lambda part: f"{part[0]:.17g}"), "no digits"),
        (cached(lambda part: str(part[0])), "no digits"),
        (cached(repr), "no digits"),
        (cached(lambda part: f"at {part[0]}"), "KeyError"),
        (cached(lambda part: part.tobytes()), "no bytes"),
        (cached(lambda part: hash(part[0])), "cache"),
        (lambda x: x[0] - 5 * (x[0] > 0.999) if isinstance(x[0], float) else x[0], "another path"),
        (lambda x: x[0] - 5 * (x[0] > 0.999) if x.dtype == float else x[0], "another path"),
        (lambda x: by_type(x[0]), "another path"),
        (catching_raised_errors, "catches errors"),
        (catching_warnings, "catches errors"),
        (catching_errors_of_python_floats, "catches errors"),
    ],
)
def test_what_is_refused(difference, function, advice):
    with pytest.raises(polybb.InputError, match=advice) as caught:
        difference(function, [(0.5, 0.5)])
    assert caught.value.place.startswith(__file__)


def test_a_function_may_log_some_of_its_calls():
    calls = []

    def logging(x):
        calls.append(1)
        if len(calls) % 3 == 0:
            print(len(calls))
        return x[0]

    assert polybb.minimize(logging, [(1, 2)]).fun == 1


@pytest.mark.parametrize("time_limit", [None, 1000])
def test_floats_take_symbols_under_each_kind_of_watch(time_limit):
    def straight(x):
        total = np.zeros(2)
        for _ in range(2):
            total += x
        return total.sum()

    def branching(x):
        total = np.zeros(2)
        for k in range(2):
            if k:
                total += 2 * x
        return total.sum()

    for function in (straight, branching):
        assert polybb.minimize(function, [(1, 2)] * 2, time_limit=time_limit).fun == 4


def hiding(where):
    """Differs from its trace only there, and in a way that leaves no other sign."""
    return lambda x: x[0] + (x.dtype == float) * 1.0 * where(x)


def test_the_result_is_checked():
    function = hiding(lambda x: x[0] < 1e-3)
    with pytest.raises(polybb.InputError, match=r"at x = \[0\.\], the objective gives 1\.0") as caught:
        polybb.minimize(function, [(0, 1)])
    assert caught.value.result.x == [0]
    with pytest.raises(polybb.InputError, match=r"constraints\[0\] gives 1\.0"):
        polybb.maximize(lambda x: -x[0], [(0, 1)], constraints=[NonlinearConstraint(function, -1, 2)])


def test_earlier_incumbents_are_checked(hard):
    function, bounds = hard
    shown, called = [], []

    def until_improved(state):
        if state.x is not None and tuple(state.x) not in shown:
            shown.append(tuple(state.x))
        return len(shown) > 1

    def recording(x):
        called.append(x.copy())
        return function(x)

    result = polybb.minimize(recording, bounds, callback=until_improved)
    at_result = next(k for k, x in enumerate(called) if x.dtype == float and (x == result.x).all())
    assert any(function(x) > result.fun + 1e-6 for x in called[at_result:])


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.where(np.sum(x * [0.1, 0.7]) >= 0.3, x.sum(), 9),
        lambda x: np.where(np.hypot(*x) > 0.7, 9, -x.sum()),
        lambda x: np.where(np.exp(x[0]) * np.cbrt(x[1] + 1) <= 2, -x.sum(), 9),
        lambda x: np.sum(x - 1.5 * (x // 0.1)) + np.sum(x % 0.3),
        lambda x: np.sum(x + 1 - np.floor(np.log10(1000 * x + 1))),
        lambda x: np.sqrt(0.3 - x @ x) + np.arcsin(x[0] * 3),
        lambda x: ((x[0] + 1e15) - 1e15) + (np.cosh(1e-6 * x[1]) - 1) * 1e12,
        lambda x: np.minimum(np.exp(2000 * x[0]) / np.exp(1999 * x[0]), 2) - 3 * x[0],
    ],
)
def test_rounding_at_the_result_is_no_mismatch(function):
    assert polybb.minimize(function, [(0, 1)] * 2, subset_limit=300, all_minimizers=True).x is not None


def test_a_point_in_a_box_is_no_mismatch():
    equation = NonlinearConstraint(lambda x: np.exp(x[0]), 2, 2)
    assert polybb.minimize(lambda x: 1e9 * (np.exp(x[0]) - 2), [(0, 2)], constraints=equation, subset_limit=50).x_box


def test_arguments_mean_what_they_do_in_scipy():
    def solved(**keywords):
        return polybb.minimize(**{"fun": lambda x: x @ x, "bounds": [(-5, 5)] * 2, **keywords}).fun

    line = {"type": "ineq", "args": np.array([1.0, 2.0]), "fun": lambda x, low, slope=0.0: x[0] - low - slope * x[1]}
    assert solved(constraints=line) == pytest.approx(0.2, abs=1e-5)
    assert solved(args=None, constraints={"type": "ineq", "fun": lambda x: x[0] - 1, "args": None}) == 1
    assert solved(fun=lambda x, option: x[0] + (option is None), args=None) == -4
    with pytest.raises(polybb.InputError, match=r"tuple\(args\)"):
        solved(fun=line["fun"], args=line["args"])
    with pytest.raises(polybb.InputError, match="move its 'constraints'"):
        solved(minimizer_kwargs={"constraints": line})
    with pytest.warns(UserWarning, match="ignores"):
        assert solved(constraints=line, minimizer_kwargs={"constraints": [line]}) == pytest.approx(0.2, abs=1e-5)
    assert solved(bounds=Bounds(1, 2), x0=np.ones(3)) == 3
    with pytest.raises(polybb.InputError, match="x0 has 3 entries"):
        solved(x0=np.ones(3))


def test_an_intermediate_result_has_items():
    seen = []
    polybb.minimize(sum, [(1, 2)], callback=lambda intermediate_result: seen.append(dict(intermediate_result)))
    assert (seen[-1]["x"], seen[-1]["fun"]) == ([1], 1)
