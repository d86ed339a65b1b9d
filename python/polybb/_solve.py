"""The calls that start a search, and wait for it."""

from __future__ import annotations

import contextlib
import math
import warnings
from collections.abc import Callable
from typing import Any, Optional, Union

import numpy as np

from . import _core
from ._errors import InputError, with_keywords
from ._exit import Search
from ._limits import LimitReached, Limits
from ._options import check_minimizer_kwargs, command_line, take_start, without_scipy_options
from ._problem import FilePath, Problem, encoded_path
from ._progress import Observer
from ._result import Result
from ._scipy_input import as_method_of_scipy, for_start, on_one_column, read_bounds, with_vectorized_bodies
from ._trace import Tracer

Callback = Callable[..., Any]
Model = tuple[Union[Problem, FilePath], Optional[Tracer]]
_MOST_CHECKED_MINIMIZERS = 4
_SECONDS_WORTH_SAVING = 0.1


def minimize(
    fun: Callable[..., Any],
    bounds_or_x0: Any = None,
    args: Any = (),
    constraints: Any = (),
    callback: Callback | None = None,
    **options: Any,
) -> Result:
    """Finds the global minimum of fun(x, *args), with a proof.

    fun is called once on symbols, and a few times on numbers to check the formula, before and after the search.
    Write it with NumPy, and with np.where, np.maximum and np.minimum in place of `if`, `max` and `min`.

    bounds: a pair (lower, upper) for each variable, with None for no bound, or scipy.optimize.Bounds. It comes second,
        or by name. In that case x0 may come second, as in scipy.optimize.minimize(..., method=polybb.minimize).
    x0: a point to start from, which need not be feasible. None or NaN leaves an entry open.
    integrality: 1 or True for each variable that takes only whole values.
    constraints: one or several of LinearConstraint, NonlinearConstraint and SciPy's dicts.
    callback: gets a Progress about ten times a second and at the end. If it returns True, the search stops.
    options: those of the command line, with _ for -, such as time_limit, abs_gap, rel_gap, threads, cutoff, target,
        all_minimizers, checkpoint and resume. disp=True prints the progress.

    Raises InputError for a bad problem or option. After Ctrl-C, the KeyboardInterrupt has the result so far as
    its attribute `result`.
    """
    fun, bounds, callback = _sorted_out(fun, bounds_or_x0, callback, options)
    return _run(_tracing(fun, bounds, args, constraints, options, maximize=False), callback, options)


def maximize(
    fun: Callable[..., Any],
    bounds_or_x0: Any = None,
    args: Any = (),
    constraints: Any = (),
    callback: Callback | None = None,
    **options: Any,
) -> Result:
    """Finds the global maximum; see minimize."""
    fun, bounds, callback = _sorted_out(fun, bounds_or_x0, callback, options)
    return _run(_tracing(fun, bounds, args, constraints, options, maximize=True), callback, options, maximize=True)


def solve(path_or_problem: Problem | FilePath, callback: Callback | None = None, **options: Any) -> Result:
    """Solves a Problem, or the model in a Minibex or .nl file. The other arguments are those of minimize."""
    return _run(lambda _: (path_or_problem, None), callback, options)


def _sorted_out(fun: Any, second: Any, callback: Any, options: dict[str, Any]) -> tuple[Any, Any, Any]:
    """The function, the bounds and the callback."""
    if second is not None and "bounds" in options:
        return as_method_of_scipy(fun, second, options.pop("bounds"), callback, options)
    return fun, options.pop("bounds", second), callback


def _tracing(
    fun: Any, bounds: Any, args: Any, constraints: Any, options: dict[str, Any], maximize: bool
) -> Callable[[Limits], Model]:
    check_minimizer_kwargs(options, args, constraints)
    if options.get("vectorized"):
        fun, constraints = on_one_column(fun), with_vectorized_bodies(constraints)

    integrality = options.pop("integrality", None)

    def traced(limits: Limits) -> Model:
        problem = Problem()
        ranges = for_start(read_bounds(bounds), options.get("x0"))
        return problem, problem._trace(fun, ranges, integrality, args, constraints, maximize, limits)

    return traced


def _start(make_model: Callable[[Limits], Model], options: dict[str, Any]) -> tuple[Search, Tracer | None]:
    limits = Limits(options)
    start = take_start(options)
    words = command_line(options)
    try:
        model, tracer = make_model(limits)
    except LimitReached:
        if not (limits.lacks_time or limits.lacks_memory):  # it is the limit of an enclosing call
            raise
        return Search(None, b"", words, "", limits.elapsed(), limits.lacks_time, limits.lacks_memory), None
    if tracer is not None and tracer.seconds_for_a_point > _SECONDS_WORTH_SAVING and limits.seconds < math.inf:
        # The check of the result falls within the limit too.
        words = command_line({**options, "time_limit": max(limits.seconds - tracer.seconds_for_a_point, 0.0)})
    problem, path = (model._core, b"") if isinstance(model, Problem) else (None, encoded_path(model))
    return Search(problem, path, words, start, limits.elapsed(), False, False), tracer


def _run(
    make_model: Callable[[Limits], Model], callback: Callback | None, options: dict[str, Any], maximize: bool = False
) -> Result:
    options = without_scipy_options(options)
    observer = Observer(callback, shows_lines=options.get("quiet") not in (None, True))
    search, tracer = _start(make_model, options)
    run = search.run
    try:
        while not search.has_ended():
            _warn(run.take_warnings())
            snapshot = None if observer.is_idle else run.latest()
            if snapshot is not None and observer.wants_stop(snapshot.progress, snapshot.x, snapshot.maximizes):
                run.stop()
    except BaseException as cause:
        search.stop_and_wait()
        with contextlib.suppress(Exception):  # what stopped the run matters more than a fault of its own
            cause.result = _conclude(run, run.take_answer(), maximize)  # type: ignore[attr-defined]
        raise
    answer = run.take_answer()
    result = _conclude(run, answer, maximize)
    if tracer is not None:
        try:
            tracer.check_at(_points_met(result, run.incumbents()))
        except (InputError, KeyboardInterrupt) as cause:
            cause.result = result  # type: ignore[union-attr]
            raise
    if options.get("json") == "-":
        print(answer.json, end="")
    observer.wants_stop(answer.history[-1], result.x, answer.maximizes or maximize, is_last=True)
    return result


def _points_met(result: Result, incumbents: list[list[float]]) -> list[list[float]]:
    """The result comes first."""
    boxes = [result.stalled_at, *(result.minimizers or [])[:_MOST_CHECKED_MINIMIZERS]]
    middles = [[a / 2 + b / 2 for a, b in zip(box["lower"], box["upper"])] for box in boxes if box]
    points = [*([] if result.x is None else [result.x.tolist()]), *incumbents, *middles]
    return [list(point) for point in dict.fromkeys(map(tuple, points)) if np.isfinite(point).all()]


def _conclude(run: _core.Run, answer: _core.Answer, maximize: bool) -> Result:
    _warn(run.take_warnings() + answer.faults, stacklevel=5)
    return Result._of(answer, maximize or answer.maximizes)


def _warn(messages: list[str], stacklevel: int = 4) -> None:
    for message in messages:
        warnings.warn(with_keywords(message), RuntimeWarning, stacklevel=stacklevel)
