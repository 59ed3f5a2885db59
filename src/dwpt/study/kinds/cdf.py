"""Defines `kind: cdf`, which plots the distribution of a measure over the draws."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dwpt.errors import at
from dwpt.model.channels import Array
from dwpt.plots.appearance import Appearance, Row, Statistics
from dwpt.study.kinds import Plot
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.distributions import all_steps, cdf_rows, evaluated_at
from dwpt.study.tables.latex import as_tabular
from dwpt.study.tables.rows import lacks_what_others_have
from dwpt.study.tables.wide import widened
from dwpt.unsupported import check_supported

if TYPE_CHECKING:  # matplotlib is slow to import, and planning does not need it
    from matplotlib.axes import Axes

    from dwpt.plots.canvas import Canvas

CDF_LABEL = "Fraction of the draws (CDF)"
MARKERS = 6  # on each curve


def _check_measure(y: str, statistics: Statistics) -> None:
    """Refuse a `y` that has no distribution to show: outage, a ratio or a quantile."""
    check_supported("kind: cdf", f"y: {y}")
    with at(f"y: {y}"):
        check_supported("kind: cdf", *statistics.get(y, ()))


def _are_counts(steps: list[float]) -> bool:
    """Whether a CDF has steps only at whole numbers, as that of a count of iterations has."""
    return all(float(x).is_integer() for x in steps)


def _round_values(rows: list[Row], most: int, steps: list[float] | None = None) -> list[float]:
    """Round values of x that span all curves, in at most so many equal intervals.

    Their spacing is a power of ten times one of `steps`, or else times any round number.
    """
    from matplotlib.ticker import MaxNLocator

    xs = all_steps(rows)
    locator = MaxNLocator(most, steps=steps, integer=_are_counts(xs))
    return [float(f"{x:.12g}") for x in locator.tick_values(xs[0], xs[-1])]


def _marked_steps(x: Array, start: float, end: float, offset: float) -> list[int]:
    """The indices of the steps `x` that get a marker, about evenly spaced from `start` to `end`.

    `offset`, from 0 to 1, shifts them by that fraction of their spacing, to stagger the curves.
    """
    targets = start + (end - start) * ((np.arange(MARKERS) + offset) / MARKERS)
    return list(np.searchsorted(x, targets).clip(max=len(x) - 1))


class Cdf(Plot):
    """The distribution of `y`, which runs along the horizontal axis; `y_scale` is the other's."""

    def use_statistics(self, statistics: Statistics) -> None:
        """Refuse a `y` that a CDF cannot show."""
        for series in self.solved:
            _check_measure(series.y or self.y, statistics)

    @classmethod
    def table(cls, results: FigureResults, appearance: Appearance) -> list[Row]:
        """The long table: a row for each step of each series."""
        if appearance.compare_to:
            check_supported("kind: cdf", "compare_to")
        rows = []
        for label, series in results.items():
            measure = appearance.y_of(label)
            _check_measure(measure, appearance.statistics)
            rows += cdf_rows(series, measure, lacks_what_others_have(results, label, [measure]))
        return rows

    @classmethod
    def wide(cls, results: FigureResults, rows: list[Row]) -> list[Row]:
        """The wide table: every series at each x where any of them has a step."""
        return widened(evaluated_at(all_steps(rows), results, rows))

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """The LaTeX table: every series at about ten round values of x."""
        evaluated = evaluated_at(_round_values(rows, 10), results, rows)
        appearance = results.appearance
        return as_tabular(
            evaluated, {"x": appearance.measure}, replace(appearance, y_label=CDF_LABEL)
        )

    @classmethod
    def numbers(cls, results: FigureResults, rows: list[Row]) -> str:
        """The numbers to quote: at the table's x, and at 20 to 200 multiples of a power of ten."""
        xs = {*_round_values(rows, 10), *_round_values(rows, 200, steps=[1, 10])}
        return super().numbers(results, evaluated_at(sorted(xs), results, rows))

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> "Axes":
        """Draw each series as a staircase within its band, and return the Axes."""
        from dwpt.plots import curves, intervals
        from dwpt.plots.text import literal

        (axes,) = canvas.panels()
        axes.set(xlabel=literal(appearance.measure), ylabel=CDF_LABEL, yscale=appearance.y_scale)
        steps = all_steps(rows)
        start, end = steps[0], steps[-1]
        axes.locator_params(axis="x", integer=_are_counts(steps))
        styles = results.series_styles()
        tint = intervals.TINT * min(1, 1.6 / len(styles))  # the bands are wide, and overlap

        lines, remarks = [], []
        for index, (series, style) in enumerate(
            zip(styles, canvas.line_styles(styles), strict=True)
        ):
            x, y, low, high = curves.columns(rows, series.label, "x", "y", "y_low", "y_high")
            marked = _marked_steps(x, start, end, offset=(index + 0.5) / len(styles))
            # Each curve keeps its last value up to the right edge.
            x = np.r_[x, end]
            y, low, high = (np.r_[values, values[-1]] for values in (y, low, high))
            intervals.band(canvas, axes, x, low, high, style["color"], tint, step="post")
            # The line rises from 0 at its first step, which puts one more point before the others.
            markevery = [step + 1 for step in marked]
            lines += axes.step(
                np.r_[x[0], x], np.r_[0, y], where="post", markevery=markevery, **style
            )
            first = next(row for row in rows if row["series"] == series.label)
            if first["draws"]:
                remarks.append(curves.remark(series, [first]))
            else:
                remarks.append("no draw has a value")

        if appearance.y_scale == "linear":
            axes.set_ylim(0, 1.02)
        else:
            lowest = min([0.5, *(row["y"] for row in rows if row["y"] > 0)])
            axes.set_ylim(lowest / 2, 1.2)
        curves.legend(canvas, styles, lines, remarks)
        return axes


KIND = Cdf
