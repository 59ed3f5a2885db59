"""The drawing of where the nodes stand, to scale, as in Fig. 2."""

import numpy as np
from matplotlib.axes import Axes

from dwpt.plots.canvas import Canvas
from dwpt.plots.series_styles import BLUE, GREEN, GREY
from dwpt.plots.text import short_number

# Colour and marker. D is the midpoint of PR and SR.
SYMBOLS = {
    "PT": (BLUE, "^"),
    "ST": (GREEN, "s"),
    "PR": (BLUE, "v"),
    "SR": (GREEN, "o"),
    "D": (GREY, "+"),
}


def draw(canvas: Canvas, positions: dict[str, list[float]]) -> Axes:
    """Draw the nodes, and the line from PT to D, the midpoint of PR and SR."""
    points = {name: np.array(position) for name, position in positions.items()}
    points["D"] = (points["PR"] + points["SR"]) / 2
    width, height = np.ptp(list(points.values()), axis=0)
    aspect = float(np.clip(height / max(width, 1e-9), 0.2, 0.8))
    (axes,) = canvas.panels(shape=(1, 0.45 + 1.06 * aspect))
    axes.set(xlabel="$x$ (m)", ylabel="$y$ (m)")
    axes.plot(*np.transpose([points["PT"], points["D"]]), color="0.55", linestyle=(0, (4, 2)))
    for name, (x, y) in points.items():
        color, marker = SYMBOLS[name]
        axes.plot(x, y, color=canvas.ink(color), marker=marker, markersize=6)
        label = "D" if name == "D" else f"{name} ({short_number(x)}, {short_number(y)})"
        lower = name in ("PR", "SR") and y < points["D"][1]
        offset = (8, 0) if name == "D" else (0, -10 if lower else 9)
        axes.annotate(label, (x, y), offset, textcoords="offset points", ha="center", va="center")
    axes.margins(0.14, 0.4)
    axes.set_aspect("equal", adjustable="datalim")
    return axes
