"""Legends that hide no point: outside the axes of our own figure, or inside those of another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.path import Path

from dwpt.plots.look import OUTSIDE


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


def inside(axes: Any, entries: Sequence[Any], place: str) -> None:
    """At `best`, in a free spot; if there is none, the y axis grows to make one at the top."""
    backed: Any = {"frameon": True, "edgecolor": "none", "framealpha": 1}
    if place != "best":
        axes.legend(*entries, loc=place, **backed)
        return
    figure, tight = axes.get_figure(root=True), {"columnspacing": 1, "borderaxespad": 0.3, **backed}
    figure.draw_without_rendering()  # which settles the size of the axes
    frame, margin, fitting = axes.get_window_extent(), 3 * figure.dpi / 72, 1
    for columns in range(1, min(len(entries[0]), 4) + 1):
        legend = axes.legend(*entries, loc="best", ncols=columns, **tight)
        legend.set_in_layout(False)
        if (box := legend.get_window_extent()).width < frame.width - 2 * margin:
            if box.height < frame.height and not _covers(axes, box.padded(margin)):
                return
            fitting = columns
    legend = axes.legend(*entries, loc="upper center", ncols=fitting, **tight)
    free = (legend.get_window_extent().y0 - 2 * margin - frame.y0) / frame.height
    if free < 0.4:  # the curves would be crushed, so it stands above the axes
        axes.legend(*entries, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=fitting, **tight)
    else:
        legend.set_in_layout(False)
        axes.set_ylim(top=axes.transData.inverted().transform(frame.p0 + frame.size / free)[1])
