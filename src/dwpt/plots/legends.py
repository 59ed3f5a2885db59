"""Places a legend where it hides no data: beside the figure, inside the axes, or above them."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from dwpt.plots.appearance import OUTSIDE, Keywords
from dwpt.plots.tex import wrapped

Entries = Mapping[str, Artist]  # the handles of a legend, by label

# matplotlib's own `best` takes a marker for a point, and may move when the figure is saved.
SPOTS = ("upper right", "upper left", "lower left", "lower right", "center right", "center left")
BACKED: Keywords = {"frameon": True, "edgecolor": "none", "framealpha": 1}  # so no grid shows
TIGHT: Keywords = {"columnspacing": 0.8, "handletextpad": 0.4, "labelspacing": 0.25}
SIZES: tuple[Keywords, ...] = ({}, TIGHT | {"fontsize": "small"}, TIGHT | {"fontsize": "x-small"})
MARGIN = 4  # points between a legend and any curve
COLUMN_WIDTH = 1.15  # inches, of the narrowest column that a legend is likely to have
RIGHT_FRACTION = 0.4  # of the width of a figure, that a legend to its right may take


def _ever_narrower(entries: Entries) -> Iterator[Entries]:
    """The entries as they are, and then with their labels broken into ever shorter lines."""
    yield entries
    for characters in (48, 32, 24, 18, 12, 8):
        yield {"\n".join(wrapped(label, characters)): entries[label] for label in entries}


def outside(figure: Figure, entries: Entries, place: str, may_grow: bool) -> None:
    """Put a legend "above", "below" or to the "right" of a figure, in as many columns as fit.

    The figure keeps its width, so long labels are broken into lines. With `may_grow`, it gains the
    height that the legend needs.
    """
    width, height = figure.get_size_inches()
    if place == "right":
        room, most_columns = RIGHT_FRACTION * width, 1
    else:
        room, most_columns = width, max(3, int(width / COLUMN_WIDTH))
    for fitted, columns in itertools.product(_ever_narrower(entries), range(most_columns, 0, -1)):
        figure.legends.clear()
        options: Keywords = {"loc": OUTSIDE[place], "ncols": columns}
        box = figure.legend(list(fitted.values()), list(fitted), **options).get_window_extent()
        legend_width, legend_height = box.width / figure.dpi + 0.1, box.height / figure.dpi + 0.1
        if legend_width < room:
            break
    if may_grow and place == "right":
        figure.set_figheight(max(height, legend_height))
    elif may_grow:
        figure.set_figheight(height + legend_height)


def inside(axes: Axes, entries: Entries, place: str, **options: Any) -> Legend:
    """Put a legend at one of matplotlib's places inside the axes, clear of their ticks."""
    clear_of_ticks = _within_ticks(axes).transformed(axes.transAxes.inverted())
    settings: Keywords = {"loc": place, "bbox_to_anchor": clear_of_ticks, "borderaxespad": 0}
    return axes.legend(list(entries.values()), list(entries), **BACKED | settings | options)


def _pixels(axes: Axes, points: float) -> float:
    """A length in points, in the pixels of the figure."""
    return points * axes.figure.dpi / 72


def _within_ticks(axes: Axes) -> Bbox:
    """The part of the axes that their ticks leave free, in pixels."""
    tick = max(matplotlib.rcParams["xtick.major.size"], matplotlib.rcParams["ytick.major.size"])
    return axes.get_window_extent().padded(-_pixels(axes, tick + 1.5))


def settle_layout(axes: Axes) -> None:
    """Lay out the figure of these axes, so that sizes in pixels are those that it is saved with."""
    figure = axes.get_figure(root=True)
    if figure is not None:
        figure.draw_without_rendering()


def _covers_data(axes: Axes, box: Bbox) -> bool:
    """Whether a box, in pixels, lies on any curve, marker or band."""
    for line in axes.lines:
        points = line.get_transform().transform(line.get_xydata())
        is_joined = line.get_linestyle() != "None"
        if box.count_contains(points) or (is_joined and Path(points).intersects_bbox(box, False)):
            return True
    bands = (
        band.get_transform().transform_path(outline)
        for band in axes.collections
        for outline in band.get_paths()
    )
    return any(outline.intersects_bbox(box) for outline in bands)


def _layouts(axes: Axes, entries: Entries, width: float) -> Iterator[tuple[Keywords, float]]:
    """Each size and number of columns in which a legend is within `width`, and its height then.

    The largest letters come first. Both lengths are in pixels.
    """
    for size, columns in itertools.product(SIZES, (1, 2, 3)):
        layout = size | {"ncols": columns}
        legend = inside(axes, entries, "center", **layout)
        box = legend.get_window_extent()
        legend.remove()
        if box.width <= width:
            yield layout, box.height


def _low_layout(layouts: list[tuple[Keywords, float]], height: float) -> tuple[Keywords, float]:
    """The first of the layouts that is within `height`, or else the lowest."""
    return min(layouts, key=lambda layout: max(layout[1], height))


def in_free_spot(axes: Axes, entries: Entries, may_extend: bool) -> bool:
    """Put a legend where it hides nothing inside the axes, and return whether there is such a spot.

    With `may_extend`, the y axis is extended to make one, while the curves keep half the height.
    """
    settle_layout(axes)
    room, margin = _within_ticks(axes), _pixels(axes, MARGIN)
    layouts = [each for each in _layouts(axes, entries, room.width) if each[1] <= room.height]
    for (layout, _), spot in itertools.product(layouts, SPOTS):
        legend = inside(axes, entries, spot, **layout)
        if not _covers_data(axes, legend.get_window_extent().padded(margin)):
            return True
        legend.remove()
    if not layouts or not may_extend:
        return False
    layout, height = _low_layout(layouts, room.height / 3)
    frame = axes.get_window_extent()
    fraction_for_curves = (room.y1 - height - margin - frame.y0) / frame.height
    if fraction_for_curves <= 0.5:
        return False
    new_top = (frame.x0, frame.y0 + frame.height / fraction_for_curves)
    axes.set_ylim(top=axes.transData.inverted().transform(new_top)[1])
    inside(axes, entries, "upper center", **layout)
    return True


def above(axes: Axes, entries: Entries) -> float:
    """Put a legend above the axes and below their title, and return its height in inches.

    It is no wider than the axes: labels that are too long for that are broken into lines.
    """
    settle_layout(axes)
    width = axes.get_window_extent().width
    for fitted in _ever_narrower(entries):
        if layouts := list(_layouts(axes, fitted, width)):
            break
    layout = _low_layout(layouts, axes.bbox.height / 3)[0] if layouts else SIZES[-1]
    legend = inside(
        axes, fitted, "lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0.4, **layout
    )
    height = legend.get_window_extent().height / axes.figure.dpi + 0.05
    for side in ("left", "center", "right"):
        if title := axes.get_title(side):
            axes.set_title(title, loc=side, pad=72 * height + 3)

    figure = axes.get_figure(root=True)
    if figure is not None and figure.get_layout_engine() is None:  # nothing else would make room
        fraction_for_axes = 1 - height * figure.dpi / axes.get_window_extent().height
        axes.set_position(axes.get_position().shrunk(1, max(fraction_for_axes, 0.3)))
        axes.set_in_layout(True)
    return height
