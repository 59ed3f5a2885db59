"""Draws the rows of a table as curves with their confidence intervals."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from dwpt.model.channels import Array
from dwpt.model.measures import MEASURES, SMALLEST_PROBABILITY
from dwpt.plots import intervals
from dwpt.plots.appearance import Appearance, Keywords, Row, SeriesStyle
from dwpt.plots.canvas import Canvas, LegendEntry
from dwpt.plots.intervals import TINT, UpperLimit, band
from dwpt.plots.series_styles import GREY
from dwpt.plots.text import literal, short_number

__all__ = ["TINT", "band", "columns", "draw", "legend", "remark"]

MAX_MARKERS = 12  # on a curve that has more than twice as many points
MAX_OWN_TICKS = 10  # with no more values of x, evenly spaced, each has a tick
SHORT_LOG_SPAN = 20  # matplotlib labels the minor ticks of a log axis that spans a smaller factor


def columns(rows: Sequence[Row], label: str, *names: str) -> list[Array]:
    """The named columns of the rows of one series."""
    return [np.array([row[name] for row in rows if row["series"] == label]) for name in names]


def _marked_points(count: int) -> list[int]:
    """The indices of those of so many points that get a marker. The last always does."""
    every = math.ceil(count / MAX_MARKERS) if count > 2 * MAX_MARKERS else 1
    return sorted({*range(0, count - every // 2, every), count - 1})


def _draw_series(
    canvas: Canvas,
    axes: Axes,
    x_estimate: list[Array],
    y_estimate: list[Array],
    style: Keywords,
    cap: float,
) -> tuple[Line2D, list[UpperLimit]]:
    """Draw one series with its 95% intervals. Return its line, and the points that are bounds.

    An estimate is the values, and the low and high ends of their intervals. An x that is a
    parameter has only values. Intervals are a band, unless both coordinates have them or y is on
    a log axis: then they are bars with caps of the width `cap`. A log axis has no place for 0, so
    such a point is left off the curve, and only the upper bound of its y can be shown.
    """
    (x, *x_ends), (y, low, high) = x_estimate, y_estimate
    if axes.get_xscale() == "log":
        x = np.where(x > 0, x, np.nan)
    is_log = axes.get_yscale() == "log"
    is_hidden = (y <= 0) & is_log
    is_bound = is_hidden & (high > 0) & np.isfinite(x)
    bounds = [UpperLimit(x[i], high[i], style) for i in np.flatnonzero(is_bound)]
    y, low, high = (np.where(is_hidden, np.nan, values) for values in (y, low, high))
    if not is_log and not x_ends and np.isfinite(y).sum() > 1:
        band(canvas, axes, x, low, high, style["color"])
    elif canvas.bands:
        intervals.bars(axes, x, [y, low, high], style["color"], cap)
        if x_ends:
            intervals.bars(axes, y, [x, *x_ends], style["color"], cap, upright=False)
    style = {"markevery": _marked_points(len(x))} | style
    (line,) = axes.plot(x, y, clip_on=canvas.is_adjustable, in_layout=False, **style)
    return line, bounds


def remark(series: SeriesStyle, rows: Sequence[Row], off_scale: int = 0) -> str:
    """The words that tell what a series' curve cannot show, or "" if it shows everything.

    `off_scale` counts its points that have no place on the horizontal axis.
    """
    own = [row for row in rows if row["series"] == series.label]
    failed = sum(row["failed"] for row in own)
    remarks = [f"{failed:,} failed"] if failed else []
    gaps = sum(math.isnan(row["y"]) and row.get("outage") == 1 for row in own)
    if gaps:
        remarks.append(f"all outage at {gaps} of {len(own)} points")
    if off_scale:
        remarks.append(f"{off_scale} of {len(own)} points off the scale")
    return ", ".join(remarks)


def legend(
    canvas: Canvas,
    all_series: Sequence[SeriesStyle],
    lines: Sequence[Line2D],
    remarks: Sequence[str],
    *keys: Line2D,
) -> None:
    """Label each series' line, and list them in the legend, followed by `keys` to other marks."""
    entries = []
    for series, line, words in zip(all_series, lines, remarks, strict=True):
        entries.append(LegendEntry(line, series.label, words))
        line.set_label(entries[-1].text)
    canvas.legend([*entries, *(LegendEntry(key, str(key.get_label())) for key in keys)])


def _tick_x(axes: Axes, rows: Sequence[Row]) -> None:
    """Put a tick at each value of a linear x axis if they are few and even, or keep ticks whole."""
    xs = sorted({row["x"] for row in rows if row["scheme"] != "data"})
    if not xs:
        return
    spans_data = all(xs[0] - 1e-9 <= row["x"] <= xs[-1] + 1e-9 for row in rows)
    is_even = len(set(np.diff(xs).round(9))) == 1
    if spans_data and is_even and len(xs) <= MAX_OWN_TICKS:
        axes.set_xticks(xs)
    elif all(float(x).is_integer() for x in xs):
        axes.locator_params(axis="x", integer=True)


def _tick_short_log_x(axes: Axes, rows: Sequence[Row]) -> None:
    """Label each x of a log axis that spans about a decade, where the usual labels collide."""
    xs = sorted({row["x"] for row in rows if row["scheme"] != "data" and row["x"] > 0})
    if xs and len(xs) <= MAX_OWN_TICKS and xs[-1] <= SHORT_LOG_SPAN * xs[0]:
        axes.set_xticks(xs, [literal(short_number(x)) for x in xs])
        axes.set_xticks([], minor=True)


def _color_tells_series(bounds: Sequence[UpperLimit], styles: Sequence[Keywords]) -> bool:
    """Whether all bounds are of one series, and no other of these styles has its colour."""
    colors = [bound.style["color"] for bound in bounds]
    return sum(style["color"] in colors for style in styles) == 1


def _bound_key(bounds: Sequence[UpperLimit]) -> Line2D:
    """The legend's entry that says what the arrows below these bounds mean."""
    if any(bound.high <= SMALLEST_PROBABILITY for bound in bounds):
        return intervals.arrow_key(GREY, "Upper bound")
    return intervals.arrow_key(GREY, "None seen: 95% bound")


def draw(
    canvas: Canvas,
    appearance: Appearance,
    parameter: str,
    all_series: Sequence[SeriesStyle],
    rows: Sequence[Row],
    maximum: float = math.inf,
) -> Axes:
    """Draw each series over a `parameter`, with a legend, and return the Axes.

    With `against`, the horizontal position of each point is the value of that measure. The y axis
    ends at the measure's `maximum` if a curve, such as an asymptote, goes beyond that.
    """
    (axes,) = canvas.panels()
    if appearance.against:
        x_label, x_columns = (
            appearance.of_against.measure,
            ["against", "against_low", "against_high"],
        )
    else:
        x_label, x_columns = appearance.axis_label("x", parameter), ["x"]
    axes.set(xlabel=literal(x_label), ylabel=literal(appearance.measure))
    # A user's Axes may have a log scale already, and keep it.
    if appearance.x_scale == "log":
        axes.set_xscale("log")
    if appearance.y_scale == "log":
        axes.set_yscale("log")

    lines, bounds, remarks = [], [], []
    styles, caps = canvas.line_styles(all_series), intervals.cap_widths(len(all_series))
    if appearance.against:  # no two series have their bars in one place
        caps[:] = intervals.NARROWEST_CAP
    for index, series in enumerate(all_series):
        x = columns(rows, series.label, *x_columns)
        y = columns(rows, series.label, "y", "y_low", "y_high")
        # Where curves coincide, the first is on top: a circle leaves a square's corners in view.
        style = {"zorder": 4 - index / 99} | styles[index]
        line, own_bounds = _draw_series(canvas, axes, x, y, style, caps[index])
        off_scale = np.isnan(np.asarray(line.get_xdata())) & np.isfinite(y[0])
        remarks.append(remark(series, rows, int(off_scale.sum())))
        lines.append(line)
        bounds += own_bounds
    for target in appearance.targets:
        axes.axhline(target, color=GREY, linewidth=intervals.THIN, linestyle=":", zorder=1)
    too_high = [line for line in lines if (np.asarray(line.get_ydata()) > maximum).any()]
    if too_high:
        axes.dataLim.y1 = maximum
        axes.autoscale_view()
    keys = []
    if bounds:
        canvas.fix_ticks()  # placing the arrows draws the ticks
        intervals.arrows(axes, bounds, marked=not _color_tells_series(bounds, styles))
        keys.append(_bound_key(bounds))

    if (
        axes.get_yscale() == "linear"
        and appearance.y in MEASURES
        and MEASURES[appearance.y].from_zero
    ):
        axes.update_datalim([(0, 0)], updatex=False)
        lines[0].sticky_edges.y.append(0)
        axes.autoscale_view()
    for line in too_high:
        line.set_clip_on(True)
        axes.set_ylim(top=maximum)
    if not appearance.against and not appearance.style.get("x_limits"):
        if axes.get_xscale() == "linear":
            _tick_x(axes, rows)
        elif axes.get_xscale() == "log":
            _tick_short_log_x(axes, rows)
    legend(canvas, all_series, lines, remarks, *keys)
    return axes
