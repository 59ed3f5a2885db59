"""Draws the positions of the nodes to scale, as in the paper's Fig. 2."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from dwpt.model.channels import Array
from dwpt.plots.canvas import Canvas
from dwpt.plots.legends import settle_layout
from dwpt.plots.series_styles import BLUE, GREEN, GREY, VERMILION
from dwpt.plots.text import short_number, verbatim

# Colour and marker. D is the midpoint of PR and SR.
SYMBOLS = {
    "PT": (BLUE, "^"),
    "ST": (GREEN, "s"),
    "PR": (BLUE, "v"),
    "SR": (GREEN, "o"),
    "D": (GREY, "+"),
}
USERS_SYMBOL = (VERMILION, "X")
MARKER_SIZE = 6  # points
# Where a label can stand: its offset from the node in points, and its horizontal alignment.
SIDES = {
    "above": ((0, 9), "center"),
    "below": ((0, -10), "center"),
    "right": ((6, 0), "left"),
    "left": ((-6, 0), "right"),
    "far above": ((0, 19), "center"),
    "far below": ((0, -20), "center"),
}


def _label(axes: Axes, name: str, point: Array, side: str) -> Annotation:
    """Write a node's name and position on one side of it. D gets only its name."""
    x, y = point
    text = name if name == "D" else f"{name} ({short_number(x)}, {short_number(y)})"
    offset, alignment = SIDES[side]
    return axes.annotate(
        verbatim(text), (x, y), offset, textcoords="offset points", ha=alignment, va="center"
    )


def _label_all(axes: Axes, points: dict[str, Array]) -> None:
    """Label each node on the first side where that hides no marker or label, and fits the frame."""
    settle_layout(axes)
    frame, size = axes.get_window_extent(), MARKER_SIZE * axes.figure.dpi / 72
    centres = axes.transData.transform(list(points.values()))
    taken = [Bbox([centre - size / 2, centre + size / 2]) for centre in centres]
    for name, point in points.items():
        usual = "right" if name == "D" else "above"
        if name in ("PR", "SR") and point[1] < points["D"][1]:
            usual = "below"
        faults = {}
        for side in (usual, *SIDES):
            trial = _label(axes, name, point, side)
            box = trial.get_window_extent()
            trial.remove()
            is_outside = not (frame.contains(*box.p0) and frame.contains(*box.p1))
            faults[side] = box.count_overlaps(taken) + is_outside
        best = min(faults, key=faults.__getitem__)
        taken.append(_label(axes, name, point, best).get_window_extent())


def draw(canvas: Canvas, positions: dict[str, list[float]]) -> Axes:
    """Draw the nodes, the user's too, and the line from PT to D, the midpoint of PR and SR."""
    points = {name: np.array(position) for name, position in positions.items()}
    points["D"] = (points["PR"] + points["SR"]) / 2
    width, height = np.ptp(list(points.values()), axis=0)
    aspect = float(np.clip(height / max(width, 1e-9), 0.2, 0.8))
    (axes,) = canvas.panels(shape=(1, 0.45 + 1.06 * aspect))
    axes.set(xlabel="$x$ (m)", ylabel="$y$ (m)")
    axes.plot(*np.transpose([points["PT"], points["D"]]), color="0.55", linestyle=(0, (4, 2)))
    for name, (x, y) in points.items():
        color, marker = SYMBOLS.get(name, USERS_SYMBOL)
        axes.plot(x, y, color=canvas.ink(color), marker=marker, markersize=MARKER_SIZE)
    axes.margins(0.14, max(0.08 / aspect, 0.14))  # room for the labels
    axes.set_aspect("equal", adjustable="datalim")
    _label_all(axes, points)
    return axes
