"""Legends that hide no point: outside the axes of our own figure, or inside those of another."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.path import Path

from dwpt.plots.look import OUTSIDE

# matplotlib's own `best` takes a marker for a point, and may move when the figure is saved.
SPOTS = ("upper right", "upper left", "lower left", "lower right", "center right", "center left")


def outside(figure: Any, entries: Sequence[Any], place: str, grows: bool) -> None:
    """With as many columns as fit. `entries` are the handles and the labels."""
    room, height = figure.get_size_inches()
    for columns in (1,) if place == "right" else range(max(3, int(room / 1.15)), 0, -1):
        legend = figure.legend(*entries, loc=OUTSIDE[place], ncols=columns)
        wide, tall = np.array(legend.get_window_extent().size) / figure.dpi + 0.1
        if columns == 1 or wide < room:
            break
        legend.remove()
    if grows:
        beside, stacked = (room + wide, max(height, tall)), (max(room, wide), height + tall)
        figure.set_size_inches(beside if place == "right" else stacked)


def _covers(axes: Any, box: Any) -> bool:
    """Whether a box, in pixels, lies on any curve or marker."""
    for line in axes.lines:
        points = line.get_transform().transform(line.get_xydata())
        is_joined = line.get_linestyle() != "None"
        if box.count_contains(points) or (is_joined and Path(points).intersects_bbox(box, False)):
            return True
    return False


def inside(axes: Any, entries: Sequence[Any], place: str, may_grow: bool) -> None:
    """`best` is a free spot. If there is none, the y axis grows to make one, or the axes shrink."""
    backed: Any = {"frameon": True, "edgecolor": "none", "framealpha": 1}
    if place != "best":
        axes.legend(*entries, loc=place, **backed)
        return
    (figure := axes.get_figure(root=True)).draw_without_rendering()  # which settles its layout
    frame, margin, fitting = axes.get_window_extent(), 3 * figure.dpi / 72, backed
    tight = {"columnspacing": 0.8, "handletextpad": 0.4, "labelspacing": 0.25}
    sizes: Any = ({}, tight | {"fontsize": "small"}, tight | {"fontsize": "x-small"})
    for size, columns, spot in itertools.product(sizes, (1, 2, 3), SPOTS):
        legend = axes.legend(*entries, loc=spot, **(tried := backed | size | {"ncols": columns}))
        if (box := legend.get_window_extent()).width < frame.width - 2 * margin:
            if box.height < frame.height and not _covers(axes, box.padded(margin)):
                return
            fitting = tried
    box = axes.legend(*entries, loc="upper center", **fitting).get_window_extent()
    free = (box.y0 - 2 * margin - frame.y0) / frame.height  # of the axes, for the curves
    if may_grow and free > 0.5:
        axes.set_ylim(top=axes.transData.inverted().transform(frame.p0 + frame.size / free)[1])
        return
    axes.legend(*entries, loc="lower center", bbox_to_anchor=(0.5, 1), **fitting)
    if figure.get_layout_engine() is None:
        axes.set_position(axes.get_position().shrunk(1, max(free, 0.3)))
        axes.set_in_layout(True)
