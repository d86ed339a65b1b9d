"""Proven global minima of nonlinear functions, called as SciPy's global optimizers are."""

from . import _array_functions, _core, _ufuncs  # noqa: F401 - they set the rules of symbols
from ._errors import InputError
from ._expression import Expression
from ._problem import Problem
from ._progress import Progress
from ._result import Result
from ._solve import maximize, minimize, solve

__all__ = ["Expression", "InputError", "Problem", "Progress", "Result", "maximize", "minimize", "solve"]
__version__ = _core.name_and_version().split()[-1]

# Tracebacks and pickles then show the public names.
for _public in (Expression, InputError, Problem, Progress, Result):
    _public.__module__ = __name__
