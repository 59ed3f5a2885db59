"""Curves with their intervals, from the rows of a table."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from dwpt.model.measures import MEASURES
from dwpt.plots.canvas import Canvas
from dwpt.plots.look import Look, Row, SeriesStyle
from dwpt.plots.series_styles import GREY
from dwpt.plots.text import literal

MOST_MARKERS = 12
TINT = 0.15  # of a band
SIDESTEP = 3.6  # points between the arrows of two series; bars keep within their markers
BOUND: Any = {
    "marker": r"$\downarrow$",
    "markersize": 6,
    "linestyle": "none",
    "markeredgewidth": 0.3,
}


def columns(rows: Sequence[Row], label: str, *names: str) -> list[Any]:
    return [np.array([row[name] for row in rows if row["series"] == label]) for name in names]


def band(
    canvas: Canvas,
    axes: Axes,
    x: Any,
    low: Any,
    high: Any,
    color: Any,
    tint: float = TINT,
    **step: Any,
) -> None:
    """A pale band. Opaque ones hide each other, so those also get their edges drawn."""
    if not canvas.bands:
        return
    if not canvas.opaque:
        axes.fill_between(x, low, high, color=color, alpha=tint, linewidth=0, **step)
        return
    fill, edge = (tuple(1 - share * (1 - np.array(to_rgb(color)))) for share in (tint, 3 * TINT))
    axes.fill_between(x, low, high, color=fill, linewidth=0, zorder=0.3, **step)
    axes.fill_between(x, low, high, facecolor="none", edgecolor=edge, linewidth=0.25, **step)


def _curve(
    canvas: Canvas, axes: Axes, points: list[Any], style: dict[str, Any], aside: float
) -> tuple[Line2D, bool]:
    """Draw one series with its 95% intervals. Returns its line, and whether it has an arrow.

    On a log axis intervals are wide, so they are bars, each series' a little `aside`. That axis has
    no place for 0: such a point is left off the curve, and an arrow stands at its upper bound.
    """
    (x, y, low, high), log, color = points, axes.get_yscale() == "log", style["color"]
    hidden = (y <= 0) & log
    bounded = hidden & (high > 0)
    marks = axes.plot(x[bounded], high[bounded], color=color, **BOUND)
    y, low, high = (np.where(hidden, np.nan, values) for values in (y, low, high))
    if not log and np.isfinite(y).sum() > 1:
        band(canvas, axes, x, low, high, color)
    elif canvas.bands:
        low = np.maximum(low, y / 100) if log else low  # the bar then runs off toward 0
        ends = np.c_[low, high, np.full(len(x), np.nan)].ravel()
        marks += axes.plot(x.repeat(3), ends, color=color, linestyle="-", linewidth=0.45, marker="")
    for mark, points_aside in zip(marks, (aside, aside / 3), strict=False):
        shift = offset_copy(axes.transData, axes.get_figure(root=True), points_aside, 0, "points")
        mark.set(transform=shift)
    every = math.ceil(len(x) / MOST_MARKERS) if len(x) > 2 * MOST_MARKERS else 1
    marked = sorted({*range(0, len(x) - every // 2, every), len(x) - 1})
    (line,) = axes.plot(x, y, clip_on=False, in_layout=False, **{"markevery": marked, **style})
    return line, bool(bounded.any())


def remark(pen: SeriesStyle, rows: Sequence[Row]) -> str:
    """What a series' picture cannot show, to follow its label."""
    rows = [row for row in rows if row["series"] == pen.label]
    faults = ("failed",) if pen.designs_on_estimates else ("violated", "failed")
    counts = {status: sum(row[status] for row in rows) for status in faults}
    remarks = [f"{count:,} {status}" for status, count in counts.items() if count]
    if gaps := sum(math.isnan(row["y"]) and row.get("outage") == 1 for row in rows):
        remarks.append(f"all outage at {gaps} of {len(rows)} points")
    return f" ({', '.join(remarks)})" if remarks else ""


def legend(
    canvas: Canvas,
    pens: Sequence[SeriesStyle],
    lines: Sequence[Any],
    remarks: Sequence[str],
    *keys: Any,
) -> None:
    """Label each series' line, and list them, followed by `keys` to other marks."""
    for pen, line, each in zip(pens, lines, remarks, strict=True):
        line.set_label(literal(pen.label + each))
    canvas.legend([*lines, *keys], [line.get_label() for line in (*lines, *keys)])


def draw(
    canvas: Canvas, look: Look, parameter: str, pens: Sequence[SeriesStyle], rows: Sequence[Row]
) -> Any:
    (axes,) = canvas.panels()
    axes.set(xlabel=literal(look.axis_label("x", parameter)), ylabel=literal(look.measure))
    scales = {"xscale": look.x_scale, "yscale": look.y_scale}
    axes.set(**{key: "log" for key in scales if scales[key] == "log"})  # the user's may be already
    lines, any_bound = [], False
    for index, (pen, style) in enumerate(zip(pens, canvas.line_styles(pens), strict=True)):
        points = columns(rows, pen.label, "x", "y", "y_low", "y_high")
        aside = (index - (len(pens) - 1) / 2) * SIDESTEP * min(1, 6 / len(pens))
        # Where curves coincide, the first is on top: a circle leaves a square's corners in view.
        line, bounded = _curve(canvas, axes, points, {"zorder": 4 - index / 99, **style}, aside)
        lines.append(line)
        any_bound |= bounded

    if axes.get_yscale() == "linear" and look.y in MEASURES and MEASURES[look.y].from_zero:
        axes.update_datalim([(rows[0]["x"], 0)])
        lines[0].sticky_edges.y.append(0)
        axes.autoscale_view()
    xs = sorted({row["x"] for row in rows if row["scheme"] != "data"})
    if axes.get_xscale() == "linear" and not look.style.get("x_limits"):
        is_spanned = all(xs and xs[0] - 1e-9 <= row["x"] <= xs[-1] + 1e-9 for row in rows)
        if is_spanned and len(xs) <= 10 and len(set(np.diff(xs).round(9))) == 1:
            axes.set_xticks(xs)
        elif xs and all(float(x).is_integer() for x in xs):
            axes.locator_params(axis="x", integer=True)
    bound = Line2D([], [], color=GREY, label=literal("None seen: 95% bound"), **BOUND)
    legend(canvas, pens, lines, [remark(pen, rows) for pen in pens], *[bound] * any_bound)
    return axes
