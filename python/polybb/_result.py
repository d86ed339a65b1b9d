"""The result of a run, and how it is shown."""

from __future__ import annotations

import html
import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import with_keywords

_MOST_LINES_IN_A_LIST = 20


def _with_infinities(box: dict[str, list[float | None]]) -> dict[str, list[float]]:
    ends = {"lower": -math.inf, "upper": math.inf}
    return {side: [infinity if end is None else end for end in box[side]] for side, infinity in ends.items()}


class Result(dict[str, Any]):
    """Fields can be read as attributes or as items, as in SciPy's OptimizeResult.

    Under every status, lower_bound <= optimum <= upper_bound holds in exact arithmetic.
    """

    x: NDArray[np.float64] | None
    fun: float
    success: bool
    message: str
    nfev: int
    nit: int
    status: str
    lower_bound: float
    upper_bound: float
    point: dict[str, float] | None
    multipliers: NDArray[np.float64] | None
    x_box: dict[str, list[float]] | None
    unproved_point: dict[str, Any] | None
    minimizers: list[dict[str, list[float]]] | None
    stalled_at: dict[str, list[float]] | None
    subsets: int
    subset_shape: str
    points: int
    seconds: float
    notes: list[str]
    ranks: list[dict[str, float]]
    statistics: dict[str, Any] | None
    history: dict[str, NDArray[np.float64]]
    report: str

    @classmethod
    def _of(cls, answer: _core.Answer, maximizes: bool) -> Result:
        fields = json.loads(answer.json, parse_int=lambda digits: int(digits) if len(digits) < 16 else float(digits))
        history = answer.history
        lower, upper = history[-1].lower_bound, history[-1].upper_bound
        status = fields["status"]
        point = fields["x"] and {name: float(value) for name, value in fields["x"].items()}
        notes = [with_keywords(note) for note in fields["notes"]]
        report = with_keywords(answer.report)
        meaning = report.partition("\n")[0].split(maxsplit=1)[1]
        minimizers = fields.get("minimizers")
        return cls(
            fields,
            x=point and np.array(list(point.values())),
            fun=lower if maximizes != (status == "unbounded") else upper,
            success=status in ("optimal", "target"),
            message=" ".join([meaning + ".", *notes]),
            nfev=fields["points"],
            nit=fields["subsets"],
            lower_bound=lower,
            upper_bound=upper,
            point=point,
            multipliers=None if fields["multipliers"] is None else np.array(fields["multipliers"], dtype=float),
            **{name: _with_infinities(fields[name]) if name in fields else None for name in ("x_box", "stalled_at")},
            minimizers=minimizers and [_with_infinities(box) for box in minimizers],
            unproved_point=fields.get("unproved_point"),
            notes=notes,
            statistics=fields.get("statistics"),
            history={
                name: np.array([getattr(state, name) for state in history], dtype=float)
                for name in ("seconds", "subsets", "lower_bound", "upper_bound")
            },
            report=report,
        )

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"a result has no field '{name}'; there are {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*self, "plot"]

    def _paragraphs(self) -> list[str]:
        """Those of the report, whose digits are rounded outward, with long lists cut short."""
        paragraphs = []
        for paragraph in self.report.strip().split("\n\n"):
            lines = paragraph.splitlines()
            if len(lines) > _MOST_LINES_IN_A_LIST + 2:
                hidden = len(lines) - _MOST_LINES_IN_A_LIST - 1
                lines[_MOST_LINES_IN_A_LIST:-1] = [f"  ... {hidden} more lines in .report"]
            paragraphs.append("\n".join(lines))
        return paragraphs

    def __repr__(self) -> str:
        return "\n\n".join(self._paragraphs())

    def _repr_html_(self) -> str:
        summary, *others = map(html.escape, self._paragraphs())
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = (line.partition("  ") for line in summary.splitlines())
        table = "".join(f"<tr>{cell('th', name)}{cell('td', value.strip())}</tr>" for name, _, value in rows)
        return f"<table>{table}</table>" + "".join(f'<pre style="white-space: pre-wrap">{p}</pre>' for p in others)

    def plot(self, ax: Any = None) -> Any:
        """Draws the two bounds against time with Matplotlib, and returns the axes."""
        if ax is None:
            try:
                import matplotlib.pyplot as plt
            except ImportError as error:
                raise ImportError("Result.plot needs Matplotlib: pip install matplotlib") from error
            ax = plt.subplots()[1]
        for name in ("upper_bound", "lower_bound"):
            label = name.replace("_", " ")
            ax.step(self.history["seconds"], self.history[name], where="post", marker="o", markevery=[-1], label=label)
        ax.set(xlabel="seconds", ylabel="objective", title=self.status)
        ax.legend()
        return ax
