"""A plot job: from a figure's results to its tables, and from the table to its curves."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from dwpt.plots.saving import save
from dwpt.plots.style import COLUMN_WIDTH, GREY, line_styles, styled
from dwpt.study.plan import Look
from dwpt.study.results import Results, open_results
from dwpt.study.tables import Row, tabulate

AXES_HEIGHT = 2.45  # inches, labels included
MOST_MARKERS = 12
BOUND: Any = {
    "marker": r"$\downarrow$",
    "markersize": 6,
    "linestyle": "none",
    "markeredgewidth": 0.3,
}


def _curve(
    axes: Axes, rows: Sequence[Row], style: dict[str, Any], log: bool
) -> tuple[Line2D, bool]:
    """Draw one series with its 95% band. Returns its line, and whether it has a bound for a zero.

    A log axis has no place for 0. Such a point is left off the curve, and an arrow stands at the
    upper end of its interval.
    """
    x, y, low, high = (
        np.array([row[key] for row in rows]) for key in ("x", "y", "y_low", "y_high")
    )
    hidden = (y <= 0) & log
    bounded = hidden & (high > 0)
    axes.plot(x[bounded], high[bounded], color=style["color"], **BOUND)
    y, low, high = (np.where(hidden, np.nan, values) for values in (y, low, high))
    low = np.maximum(low, y / 100) if log else low  # the band then runs off toward 0
    if np.isfinite(y).sum() == 1:
        axes.vlines(x, low, high, color=style["color"], alpha=0.4)
    axes.fill_between(x, low, high, color=style["color"], alpha=0.15, linewidth=0)
    every = math.ceil(len(x) / MOST_MARKERS) if len(x) > 2 * MOST_MARKERS else 1
    marked = sorted({*range(0, len(x) - every // 2, every), len(x) - 1})
    (line,) = axes.plot(x, y, markevery=marked, clip_on=False, in_layout=False, **style)
    return line, bool(bounded.any())


def _remark(rows: Sequence[Row]) -> str:
    """What a curve cannot show, for its legend entry."""
    counts = {status: sum(row[status] for row in rows) for status in ("violated", "failed")}
    remarks = [f"{count:,} {status}" for status, count in counts.items() if count]
    if gaps := sum(math.isnan(row["y"]) and row["outage"] == 1 for row in rows):
        remarks.append(f"all outage at {gaps} of {len(rows)} points")
    return f" ({', '.join(remarks)})" if remarks else ""


def _legend(figure: Figure, handles: list[Line2D], labels: list[str]) -> None:
    """Put the legend above the axes, where it can cover no curve, in as many columns as fit."""
    for columns in (3, 2, 1):
        legend = figure.legend(handles, labels, loc="outside upper center", ncols=columns)
        width, height = np.array(legend.get_window_extent().size) / figure.dpi
        if columns == 1 or width < COLUMN_WIDTH - 0.1:
            break
        legend.remove()
    figure.set_size_inches(max(COLUMN_WIDTH, width + 0.1), AXES_HEIGHT + height + 0.1)


def draw(results: Results, rows: Sequence[Row], look: Look) -> Figure:
    figure = Figure(figsize=(COLUMN_WIDTH, AXES_HEIGHT), layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.subplots()
    log = look.y_scale == "log"
    axes.set(xlabel=look.x_label, ylabel=look.y_label, xscale=look.x_scale, yscale=look.y_scale)
    axes.grid()
    styles = line_styles([(s.scheme, s.parameters[0]["destination_aided"]) for s in results.series])
    handles, labels, any_bound = [], [], False
    for index, (series, style) in enumerate(zip(look.series, styles, strict=True)):
        own = [row for row in rows if row["series"] == series["label"]]
        # Where curves coincide, the first is on top: a circle leaves a square's corners in view.
        line, bounded = _curve(
            axes, own, {**style, **series["style"], "zorder": 4 - index / 99}, log
        )
        any_bound |= bounded
        handles.append(line)
        labels.append(series["label"] + _remark(own))
    if any_bound:
        handles.append(Line2D([], [], color=GREY, **BOUND))
        labels.append("None seen: 95% bound")

    if not log and look.y in ("su_rate", "su_rate_served", "outage"):
        axes.set_ylim(bottom=0)
    if results.kind == "region":
        axes.set_xlim(left=0)
    xs = sorted({row["x"] for row in rows})
    if look.x_scale == "linear" and len(xs) <= 10 and len(set(np.diff(xs).round(9))) == 1:
        axes.set_xticks(xs)
    elif look.x_scale == "linear" and results.x_parameter in ("antennas", "seed"):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _legend(figure, handles, labels)
    return figure


def plot(source: Path, look: Look, outputs: Sequence[Path]) -> None:
    with open_results(source) as results, styled():
        rows = tabulate(results, look.y, look.compare_to)
        save(draw(results, rows, look), look.caption, rows, outputs)
