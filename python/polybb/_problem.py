"""The counterpart of the C++ class Problem."""

from __future__ import annotations

import math
import os
import pathlib
import warnings
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Union

import numpy as np

from . import _core
from ._core import Listing
from ._errors import InputError
from ._expression import Condition, Expression, exact_side, node_of
from ._limits import Limits
from ._scipy_input import read_bounds, read_constraints, read_integrality, with_arguments
from ._symbols import as_symbols
from ._trace import Ranges, Tracer

FilePath = Union[str, bytes, "os.PathLike[str]"]


def _number(value: Any, role: str) -> float | Fraction:
    try:
        return exact_side(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{role} must be a number, not {value!r}") from None


def _text(value: Any, role: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{role} must be a string, not {type(value).__name__}")
    return value


def encoded_path(path: Any) -> bytes:
    """As the system takes it."""
    if not isinstance(path, (str, bytes, os.PathLike)) or b"\0" in os.fsencode(path):
        raise InputError(f"expected the path of a file, not {path!r}")
    return os.fsencode(path)


def _scalar(objective: Any) -> _core.Node:
    values = np.asarray(objective, dtype=object)
    if values.size != 1:
        raise InputError(f"the objective must be one value, not {values.size}; for residuals r, take np.sum(r**2)")
    return node_of(values.item())


def _add_range(
    core: _core.Problem, body: _core.Node, lower: Any, upper: Any, name: str, is_listed: bool = True
) -> None:
    """A side that is no double moves into the body. `is_listed` says that the result has a multiplier for it."""
    listing = Listing.OWN if is_listed else Listing.NONE
    if isinstance(lower, float) and isinstance(upper, float):
        core.add_range(body, lower, upper, name, listing)
    elif lower == upper:
        core.add_range(_core.subtract(body, node_of(lower)), 0.0, 0.0, name, listing)
    else:
        for side, sides in ((lower, (0.0, math.inf)), (upper, (-math.inf, 0.0))):
            if math.isfinite(side):
                core.add_range(_core.subtract(body, node_of(side)), *sides, name, listing)
                listing = Listing.WITH_PREVIOUS if is_listed else Listing.NONE


def _conditions_in(constraint: Any) -> list[Condition]:
    conditions = []
    pending = list(np.asarray(constraint, dtype=object).flat)[::-1]
    while pending:
        condition = pending.pop()
        if not isinstance(condition, Condition):
            raise InputError(f"a constraint compares expressions by <=, >= or ==, but this is {condition!r}")
        if condition.parts is not None and not condition.parts:
            raise InputError(
                "constraints can be joined only by &; for (g <= 0) | (h <= 0), write np.minimum(g, h) <= 0"
            )
        if condition.is_negated:
            raise InputError("a minimum needs a closed set, so write a constraint with <=, >= or ==")
        if condition.parts:
            pending += condition.parts[::-1]
        else:
            conditions.append(condition)
    return conditions


class Problem:
    """An objective, with bounds and constraints. A float means exactly that double.

    A method that raises InputError leaves the problem as it was.
    """

    def __init__(self) -> None:
        self._core = _core.Problem.empty()

    @classmethod
    def _of(cls, core: _core.Problem) -> Problem:
        problem = cls.__new__(cls)
        problem._core = core
        return problem

    @classmethod
    def from_file(cls, path: FilePath) -> Problem:
        """Reads a Minibex or .nl file."""
        return cls._of(_core.Problem.from_file(encoded_path(path)))

    @classmethod
    def from_text(cls, text: str, name: str = "model") -> Problem:
        """Reads the text of a Minibex model. `name` is for messages."""
        return cls._of(_core.Problem.from_text(_text(text, "a model's text"), _text(name, "a name")))

    @classmethod
    def from_function(
        cls,
        fun: Callable[..., Any],
        bounds: Any,
        args: Any = (),
        constraints: Any = (),
        *,
        maximize: bool = False,
        integrality: Any = None,
    ) -> Problem:
        """Traces what polybb.minimize takes. The variables are named x[0], x[1], ..."""
        problem = cls()
        problem._trace(fun, read_bounds(bounds), integrality, args, constraints, maximize, Limits({}))
        return problem

    def _trace(
        self, fun: Any, ranges: Ranges, integrality: Any, args: Any, constraints: Any, maximize: bool, limits: Limits
    ) -> Tracer:
        variables = []
        is_integer = read_integrality(integrality, len(ranges))
        for index, sides in enumerate(ranges):
            limits.check()
            variables.append((self.add_integer if is_integer[index] else self.add_variable)(f"x[{index}]", *sides))
        tracer = Tracer(as_symbols(variables), ranges, limits, is_integer)
        objective = tracer.trace(with_arguments(fun, args, "the objective"), "the objective")
        (self.maximize if maximize else self.minimize)(objective)
        for body, lower, upper, name in read_constraints(constraints, tracer):
            _add_range(self._core, node_of(body), lower, upper, name)
        return tracer

    def __copy__(self) -> Problem:
        """A copy changes apart from the original, and shares the variables that were added so far."""
        return self._of(self._core.copy())

    def __deepcopy__(self, memo: Any) -> Problem:
        return self.__copy__()

    def add_variable(self, name: str, lower: float | None = None, upper: float | None = None) -> Expression:
        """Each variable needs a name of its own. Result.x lists them in the order in which they were added."""
        return self._declare(self._core.add_variable, name, lower, upper)

    def add_integer(self, name: str, lower: float | None = None, upper: float | None = None) -> Expression:
        """A variable that takes only whole values. Between 0 and 1 it is a binary."""
        return self._declare(self._core.add_integer, name, lower, upper)

    def _declare(self, add: Callable[[str, float, float], _core.Node], name: str, lower: Any, upper: Any) -> Expression:
        least = -math.inf if lower is None else _number(lower, f"the lower bound of {name!r}")
        most = math.inf if upper is None else _number(upper, f"the upper bound of {name!r}")
        # A bound that is no double is widened to one, and also stated as a constraint.
        below = least if isinstance(least, float) else math.nextafter(least, -math.inf)
        above = most if isinstance(most, float) else math.nextafter(most, math.inf)
        variable = add(_text(name, "a variable's name"), below, above)
        if (below, above) != (least, most):
            _add_range(self._core, variable, least, most, f"the bounds of {name}", is_listed=False)
        return Expression(variable)

    def variable(self, name: str) -> Expression:
        return Expression(self._core.variable(_text(name, "a variable's name")))

    def variable_names(self) -> list[str]:
        return self._core.variable_names()

    def minimize(self, objective: Any) -> None:
        """Replaces the objective."""
        self._core.minimize(_scalar(objective))

    def maximize(self, objective: Any) -> None:
        """Replaces the objective."""
        self._core.maximize(_scalar(objective))

    def add_constraint(self, constraint: Any, name: str = "") -> None:
        """Takes a <= b, a >= b or a == b, or a list or array of those. `name` is for messages."""
        conditions = _conditions_in(constraint)
        core = self._core if len(conditions) == 1 else self._core.copy()
        for condition in conditions:
            body, lower = (condition.test, -math.inf) if condition.equation is None else (condition.equation, 0.0)
            listing = Listing.NEGATED if condition.is_reversed else Listing.OWN
            core.add_range(body, lower, 0.0, _text(name, "a constraint's name"), listing)
        self._core = core

    def add_convex_hull(self, points: Any) -> None:
        """Keeps the variables within the convex hull of the points. Add all variables first."""
        try:
            rows = [[exact_side(coordinate) for coordinate in point] for point in points]
        except (TypeError, ValueError, OverflowError):
            raise InputError("a convex hull takes points, each a sequence of numbers") from None
        if not all(isinstance(coordinate, float) for row in rows for coordinate in row):
            raise InputError("the points of a convex hull must be floats; add_polytope_file takes exact fractions")
        self._core.add_convex_hull([list(map(float, row)) for row in rows])

    def add_polytope_file(self, path: FilePath) -> None:
        """Keeps the variables within the polytope in a cdd or lrs file. Add all variables first."""
        self._core.add_polytope_file(encoded_path(path))

    def set_default_bound(self, bound: float) -> None:
        """As the option default_bound; 0 switches it off."""
        self._core.set_default_bound(float(_number(bound, "the default bound")))

    def set_relaxation(self, epsilon: float) -> None:
        """As the option relax; 0 switches it off."""
        self._core.set_relaxation(float(_number(epsilon, "the relaxation")))

    def warnings(self) -> list[str]:
        """Remarks on the text that the problem was read from."""
        return self._core.warnings()

    def to_text(self) -> str:
        """A Minibex model that means exactly the same."""
        options = self._core.options()
        if not options:
            return self._core.text()
        warnings.warn(f"a model file holds no options; solve it with{options}", stacklevel=2)
        return f"// Solve it with{options}\n{self._core.text()}"

    def write(self, path: FilePath) -> None:
        """Writes to_text() to a file, for polybb, mpirun and sbatch."""
        file = pathlib.Path(os.fsdecode(encoded_path(path)))
        if file.suffix == ".nl":
            raise InputError("the model is written in Minibex, so name the file .bch", str(file))
        if code := _core.try_to_write(os.fsencode(file), self.to_text()):
            raise OSError(code, os.strerror(code), str(file))
