"""`kind: cdf`, the distribution of `y` over the draws."""

import math
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import model_validator

from dwpt.errors import InputError
from dwpt.model.columns import FAILED, VIOLATED
from dwpt.plots.look import Look, Row
from dwpt.study.kinds import Plot
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.study.tables.latex import as_tabular
from dwpt.study.tables.rows import widened
from dwpt.study.tables.statistics import (
    CONFIDENCE,
    Moments,
    samples,
    weighted_share_interval,
    weights,
)

if TYPE_CHECKING:
    from dwpt.plots.canvas import Canvas

MOST_STEPS = 1000  # of a series; with more draws, the table has the CDF at so many quantiles
SHARE = "Share of the draws (CDF)"


def _check_measure(y: str) -> None:
    if y == "outage":
        raise InputError("a cdf cannot show y: outage; in that of su_rate it is the step at 0")


def _steps(shares: Any) -> Any:
    """Which of some rising shares to keep: evenly, and in each tail by a constant ratio."""
    if len(shares) <= MOST_STEPS:
        return np.arange(len(shares))
    tail = np.geomspace(max(min(shares[0], 1 - shares[-2], 0.01), 1e-15), 0.05, MOST_STEPS // 4)
    levels = np.r_[np.linspace(0, 1, MOST_STEPS // 2), tail, 1 - tail]
    return np.unique(np.searchsorted(shares, levels).clip(max=len(shares) - 1))


def _half_width(draws: int) -> float:
    """Of Dvoretzky, Kiefer and Wolfowitz's band, which holds at every x at once."""
    return math.sqrt(math.log(2 / (1 - CONFIDENCE)) / (2 * max(draws, 1)))


def _rows(series: SeriesResults, y: str) -> list[Row]:
    """The share of the draws at or below each x. Its band holds from there up to the next x."""
    values = samples(series, y, 0)
    order = np.argsort(values)[: (count := int((~np.isnan(values)).sum()))]
    w = np.broadcast_to(weights(series, 0), values.shape)[order]
    ends = np.flatnonzero(np.diff(values[order], append=np.inf))  # the last of each run of ties
    total = w.cumsum()
    shares = total[ends] / total[-1:]
    kept = _steps(shares)
    until = np.r_[kept[1:] - 1, kept[-1:]]  # the last share before the next step
    if series.is_weighted:  # no such band is known, so each step has the interval of a share
        below = (heft := (w / total[-1:] * count) ** 2).cumsum()[ends]
        squares = (1 - shares) ** 2 * below + shares**2 * (heft.sum() - below).clip(0)
        sample = np.c_[shares, squares, (count * shares) ** 2 / below]
        low = [weighted_share_interval(Moments(count, *each)).low for each in sample[kept]]
        high = [weighted_share_interval(Moments(count, *each)).high for each in sample[until]]
    else:
        low = (shares[kept] - _half_width(count)).clip(min=0)
        high = (shares[until] + _half_width(count)).clip(max=1)
    codes, named = series.codes[0], {"series": series.label, "scheme": series.scheme}
    counts = {"violated": int((codes == VIOLATED).sum()), "failed": int((codes == FAILED).sum())}
    return [
        named
        | dict(zip(("x", "y", "y_low", "y_high"), step, strict=True))
        | {"draws": count}
        | counts
        for step in np.c_[values[order][ends[kept]], shares[kept], low, high].tolist()
        or [[math.nan] * 4]
    ]


def _at(steps: Any, rows: list[Row]) -> list[Row]:
    """Every series at each of these x. Between its own steps, a CDF keeps its value."""
    filled = []
    for label in dict.fromkeys(row["series"] for row in rows):
        own = [row for row in rows if row["series"] == label]
        start = {"y": 0.0, "y_low": 0.0, "y_high": min(_half_width(own[0]["draws"]), 1.0)}
        before = own[0] | (start if own[0]["draws"] else {})
        places = np.searchsorted([row["x"] for row in own], steps, side="right")
        filled += [
            (own[n - 1] if n else before) | {"x": x} for x, n in zip(steps, places, strict=True)
        ]
    return filled


def _all_steps(rows: list[Row]) -> list[float]:
    return sorted({row["x"] for row in rows if not math.isnan(row["x"])}) or [0.0]


class Cdf(Plot):
    """The distribution of `y`, which runs along the horizontal axis; `y_scale` is the other's."""

    @model_validator(mode="after")
    def _has_a_distribution(self) -> Self:
        _check_measure(self.y)
        return self

    @classmethod
    def table(cls, results: FigureResults, look: Look) -> list[Row]:
        _check_measure(look.y)
        if look.compare_to:
            raise InputError("a cdf takes no compare_to")
        return [row for series in results.series for row in _rows(series, look.y)]

    @classmethod
    def wide(cls, results: FigureResults, rows: list[Row]) -> list[Row]:
        return widened(_at(_all_steps(rows), rows))

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """At about ten round values."""
        from matplotlib.ticker import MaxNLocator

        steps = _all_steps(rows)
        ticks = MaxNLocator(10).tick_values(steps[0], steps[-1])
        return as_tabular(_at(ticks, rows), {"x": results.look.measure}, SHARE)

    @classmethod
    def draw(cls, canvas: "Canvas", look: Look, results: FigureResults, rows: list[Row]) -> Any:
        from dwpt.plots import curves
        from dwpt.plots.style import literal

        (axes,), pens, lines, remarks = canvas.panels(), results.pens(), [], []
        axes.set(xlabel=literal(look.measure), ylabel=SHARE, yscale=look.y_scale)
        steps = _all_steps(rows)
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
            axes.set_ylim(np.nanmin([0.5, *(row["y"] for row in rows)]) / 2, 1.2)
        curves.legend(canvas, pens, lines, remarks)
        return axes


KIND = Cdf
