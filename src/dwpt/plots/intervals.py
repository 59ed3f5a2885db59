"""Draws 95% confidence intervals as bands or error bars, and upper bounds as arrows."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import offset_copy
from matplotlib.typing import ColorType

from dwpt.model.channels import Array
from dwpt.plots.appearance import Keywords
from dwpt.plots.canvas import Canvas
from dwpt.plots.legends import settle_layout

TINT = 0.15  # of a band: 0 is white, and 1 the full colour
THIN = 0.55  # the line of a bar or an arrow; this and all lengths below are in points
NARROWEST_CAP, WIDEST_CAP = 3.0, 8.0
ARROW_STEP = 10.0  # from the head of one arrow to that of the next at the same x
LONGEST_ARROW = 0.4  # as a fraction of the height of the axes
MAX_BAR_RATIO = 100  # a bar on a log axis ends at most so far below its point


class UpperLimit(NamedTuple):
    """A point whose value is only known to lie below `high`, and the style of its series."""

    x: float
    high: float
    style: Keywords


def tinted(color: ColorType, tint: float) -> tuple[float, float, float]:
    """The opaque colour that this one looks like on white, at an opacity of `tint`."""
    red, green, blue = (1 - tint * (1 - part) for part in to_rgb(color))
    return red, green, blue


def band(
    canvas: Canvas,
    axes: Axes,
    x: Array,
    low: Array,
    high: Array,
    color: ColorType,
    tint: float = TINT,
    step: Literal["post"] | None = None,
) -> None:
    """Draw a pale band from `low` to `high`. Opaque bands hide each other, so those get edges."""
    if not canvas.bands:
        return
    if not canvas.opaque:
        axes.fill_between(x, low, high, color=color, alpha=tint, linewidth=0, step=step)
        return
    fill, edge = tinted(color, tint), tinted(color, 3 * TINT)
    axes.fill_between(x, low, high, color=fill, linewidth=0, zorder=0.3, step=step)
    axes.fill_between(x, low, high, facecolor="none", edgecolor=edge, linewidth=0.25, step=step)


def cap_widths(count: int) -> Array:
    """The width of the caps on the bars of so many series. No two series have the same."""
    return np.linspace(NARROWEST_CAP, min(NARROWEST_CAP + 1.7 * (count - 1), WIDEST_CAP), count)


def bars(
    axes: Axes,
    place: Array,
    estimate: Sequence[Array],
    color: ColorType,
    cap: float,
    upright: bool = True,
) -> None:
    """Draw a bar through each point, with a cap at both ends.

    `estimate` has the values and the low and high ends of their intervals, which run along y if
    `upright`, and else along x. `place` is each point's other coordinate. The bars of several
    series lie on each other. Their caps tell them apart, by colour and width. A bar that runs off
    toward 0 on a log axis is cut short, and has no cap there.
    """

    def plot(across: Array, along: Array, **style: Any) -> None:
        """Plot points by their coordinates across the bars and along them."""
        axes.plot(*((across, along) if upright else (along, across)), color=color, **style)

    value, low, high = estimate
    has_bar = np.isfinite(place) & np.isfinite(value) & (low < high)
    place, value, low, high = place[has_bar], value[has_bar], low[has_bar], high[has_bar]
    is_log = (axes.get_yscale() if upright else axes.get_xscale()) == "log"
    shown_low = np.maximum(low, value / MAX_BAR_RATIO) if is_log else low
    ends = np.column_stack([shown_low, high, np.full(len(place), np.nan)]).ravel()
    plot(place.repeat(3), ends, linestyle="-", linewidth=THIN, marker="")
    is_whole = shown_low == low
    plot(
        np.concatenate([place[is_whole], place]),
        np.concatenate([low[is_whole], high]),
        linestyle="none",
        marker="_" if upright else "|",
        markersize=cap,
        markeredgewidth=THIN,
        zorder=2.5,  # above all bars
    )


def _arrow_style(length: float, top: float = 0) -> Keywords:
    """The style of a marker that is a cap, `top` above its point, with an arrow hanging from it."""
    tip = top - length
    strokes = [
        [(-2.5, top), (2.5, top)],
        [(0, top), (0, tip)],
        [(-1.6, tip + 2.6), (0, tip), (1.6, tip + 2.6)],
    ]
    path = Path.make_compound_path(*(Path(np.array(stroke)) for stroke in strokes))
    return {
        "marker": path,
        "markersize": 2 * np.abs(path.vertices).max(),  # so that the path's units are points
        "markerfacecolor": "none",
        "markeredgewidth": THIN,
        "linestyle": "none",
    }


def arrow_key(color: ColorType, label: str) -> Line2D:
    """The legend's entry for the arrows."""
    return Line2D([], [], color=color, label=label, **_arrow_style(7, top=3.5))


def _make_room_below(axes: Axes, bound: UpperLimit, fraction: float) -> None:
    """Extend a log axis so that this fraction of its height lies below a bound."""
    decades_above = max(np.log10(axes.dataLim.y1 / bound.high), 1.0)
    axes.update_datalim([(bound.x, bound.high / 10 ** (decades_above * fraction / (1 - fraction)))])


def arrows(axes: Axes, bounds: Sequence[UpperLimit], marked: bool) -> None:
    """Draw an arrow down from each bound, on a log axis.

    Series with as many draws have the same bound, so each further arrow at one x is longer. With
    `marked`, each carries its series' marker above its head.
    """
    settle_layout(axes)
    height = 0.85 * axes.bbox.height * 72 / axes.figure.dpi  # a title or a legend may yet take some
    for x in sorted({bound.x for bound in bounds}):
        at_x = sorted((each for each in bounds if each.x == x), key=lambda each: -each.high)
        step = min(ARROW_STEP, LONGEST_ARROW * height / len(at_x))
        for rank, bound in enumerate(at_x):
            length, color = 2 + step * (rank + 1), bound.style["color"]
            on_top_if_short = 3 - rank / 100
            axes.plot(x, bound.high, color=color, zorder=on_top_if_short, **_arrow_style(length))
            figure = axes.get_figure(root=True)
            axes.plot(
                x,
                bound.high,
                transform=offset_copy(axes.transData, figure, y=5.5 - length, units="points"),
                color=color,
                linestyle="none",
                marker=bound.style["marker"] if marked else "",
                fillstyle=bound.style["fillstyle"],
                markersize=3,
                markeredgewidth=THIN,
                zorder=3.1,
            )
            _make_room_below(axes, bound, min(length / height, 0.6))
    axes.autoscale_view()
