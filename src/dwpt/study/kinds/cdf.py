"""`kind: cdf`, the distribution of `y` over the draws."""

import math
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import model_validator

from dwpt.errors import InputError
from dwpt.model.columns import FAILED, VIOLATED
from dwpt.plots.look import Look, Row
from dwpt.study.kinds import Plot
from dwpt.study.solved import SeriesResults, Solved
from dwpt.study.statistics import CONFIDENCE, samples
from dwpt.study.tables import widened

if TYPE_CHECKING:
    from dwpt.plots.canvas import Canvas

MOST_STEPS = 1000  # of a series; with more draws, the table has the CDF at so many quantiles


def _check_measure(y: str) -> None:
    if y == "outage":
        raise InputError("a cdf cannot show y: outage; in that of su_rate it is the step at 0")


def _banded(share: float, draws: int) -> Row:
    """Dvoretzky, Kiefer and Wolfowitz's band, which holds at every x at once."""
    half = math.sqrt(math.log(2 / (1 - CONFIDENCE)) / (2 * max(draws, 1)))
    return {
        "y": share,
        "y_low": max(share - half, 0.0),
        "y_high": min(share + half, 1.0),
        "draws": draws,
    }


def _rows(series: SeriesResults, y: str) -> list[Row]:
    """The share of the draws at or below each x."""
    values = np.sort(samples(series, y, 0))
    values = values[: (count := int((~np.isnan(values)).sum()))]
    steps = np.unique(values[np.linspace(0, count - 1, min(count, MOST_STEPS)).round().astype(int)])
    shares = np.searchsorted(values, steps, side="right") / max(count, 1)
    codes = series.codes[0]
    counts = {"violated": int((codes == VIOLATED).sum()), "failed": int((codes == FAILED).sum())}
    return [
        {"series": series.label, "scheme": series.scheme, "x": x, **_banded(share, count), **counts}
        for x, share in np.c_[steps, shares].tolist() or [(math.nan, math.nan)]
    ]


class Cdf(Plot):
    """The distribution of `y`, which runs along the horizontal axis; `y_scale` is the other's."""

    @model_validator(mode="after")
    def _has_a_distribution(self) -> Self:
        _check_measure(self.y)
        return self

    @classmethod
    def table(cls, results: Solved, look: Look) -> list[Row]:
        _check_measure(look.y)
        return [row for series in results.series for row in _rows(series, look.y)]

    @classmethod
    def wide(cls, rows: list[Row]) -> list[Row]:
        """Every series at each step of any. Between its own steps, a CDF keeps its value."""
        steps = sorted({row["x"] for row in rows if not math.isnan(row["x"])}) or [0.0]
        filled = []
        for label in dict.fromkeys(row["series"] for row in rows):
            own = [row for row in rows if row["series"] == label]
            before = own[0] | (_banded(0.0, own[0]["draws"]) if own[0]["draws"] else {})
            places = np.searchsorted([row["x"] for row in own], steps, side="right")
            filled += [
                (own[n - 1] if n else before) | {"x": x} for x, n in zip(steps, places, strict=True)
            ]
        return widened(filled)

    @classmethod
    def draw(cls, canvas: "Canvas", look: Look, results: Solved, rows: list[Row]) -> Any:
        from dwpt.plots import curves

        (axes,), pens, lines, remarks = canvas.panels(), results.pens(), [], []
        axes.set(xlabel=look.measure, ylabel="Share of the draws (CDF)", yscale=look.y_scale)
        end = np.nanmax([0, *(row["x"] for row in rows)])
        tint = curves.TINT * min(1, 1.6 / len(pens))  # the bands are wide, and overlap
        for index, (pen, style) in enumerate(zip(pens, canvas.line_styles(pens), strict=True)):
            x, y, low, high = curves.columns(rows, pen.label, "x", "y", "y_low", "y_high")
            x, y, low, high = np.r_[x, end], *(np.r_[each, each[-1]] for each in (y, low, high))
            curves.band(canvas, axes, x, low, high, style["color"], tint, step="post")
            marked = np.searchsorted(x, end * (np.arange(6) + (index + 0.5) / len(pens)) / 6)
            lines += axes.step(
                np.r_[x[0], x],
                np.r_[0, y],
                where="post",
                markevery=list(marked.clip(max=len(x) - 2) + 1),
                **style,
            )
            first = next(row for row in rows if row["series"] == pen.label)
            remarks.append(curves.remark([first]) if first["draws"] else " (no draw has a value)")
        if look.y_scale == "linear":
            axes.set_ylim(0, 1.02)
        else:
            axes.set_ylim(np.nanmin([0.5, *(row["y"] for row in rows)]) / 2, 1.2)
        curves.legend(canvas, pens, lines, remarks)
        return axes


KIND = Cdf
