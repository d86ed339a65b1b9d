"""A trace has the value that NumPy computes, at random points and at kinks and jumps."""

import decimal
import fractions
import functools
import math
import threading

import numpy as np
import pytest
from scipy import optimize, sparse, special
from scipy.special import logsumexp

import polybb
from polybb import _formulas

RNG = np.random.default_rng(0)
A = RNG.normal(size=(3, 4))
Q = RNG.normal(size=(4, 4))
T = np.linspace(0.1, 1, 5)
SPARSE = np.where(A > 0, A, 0)


def solved_at(function, point):
    """With every variable fixed, the solver encloses the formula's value, or finds no point if it has none."""
    problem = polybb.Problem.from_function(function, [(-2, 2)] * len(point))
    for name, value in zip(problem.variable_names(), point):
        problem.add_constraint(problem.variable(name) == value)
    return polybb.solve(problem)


def assert_same_value(function, point):
    with np.errstate(all="ignore"):
        expected = float(np.asarray(function(np.array(point))).item())
    result = solved_at(function, point)
    if math.isfinite(expected):
        slack = 1e-12 * (1 + abs(expected))
        assert result.status == "optimal", point
        assert result.lower_bound - slack <= expected <= result.upper_bound + slack, point
        assert result.upper_bound - result.lower_bound <= 1e3 * slack, point
    else:
        assert result.x is None, point


UFUNCS = [getattr(np, name) for name in _formulas.NUMPY if not name.startswith(("bitwise", "invert", "clip"))]
UFUNCS += [getattr(special, name) for name in _formulas.SCIPY_SPECIAL]
# Where NumPy gives a limit or a convention, and polybb has no value. docs/manual/python.md lists them.
UNDEFINED = {"power": [(0, 0), (-1, -1), (-1, 0), (-1, 1)], "arctan2": [(0, 0)]}
UNDEFINED["float_power"] = UNDEFINED["power"]
UNDEFINED["betaln"] = [(-1, 1), (1, -1)]


@pytest.mark.parametrize("ufunc", UFUNCS, ids=lambda ufunc: ufunc.__name__)
def test_each_ufunc(ufunc):
    rng = np.random.default_rng(1)
    special_points = np.stack(np.meshgrid(*[[-1.0, 0, 1]] * ufunc.nin), -1).reshape(-1, ufunc.nin)
    for point in [*rng.uniform(-2, 2, (12, ufunc.nin)), *special_points]:
        if tuple(point) in UNDEFINED.get(ufunc.__name__, []):
            assert solved_at(lambda x: ufunc(*x), point).x is None
        else:
            assert_same_value(lambda x: 1.0 * ufunc(*x), point)


def accumulated(x):
    total = np.zeros(5)
    for k in range(4):
        total += x[k] * T**k
    return total @ total


def assigned(x):
    y = np.zeros_like(x)
    y[1:] = np.exp(x[:-1])
    y[0] += 2
    x *= 2
    return np.sum(np.sin(y) * x)


def unpacked(x):
    a, b, *rest = x
    print(f"{a:.3f}", b)
    return sum(rest) + abs(a) ** b - 2**a + a % 0.5 + math.floor(b) + fractions.Fraction(1, 3) * a


def usually_catching(x):
    try:
        factor = {}["factor"]
    except KeyError:
        factor = 2
    y = np.ones(6).reshape(2, 3)
    y *= x[:3]
    sums = {"z": np.zeros(4)}
    sums["z"] += x
    return factor * np.sum(y) + np.sum(sums["z"]) + np.sum(np.array([x[0], np.where(True, 1.0, 2.0)]))


FUNCTIONS = [
    accumulated,
    assigned,
    unpacked,
    optimize.rosen,
    lambda x: (
        np.round(x + 0.5) @ T[:4] + round(x[0]) + round(x[1] / 3, 2) + x.round(1)[2] + np.around([x[3] * 7], -1)[0]
    ),
    lambda x: (
        np.sort(x) @ T[:4] + np.sum(np.sort(A * x, axis=0) * A) + np.sort([x[0], 0.5, x[1]])[1] + np.sort(x > 0)[1]
    ),
    lambda x: logsumexp(x) + special.logsumexp([x[0], 1]) + logsumexp(A * x, axis=1, b=T[:4]) @ T[:3] + logsumexp(T),
    lambda x: np.linalg.det(Q + np.diag(x)) + np.linalg.det([[x[0], 1], [2, x[1]]]) + np.linalg.solve(Q, x) @ T[:4],
    lambda x: np.sum(np.linalg.solve(Q + np.diag(x), A.T) * A.T) + np.linalg.inv([[0, 3 + x[0]], [1, x[1]]])[0, 0],
    lambda x: 3.5,
    lambda x: x[:1] ** 2,
    lambda x: x @ Q @ x + x.T.dot(Q).dot(x) + Q.dot(x).dot(x) + np.dot(x, np.dot(Q, x)),
    lambda x: np.sum((A @ x - 1) ** 2) + np.sum(x @ A.T) + np.sum(A * x) + (x @ x),
    lambda x: np.trace(x.reshape(2, 2) @ x.reshape(2, 2).T) + np.sum(np.outer(x, x) * Q),
    lambda x: np.sum(np.stack([Q, Q.T]) @ x) + np.inner(x, x) + np.vdot(x, x) + np.tensordot(Q, np.outer(x, x)),
    lambda x: x[::-1] @ x + x[[0, 2]].sum() + x[np.array([True, False, True, True])].prod() + x[-1],
    lambda x: np.prod(x) + np.mean(x) + x.mean() + np.average(x, weights=[1, 2, 3, 4]) + np.sum(x[:0]),
    lambda x: np.sum(np.mean(A * x, axis=1) ** 2) + np.sum(np.max(A * x, axis=0, keepdims=True)),
    lambda x: np.var(x) + x.std(ddof=1) + np.sum(np.var(A * x, axis=0)) + np.ptp(x),
    lambda x: np.sum(np.cumsum(x) * np.cumprod(x)) + np.sum(np.diff(x) ** 2) + np.roll(x, 1) @ x,
    lambda x: sum(np.linalg.norm(x, order) for order in (None, 0, 1, 2, 3, np.inf, -np.inf)),
    lambda x: np.linalg.norm(A * x) + np.linalg.norm(A * x, "fro") + np.sum(np.linalg.norm(A - x, axis=1)),
    lambda x: np.linalg.norm([x[0], x[1] - 1]) + np.linalg.norm(np.array([x[2], 1.0]), 1),
    lambda x: np.sum(np.maximum(x, 0) + np.minimum(x[0], T[:4])) + x.max() - np.min(x) + np.max(x, initial=0.5),
    lambda x: np.max([x[0], x[1], 0.25]) + np.min([x[:2], x[2:]]) + np.sum([x[0] > 0, x[1] > 0]),
    lambda x: np.sum(np.clip(x, -1, 0.5) + x.clip(0, None) + np.clip(x, -np.inf, 1)) + np.clip(x[0], 0, 1),
    lambda x: np.sum(np.where(x > 0, np.log(x), x**2)) + np.where(x[0] >= x[1], 1, 2),
    lambda x: np.sum(np.where((x > -1) & (x <= 1) | (x == 2), x, -x) + np.where(~(x < 0) ^ (x != 1), 1, 3)),
    lambda x: np.sum(np.where(T[:4] > 0.5, x, 0)) + np.sum(x, where=x > 0) + np.sum(x < np.inf) + (x[0] > -np.inf),
    lambda x: np.sum((x > 0) * x) + np.sum(x > 0) + np.mean(x >= 1) + np.count_nonzero(x) + np.cumsum(x > 0)[-1],
    lambda x: np.sum(np.where((x > 0) & (np.log(x) < 0.5), x, -9) + np.where((x == 0) | (1 / x > 0.7), 1, x)),
    lambda x: np.max(x, initial=np.array(1.5)) + np.hypot.reduce(x[:1]) + np.sum(np.logical_or.accumulate(x)),
    lambda x: np.max(x > 0) * x[0] + np.sum(abs(x > 0) & np.minimum(x > -1, x < 2)) + np.any([x[0] > 0, x[1] > 1]),
    lambda x: np.sum(sparse.csr_array(SPARSE > 0) @ x) + np.var(x, dtype=float) + np.var(x > 0),
    usually_catching,
    lambda x: np.sum((x > 0) | (x > -1)) + np.sum((x > 0).astype(float) + (x > -1).astype(int)),
    lambda x: np.where(np.all(x > -1.5), 1, 0) + np.where(np.any(x > 1), 2, 0) + np.sum(x.astype(int)),
    lambda x: np.sum(np.select([x < -1, x < 1], [x**2, np.sin(x)], default=7)),
    lambda x: np.sum(np.divide(1, x, out=np.zeros_like(x), where=x != 0)),
    lambda x: np.polyval([1, -2, 0.5], x[0]) + np.sum(np.polyval(x, T)) + np.sum(np.polyval([1, 2], x)),
    lambda x: np.sum(np.polynomial.polynomial.polyval(x, [1, 2, 3])) + np.poly1d([1, 0, 2])(x[1]),
    lambda x: np.sum(np.interp(x, [-1, 0, 0.3, 1], [2, -1, 0.7, 0])) + np.interp(x[0], [0, 1], [1, 5]),
    lambda x: np.sum(np.sinc(x)) + np.sinc(x[0]),
    lambda x: np.sum(np.exp(np.concatenate([x, [1.0], np.hstack([x[0], x[1]])]))) + np.sum(np.append(x, 1) * T),
    lambda x: np.sum(np.maximum(np.asarray(x, dtype=float), 0)) + np.sum(special.erf(np.array([x[0], 1, x[1]]))),
    lambda x: np.sum(np.sin(np.atleast_1d(x[0]))) + np.sum(np.vectorize(lambda v: v * v)(x)) + x[0] * T @ T,
    lambda x: np.sum(np.subtract.outer(x, x) ** 2) + np.sum(np.triu(np.outer(x, x))) + np.sum(x[0] + np.float32(0.1)),
    lambda x: np.sum((sparse.csr_matrix(SPARSE) @ x) ** 2) + np.sum((sparse.csc_matrix(SPARSE) * x) ** 3),
    lambda x: np.sum(np.sin(sparse.coo_array(SPARSE) @ x)) + np.sum(sparse.lil_matrix(SPARSE).dot(x)),
    lambda x: x @ sparse.csr_array(Q) @ x + x @ sparse.diags([1.0, 2, 3, 4]) @ x + np.sum(x @ sparse.csr_matrix(A.T)),
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_ordinary_numpy(function):
    rng = np.random.default_rng(2)
    for point in [*rng.uniform(-2, 2, (4, 4)), [1, 0, -1, 2], [-1, -1, 0, 0.5]]:
        assert_same_value(function, np.array(point, dtype=float))


@pytest.mark.parametrize("number", [0.1, np.float32(0.1), 2**70 + 1, -(3**50), fractions.Fraction(1, 3), 5e-324])
def test_a_number_is_exactly_itself(number):
    exact = fractions.Fraction(*number.as_integer_ratio())
    problem = polybb.Problem.from_function(lambda x: x[0] * 0 + number, [(0, 1)])
    written = problem.to_text().split("minimize")[1].split(";")[0].strip()
    assert fractions.Fraction(written.replace("(", "").replace(")", "")) == exact


def test_a_tenth_is_the_double():
    # As doubles, 0.1 + 0.2 exceeds 0.3.
    total = optimize.LinearConstraint([1, 1], ub=0.3)
    result = polybb.minimize(sum, [(0.1, 1), (0.2, 1)], constraints=[total])
    assert result.status == "infeasible"
    assert "the constraint 'constraints[0]'" in result.message and "relax" in result.message


def test_bounds_sides_and_matrices_are_exact_too():
    tenth = fractions.Fraction(1, 10)
    at_most = optimize.NonlinearConstraint(lambda x: 10 * x[0], -np.inf, 1)
    assert polybb.minimize(sum, [(tenth, 1)], constraints=at_most).x == [0.1]
    assert polybb.minimize(sum, [(tenth + tenth**30, 1)], constraints=at_most).status == "infeasible"
    sides = [decimal.Decimal(digits) for digits in ("0.1", "0.2", "0.3")]
    equations = optimize.NonlinearConstraint(lambda x: [*x, sum(x)], sides, sides)
    assert polybb.minimize(sum, [(0, 1)] * 2, constraints=equations).success
    large = np.array([[2**53 + 1, -(2**53)]])
    for function, bounds in [
        (lambda x: x[0] - 2**53, [(2**53 + 1, 2**54)]),
        (lambda x: large @ x, [(1, 1)] * 2),
        (lambda x: sparse.csr_array(large) @ x, [(1, 1)] * 2),
    ]:
        result = polybb.minimize(function, bounds)
        assert result.lower_bound <= 1 <= result.upper_bound


def test_vectorized_functions_and_arrays_of_arguments():
    disc = optimize.NonlinearConstraint(lambda x: np.sum(x[:, :] ** 2, axis=0), 0, 1)
    result = polybb.minimize(lambda x: x[0, :], [(-2, 2)] * 2, constraints=disc, vectorized=True)
    assert result.fun == pytest.approx(-1, abs=1e-6)
    for function in (lambda x, a, b: a * x[0] + b, lambda x, both: both[0] * x[0] + both[1]):
        assert polybb.minimize(function, [(1, 2)], args=np.array([3.0, 2.0])).fun == 5


def test_a_minimum_on_the_edge_of_joined_conditions_is_proved():
    def function(x):
        c = np.array([0.1, 0.9])
        return np.sum(np.where((x > 0.2) & (x <= 0.7) | (x < -1), np.sin(5 * x) + x * c, (x - c) ** 2)) + x[0] * x[1]

    result = polybb.minimize(function, [(-2, 2)] * 2, subset_limit=2000)
    assert result.success
    assert result.x[0] == pytest.approx(0.7)
    assert result.fun == pytest.approx(function(result.x))


def branching(x):
    if x[0] > 0:
        return x[0]
    return -x[0]


def catching(x):
    try:
        return math.sqrt(x[0] + 2)
    except ValueError:
        return 1e10


def catching_a_rare_branch(x):
    try:
        if x[0] > 0.999999:
            return -100
    except Exception:
        pass
    return x[0]


def filling(x):
    y = np.zeros(2)
    y[0] = x[0]
    return np.sum(y)


def masking(x):
    y = x.copy()
    y[x < 0] = 0
    return np.sum(y)


def aliasing(x):
    y = alias = np.zeros(2)
    y += x
    return x[0] - (10 if alias[0] > 0.999999 else 0)


def adding_to_a_view(x):
    whole = np.zeros(3)
    y = whole[:2]
    y += x
    return x[0] - (10 if whole[0] > 0.999999 else 0)


def writing_out(x):
    y = np.zeros(2)
    np.subtract(x, 0.999999, out=y)
    return np.where(y[0] > 0, -5, x[0])


def hiding_a_failure(x):
    try:
        return x[0] - 1e9 * np.maximum(np.linalg.eigvalsh(np.diag(x))[-1] - 0.999999, 0)
    except Exception:
        return x[0]


def reading_the_old_array(x):
    y = np.zeros(2)
    y = np.maximum(x - 0.999, 0, out=y) * y
    return -y[0]


def casting_to_truth(x):
    m = x > 2
    m[0] = np.maximum(x[0] - 0.999, 0)
    return -5.0 * m[0]


def failing_in_another_way(x):
    try:
        return {1: -5}[x[0].as_integer_ratio()[0]]
    except Exception:
        return x[0] ** 2


def counting_in_floats(x):
    y = np.zeros_like(x)
    y[:] = x > 0.99
    y += x > 0.999
    return -y.sum()


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (branching, r"np\.where.*\n +if x\[0\] > 0:"),
        (catching, "np.sin for math.sin"),
        (catching_a_rare_branch, "np.where"),
        (filling, "np.zeros_like"),
        (masking, "mask"),
        (aliasing, "cannot hold symbols"),
        (adding_to_a_view, "cannot hold symbols"),
        (writing_out, "cannot hold symbols"),
        (reading_the_old_array, "cannot hold symbols"),
        (casting_to_truth, "truth value"),
        (failing_in_another_way, "as_integer_ratio"),
        (hiding_a_failure, "compiled code"),
        (counting_in_floats, "counting or logic"),
        (lambda x: (x > 0.99) @ (x > 0.99), "counting or logic"),
        (lambda x: np.einsum("i->", x > 0.99), "counting or logic"),
        (lambda x: np.diff(x > 0.99)[0], "counting or logic"),
        (lambda x: np.max(x > 0.99) + (x[0] > 0.99), "counting or logic"),
        (lambda x: np.sum(np.zeros_like(x > 0)), "counting or logic"),
        (lambda x: np.sum(x * np.ma.array([1.0, 2], mask=[0, 1])), "MaskedArray"),
        (lambda x: np.sum(x.astype(np.uint8)), "uint8"),
        (lambda x: np.sum(x > 0.99, dtype=bool), "bool"),
        (lambda x: np.isclose(x[0], 1), "tolerance"),
        (lambda x: max(x[0], x[1]), "np.maximum"),
        (lambda x: min(x), "np.minimum"),
        (lambda x: 0 < x[0] < 1, "&"),
        (lambda x: 1 if x[0] else 0, "np.where"),
        (lambda x: math.sin(x[0]), "np.sin"),
        (lambda x: float(x[0]), r"Leave out float\(\)"),
        (lambda x: int(x[0]), "np.floor"),
        (lambda x: sorted(x)[0], "sorting"),
        (lambda x: np.linalg.det(np.eye(9) * x[0]), "up to 8 rows"),
        (lambda x: special.logsumexp(x, return_sign=True)[0], "return_sign"),
        (lambda x: x[np.argmax(x)], "np.maximum"),
        (lambda x: x[0] in {0.5}, "a set"),
        (lambda x: functools.lru_cache(abs)(x[0]), "cache"),
        (lambda x: np.nan_to_num(np.log(x[0])), "NaN"),
        (lambda x: np.sum(np.fmax(np.log(x), 0)), "NaN"),
        (lambda x: np.where(x[0] > 0, x[0], np.inf), "state a constraint"),
        (lambda x: special.j0(x[0]), "no rigorous form of j0"),
        (lambda x: np.linalg.eigvalsh(np.diag(x))[0], "compiled code"),
        (lambda x: np.linalg.norm(np.diag(x), 2), "Frobenius"),
        (lambda x: np.sum(x.astype(np.float32)), "float32"),
        (lambda x: abs(x[0] + 1j), "complex"),
    ],
)
def test_what_cannot_be_traced_is_refused_at_its_line(function, advice):
    with pytest.raises(polybb.InputError, match=advice) as caught:
        polybb.minimize(function, [(-1, 1)] * 2)
    assert caught.value.place.startswith(__file__)


def test_a_function_that_is_no_formula_is_refused():
    calls = []

    def counting(x):
        calls.append(1)
        return x[0] + 1e-6 * len(calls)

    for function in (counting, lambda x: x[0] + RNG.normal(), lambda x: x[0] if x.dtype == float else -x[0]):
        with pytest.raises(polybb.InputError, match="but its trace gives"):
            polybb.minimize(function, [(-1, 1)])
    with pytest.raises(polybb.InputError, match="but its trace gives"):
        polybb.minimize(lambda x: np.sqrt(x[0] - 0.95) + RNG.normal(), [(-1, 1)])
    with pytest.raises(polybb.InputError, match="entry 1 of constraints gives"):
        polybb.minimize(sum, [(-1, 1)], constraints={"type": "ineq", "fun": lambda x: [x[0], counting(x)]})
    with pytest.raises(polybb.InputError, match="undefined"):
        polybb.minimize(lambda x: np.where(np.log(x[0] - 2) > 0, 1, 0), [(-1, 1)])


def test_rounding_in_the_function_is_no_mismatch():
    assert polybb.minimize(lambda x: (x[0] + 1e12) - 1e12 + (np.cosh(1e-6 * x[0]) - 1) * 1e12, [(0, 1)]).success
    assert polybb.minimize(lambda x: 1 / (1 + np.exp(2000 * x[0])), [(-1, 1)]).success


def test_a_fault_of_the_function_is_raised_as_it_is():
    with pytest.raises(IndexError, match="out of bounds"):
        polybb.minimize(lambda x: x[3], [(0, 1)])
    with pytest.raises(polybb.InputError, match="one value, not 2"):
        polybb.minimize(lambda x: x, [(0, 1)] * 2)
    with pytest.raises(polybb.InputError, match="NoneType"):
        polybb.minimize(lambda x: None, [(0, 1)])


def test_the_function_sees_symbols_once():
    kinds = []
    polybb.minimize(lambda x: kinds.append(x.dtype) or x[0], [(0, 1)])
    assert kinds.count(object) == 1


def test_numpy_is_left_as_it_was_by_traces_that_overlap_or_fail():
    before = np.array, np.asarray, np.max, sparse.csr_matrix.__matmul__
    both_inside = threading.Barrier(2)
    values = []

    def function(x):
        both_inside.wait(60)
        return np.max(np.array([x[0], 0.5]))

    threads = [threading.Thread(target=lambda: values.append(polybb.minimize(function, [(0, 1)]).fun)) for _ in "ab"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    with pytest.raises(polybb.InputError):
        polybb.minimize(branching, [(0, 1)])
    assert values == [0.5, 0.5]
    assert (np.array, np.asarray, np.max, sparse.csr_matrix.__matmul__) == before
