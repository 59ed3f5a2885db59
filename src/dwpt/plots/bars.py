"""Draws bar charts: a small panel for each measure, with a bar and an interval for each series."""

import math
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dwpt.plots import intervals
from dwpt.plots.appearance import Appearance, Keywords, Row, SeriesStyle
from dwpt.plots.canvas import Canvas
from dwpt.plots.tex import wrapped
from dwpt.plots.text import literal, short_number

# Series of one colour differ in how their markers are filled, and so their bars in their hatching.
HATCHES = {"full": "", "none": "//////", "left": "xxxxx", "top": "....."}
TINT = 0.45  # of a bar's colour, against which a black interval shows
THICKNESS = 0.62  # of a bar, as a fraction of the distance to the next
NAME_CHARACTERS = 18  # in a line of a series' name
# These lengths are multiples of the size of the font.
CHARACTER = 0.5  # the width of a usual character
NARROWEST_PANEL = 7.0
LINE = 1.25  # the height of a line of text


def _lines(label: str, characters: int) -> str:
    """A label for matplotlib, in lines of about so many characters."""
    return "\n".join(map(literal, wrapped(label, characters)))


def _in_place_of_bar(row: Row, is_log: bool) -> str:
    """The words for a value that has no bar. They are empty if it can be drawn."""
    if math.isnan(row["y"]):
        return "no value"
    if row["y"] == 0 and not 0 < row["y_high"] < math.inf:
        return "0"
    if is_log and row["y"] < 0:
        return "below 0"
    if is_log and row["y"] == 0:  # its upper bound is rounded up to two digits, to stay true
        digit = 10 ** (math.floor(math.log10(row["y_high"])) - 1)
        return f"< {short_number(math.ceil(row['y_high'] / digit) * digit)}"
    return ""


def _draw_measure(
    canvas: Canvas, axes: Axes, rows: Sequence[Row], styles: Sequence[Keywords]
) -> None:
    """Draw a bar for each row, from the top down."""
    is_log = axes.get_xscale() == "log"
    y, low, high = (np.array([row[name] for row in rows]) for name in ("y", "y_low", "y_high"))
    for place, (row, style) in enumerate(zip(rows, styles, strict=True)):
        if words := _in_place_of_bar(row, is_log):
            at_the_left = axes.get_yaxis_transform()
            axes.text(0.04, place, literal(words), transform=at_the_left, va="center", size="small")
            y[place] = np.nan
            continue
        hatch, color = HATCHES[style["fillstyle"]], style["color"]
        face = "white" if hatch else intervals.tinted(color, TINT)
        with matplotlib.rc_context({"hatch.linewidth": 0.3}):
            axes.barh(place, y[place], THICKNESS, fc=face, ec=color, hatch=hatch, linewidth=0.7)
    if canvas.bands:
        places = np.arange(len(rows))
        intervals.bars(axes, places, [y, low, high], "black", cap=4, upright=False)

    if np.isnan(y).all():
        axes.set_xlim(0.1 if is_log else 0, 1)
    elif is_log:  # bars start at a power of ten, and the shortest still shows
        axes.set_xlim(left=10 ** math.floor(math.log10(axes.dataLim.minposx / 1.5)))


def _tick_sparsely(axes: Axes) -> None:
    """Give a narrow panel's linear axis a few round ticks, and fewer if their numbers are long."""
    start, end = axes.get_xlim()
    ticks = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(start, end)
    ticks = [tick for tick in ticks if start <= tick <= end]
    if len(ticks) > 2 and max(len(short_number(tick)) for tick in ticks) > 3:
        ticks = ticks[::2]
    axes.set_xticks(ticks, [literal(short_number(tick)) for tick in ticks])


def _name(series: SeriesStyle, rows: Sequence[Row]) -> str:
    """A series' label, with the count of its failed draws, which all its measures share."""
    failed = next(row["failed"] for row in rows if row["series"] == series.label)
    return f"{series.label} ({failed:,} failed)" if failed else series.label


def _most_lines(texts: Sequence[str]) -> int:
    """The number of lines of the tallest of these texts."""
    return max(text.count("\n") + 1 for text in texts)


def draw(
    canvas: Canvas, appearance: Appearance, all_series: Sequence[SeriesStyle], rows: Sequence[Row]
) -> list[Axes]:
    """Draw a panel for each measure, with the series' names at the left of each row."""
    measures, styles = appearance.per_measure(), canvas.line_styles(all_series)
    names = [_lines(_name(series, rows), NAME_CHARACTERS) for series in all_series]

    # As many panels stand side by side as fit beside the names, in rows of about equal length.
    letter = matplotlib.rcParams["font.size"] / 72  # in inches
    room = canvas.width / letter - CHARACTER * min(max(map(len, names)), NAME_CHARACTERS)
    grid_rows = math.ceil(len(measures) / max(int(room / NARROWEST_PANEL), 1))
    columns = math.ceil(len(measures) / grid_rows)
    labels = [_lines(each.measure, int(room / columns / CHARACTER) - 3) for each in measures]
    lines = len(names) * (_most_lines(names) + 0.6) + _most_lines(labels) + 2.5  # with the ticks
    inches = grid_rows * lines * LINE * letter
    canvas.heighten_cell(inches)
    shape = (1, inches / matplotlib.rcParams["figure.figsize"][1])
    panels = canvas.panels(len(measures), columns, shape, sharey=True)

    canvas.take_limits("x")  # those of a whole study, which mean nothing here
    limits = canvas.take_limits("y")
    for axes, measure, label in zip(panels, measures, labels, strict=True):
        axes.set_xlabel(label, linespacing=1.1)
        if measure.y_scale == "log":
            axes.set_xscale("log")
        _draw_measure(canvas, axes, [row for row in rows if row["measure"] == measure.y], styles)
        axes.set_xlim(*limits)
        if axes.get_xscale() == "linear":
            _tick_sparsely(axes)
        axes.set_yticks(range(len(names)), names, linespacing=1.1)
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.grid(False, axis="y")
    return panels
