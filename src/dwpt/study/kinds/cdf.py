"""`kind: cdf`, the distribution of `y` over the draws."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import model_validator

from dwpt.errors import InputError
from dwpt.plots.look import Look, Row
from dwpt.study.kinds import Plot
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.distributions import all_steps, cdf_rows, evaluated_at
from dwpt.study.tables.latex import as_tabular
from dwpt.study.tables.rows import own_measures, widened

if TYPE_CHECKING:
    from dwpt.plots.canvas import Canvas

SHARE = "Share of the draws (CDF)"


def _check_measure(y: str) -> None:
    if y == "outage":
        raise InputError("a cdf cannot show y: outage; in that of su_rate it is the step at 0")


class Cdf(Plot):
    """The distribution of `y`, which runs along the horizontal axis; `y_scale` is the other's."""

    @model_validator(mode="after")
    def _has_a_distribution(self) -> Self:
        _check_measure(self.y)
        return self

    @classmethod
    def table(cls, results: FigureResults, look: Look) -> list[Row]:
        if look.compare_to:
            raise InputError("a cdf takes no compare_to")
        own_y, rows = own_measures(look), []
        for series in results.series:
            measure = own_y.get(series.label, look.y)
            _check_measure(measure)
            rows += cdf_rows(series, measure)
        return rows

    @classmethod
    def wide(cls, results: FigureResults, rows: list[Row]) -> list[Row]:
        return widened(evaluated_at(all_steps(rows), results, rows))

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """At about ten round values."""
        from matplotlib.ticker import MaxNLocator

        steps = all_steps(rows)
        ticks = MaxNLocator(10).tick_values(steps[0], steps[-1])
        return as_tabular(evaluated_at(ticks, results, rows), {"x": results.look.measure}, SHARE)

    @classmethod
    def draw(cls, canvas: "Canvas", look: Look, results: FigureResults, rows: list[Row]) -> Any:
        from dwpt.plots import curves
        from dwpt.plots.style import literal

        (axes,), pens, lines, remarks = canvas.panels(), results.pens(), [], []
        axes.set(xlabel=literal(look.measure), ylabel=SHARE, yscale=look.y_scale)
        steps = all_steps(rows)
        start, end = steps[0], steps[-1]
        tint = curves.TINT * min(1, 1.6 / len(pens))  # the bands are wide, and overlap
        for index, (pen, style) in enumerate(zip(pens, canvas.line_styles(pens), strict=True)):
            x, y, low, high = curves.columns(rows, pen.label, "x", "y", "y_low", "y_high")
            x, y, low, high = np.r_[x, end], *(np.r_[each, each[-1]] for each in (y, low, high))
            curves.band(canvas, axes, x, low, high, style["color"], tint, step="post")
            along = (np.arange(6) + (index + 0.5) / len(pens)) / 6
            marked = np.searchsorted(x, start + (end - start) * along)
            lines += axes.step(
                np.r_[x[0], x],
                np.r_[0, y],
                where="post",
                markevery=list(marked.clip(max=len(x) - 2) + 1),
                **style,
            )
            first = next(row for row in rows if row["series"] == pen.label)
            remarks.append(
                curves.remark(pen, [first]) if first["draws"] else " (no draw has a value)"
            )
        if look.y_scale == "linear":
            axes.set_ylim(0, 1.02)
        else:
            lowest = min([0.5, *(row["y"] for row in rows if row["y"] > 0)])
            axes.set_ylim(lowest / 2, 1.2)
        curves.legend(canvas, pens, lines, remarks)
        return axes


KIND = Cdf
