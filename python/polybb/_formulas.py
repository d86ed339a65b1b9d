"""Each ufunc that can be traced, for one entry, in terms of the solver's functions.

A formula equals its ufunc wherever that is finite, but for the single points that docs/manual/python.md lists.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._core import Node
from ._errors import InputError, refusal
from ._expression import ONE, ZERO, Condition, Expression, Rules, node_of

Formula = Callable[..., Any]
PI: Expression = Expression(_core.pi())
TRUTH_VALUES = (Condition, bool, np.bool_)


def _unary(name: str) -> Formula:
    return lambda x: Expression(_core.call(name, node_of(x)))


def _binary(operation: Callable[[Node, Node], Node]) -> Formula:
    return lambda a, b: Expression(operation(node_of(a), node_of(b)))


sqrt, exp, log, absolute, floor = map(_unary, ("sqrt", "exp", "ln", "abs", "floor"))
sin, erf, lgamma = map(_unary, ("sin", "erf", "lgamma"))
sinc: Formula = _unary("sinc")
subtract, divide, power = map(_binary, (_core.subtract, _core.divide, _core.power))


def _is_infinity(value: Any, infinity: float) -> bool:
    return isinstance(value, (float, np.floating)) and value == infinity


def _extreme(operation: Callable[[Node, Node], Node], neutral: float) -> Formula:
    def formula(a: Any, b: Any) -> Any:
        if _is_infinity(a, neutral) or _is_infinity(b, neutral):
            return b if _is_infinity(a, neutral) else a
        return Expression(operation(node_of(a), node_of(b)))

    return formula


minimum, maximum = _extreme(_core.minimum, math.inf), _extreme(_core.maximum, -math.inf)


def less_equal(a: Any, b: Any) -> Condition:
    for side, infinity in ((a, -math.inf), (b, math.inf), (a, math.inf), (b, -math.inf)):
        if _is_infinity(side, infinity):
            # The other side is finite where it is defined, and elsewhere the condition is undefined too.
            holds = (side is b) == (infinity > 0)
            nothing = _core.multiply(ZERO, node_of(a if side is b else b))
            return Condition(nothing if holds else _core.add(nothing, ONE))
    return Condition(_core.subtract(node_of(a), node_of(b)))


def greater_equal(a: Any, b: Any) -> Condition:
    condition = less_equal(b, a)
    condition.is_reversed = True
    return condition


def equal(a: Any, b: Any) -> Condition:
    difference = _core.subtract(node_of(a), node_of(b))
    return Condition(_core.call("abs", difference), equation=difference)


def truth(value: Any) -> Condition:
    return value if isinstance(value, Condition) else equal(value, 0).negated()


def _is_one(zero_or_one: Node, parts: tuple[Condition, ...] = ()) -> Condition:
    """With the threshold halfway, no region touches it, so the solver sees no jump beyond those of the parts."""
    return Condition(_core.subtract(Node(0.5), zero_or_one), parts=parts)


def both(first: Any, second: Any) -> Condition:
    """Where the first fails, the second may be undefined, as in (x > 0) & (np.log(x) < 5)."""
    a, b = truth(first), truth(second)
    if not isinstance(first, Expression) and first:
        return b
    return _is_one(a.choose(node_of(b), ZERO), parts=(a, b))


def either(first: Any, second: Any) -> Condition:
    """Where the first holds, the second may be undefined."""
    return _is_one(truth(first).choose(ONE, node_of(truth(second))))


def just_one(a: Any, b: Any) -> Condition:
    second = truth(b)
    return _is_one(truth(a).choose(node_of(second.negated()), node_of(second)))


def where(condition: Any, a: Any, b: Any) -> Any:
    if not isinstance(condition, Expression):
        return a if condition else b
    chosen = truth(condition).choose(node_of(a), node_of(b))
    return _is_one(chosen) if isinstance(a, TRUTH_VALUES) and isinstance(b, TRUTH_VALUES) else Expression(chosen)


def ambiguous_arithmetic() -> InputError:
    """A symbol does not know whether its array holds truth values or floats, on which NumPy computes differently."""
    return refusal(
        "arithmetic on two conditions may mean counting or logic. To count, write 1.0 * a + 1.0 * b or np.sum; "
        "otherwise write a | b or a ^ b"
    )


def _on_numbers(operation: Callable[[Node, Node], Node]) -> Formula:
    def formula(a: Any, b: Any) -> Any:
        if isinstance(a, TRUTH_VALUES) and isinstance(b, TRUTH_VALUES):
            raise ambiguous_arithmetic()
        return Expression(operation(node_of(a), node_of(b)))

    return formula


def _keeping_truth(arithmetic: Formula, logic: Formula = truth) -> Formula:
    """For a ufunc that gives a truth value on truth values, and the same 0 or 1 on numbers."""

    def formula(*operands: Any) -> Any:
        for operand in operands:
            if not isinstance(operand, TRUTH_VALUES):
                return arithmetic(*operands)
        return logic(*operands)

    return formula


def _on_truth_values(logic: Formula) -> Formula:
    def formula(*operands: Any) -> Any:
        if not all(isinstance(operand, TRUTH_VALUES) for operand in operands):
            raise refusal("&, |, ^ and ~ take conditions, each in parentheses: (a > 0) & (b > 0). A power is a**b")
        return logic(*operands)

    return formula


def _of_expressions(formula: Formula) -> Formula:
    """Numbers become expressions first, so that nothing is computed in floats."""
    return lambda *operands: formula(*map(Expression, operands))


def sign(x: Expression) -> Any:
    return where(x <= 0, 0, 1) - where(x >= 0, 0, 1)


def truncated(x: Expression) -> Any:
    return where(x >= 0, floor(x), -floor(-x))


def nearest_even(x: Expression) -> Any:
    """The first term steps up at 1.5, 3.5, ..., and the second just after 0.5, 2.5, ..."""
    return floor(x / 2 + 0.25) - floor(0.25 - x / 2)


def rounded(x: Any, decimals: int) -> Any:
    scale = Expression(10) ** operator.index(decimals)
    return nearest_even(Expression(x) * scale) / scale


def x_log(x: Expression, y: Expression) -> Any:
    """x*log(y), and 0 where x is."""
    return where(x == 0, 0, x * log(y))


def relative_entropy(x: Expression, y: Expression) -> Any:
    return x_log(x, x) - x_log(x, y) + 0 * sqrt(y)


def huber(delta: Expression, r: Expression) -> Any:
    return (r**2 - maximum(abs(r) - delta, 0) ** 2) / 2 + 0 * sqrt(delta)


_COMPOSED: dict[str, Formula] = {
    "negative": lambda x: 0 - x,
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "cbrt": lambda x: maximum(x, 0) ** divide(1, 3) - maximum(-x, 0) ** divide(1, 3),
    "exp2": lambda x: 2**x,
    "expm1": lambda x: exp(x) - 1,
    "log1p": lambda x: log(1 + x),
    "log2": lambda x: log(x) / log(2),
    "log10": lambda x: log(x) / log(10),
    "logaddexp": lambda a, b: log(exp(a) + exp(b)),
    "logaddexp2": lambda a, b: log(2**a + 2**b) / log(2),
    "hypot": lambda a, b: sqrt(a**2 + b**2),
    "deg2rad": lambda x: x * PI / 180,
    "radians": lambda x: x * PI / 180,
    "rad2deg": lambda x: x * 180 / PI,
    "degrees": lambda x: x * 180 / PI,
    "sign": sign,
    "rint": nearest_even,
    "heaviside": lambda x, at_zero: where(x > 0, 1, where(x < 0, 0, at_zero)),
    "floor_divide": lambda a, b: floor(a / b),
    "remainder": lambda a, b: a - b * floor(a / b),
    "fmod": lambda a, b: a - b * truncated(a / b),
}

NUMPY: dict[str, Formula] = {
    **{name: _unary(name) for name in ("sqrt", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"arc{name}": _unary(f"a{name}") for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: _of_expressions(formula) for name, formula in _COMPOSED.items()},
    "log": log,
    "absolute": _keeping_truth(absolute),
    "fabs": absolute,
    "floor": _keeping_truth(floor),
    "ceil": _keeping_truth(lambda x: -floor(-Expression(x))),
    "trunc": _keeping_truth(_of_expressions(truncated)),
    "add": _on_numbers(_core.add),
    "multiply": _keeping_truth(_binary(_core.multiply), both),
    "subtract": _on_numbers(_core.subtract),
    "divide": divide,
    "true_divide": divide,
    "power": power,
    "float_power": power,
    "arctan2": _binary(_core.atan2),
    "minimum": _keeping_truth(minimum, both),
    "maximum": _keeping_truth(maximum, either),
    "clip": lambda x, lower, upper: NUMPY["minimum"](NUMPY["maximum"](x, lower), upper),
    "less_equal": less_equal,
    "greater_equal": greater_equal,
    "less": lambda a, b: less_equal(b, a).negated(),
    "greater": lambda a, b: less_equal(a, b).negated(),
    "equal": equal,
    "not_equal": lambda a, b: equal(a, b).negated(),
    "logical_and": both,
    "logical_or": either,
    "logical_xor": just_one,
    "logical_not": lambda a: truth(a).negated(),
    "bitwise_and": _on_truth_values(both),
    "bitwise_or": _on_truth_values(either),
    "bitwise_xor": _on_truth_values(just_one),
    "invert": _on_truth_values(lambda a: truth(a).negated()),
}

_SPECIAL: dict[str, Formula] = {
    "erf": erf,
    "erfc": lambda x: 1 - erf(x),
    "ndtr": lambda x: (1 + erf(x / sqrt(2))) / 2,
    "gammaln": lgamma,
    "loggamma": lambda x: lgamma(x) + 0 * log(x),
    "gamma": lambda x: exp(lgamma(x)) * where(x > 0, 1, sign(sin(PI * x))),
    "betaln": lambda a, b: lgamma(a) + lgamma(b) - lgamma(a + b),
    "expit": lambda x: 1 / (1 + exp(-x)),
    "log_expit": lambda x: -log(1 + exp(-x)),
    "logit": lambda x: log(x) - log(1 - x),
    "exp10": lambda x: 10**x,
    "xlogy": x_log,
    "xlog1py": lambda x, y: x_log(x, 1 + y),
    "entr": lambda x: -x_log(x, x),
    "rel_entr": relative_entropy,
    "kl_div": lambda x, y: relative_entropy(x, y) - x + y,
    "huber": huber,
    **{name: _COMPOSED[name] for name in ("cbrt", "exp2", "expm1", "log1p")},
}
SCIPY_SPECIAL = {name: _of_expressions(formula) for name, formula in _SPECIAL.items()}
Rules.formulas = NUMPY
Rules.rounded = rounded
