"""The two drawings: the protocol's phases, and the geometry of the config."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from dwpt.plots.canvas import Canvas
from dwpt.plots.style import BLUE, GREEN, GREY, VERMILION

NODES = {"PT": (0.0, 0.0), "ST": (1.25, 0.0), "PR": (2.5, 0.62), "SR": (2.5, -0.62)}
FLOWS: dict[str, dict[str, Any]] = {
    "PU data": {"color": BLUE, "linestyle": "-", "linewidth": 1.2},
    "Energy": {"color": VERMILION, "linestyle": (0, (3, 1.5)), "linewidth": 1.2},
    "SU data": {"color": GREEN, "linestyle": (0, (1, 1)), "linewidth": 1.6},
}
# For each phase: its title, what ST does, and its arrows as (from, to, flow, symbol).
PHASES = (
    (
        "Phase 1: ST receives",
        "$\\rho$ of the power is kept as signal,\nand $1-\\rho$ is harvested",
        (
            ("PT", "ST", "PU data", r"$\mathbf{g}$"),
            ("PR", "ST", "Energy", r"$\mathbf{h}_p$"),
            ("SR", "ST", "Energy", r"$\mathbf{h}_s$"),
        ),
    ),
    (
        "Phase 2: ST transmits",
        "$\\mathbf{F}$ forwards that signal,\nand $\\mathbf{w}$ adds ST's own",
        (
            ("ST", "PR", "PU data", r"$\mathbf{h}_p^H$"),
            ("ST", "SR", "SU data", r"$\mathbf{h}_s^H$"),
        ),
    ),
)


def _arrow(axes: Axes, source: str, target: str, line: dict[str, Any], symbol: str) -> None:
    start, end = np.array(NODES[source]), np.array(NODES[target])
    along = (end - start) / np.linalg.norm(end - start)
    tip = end - 0.3 * along
    axes.plot(*np.array([start + 0.3 * along, tip - 0.1 * along]).T, **line)
    head = {"arrowstyle": "-|>", "color": line["color"], "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tuple(tip), tuple(tip - 0.12 * along), arrowprops=head)
    x, y = (start + end) / 2
    axes.text(x - 0.1 * (y != 0), y + (0.22 if y >= 0 else -0.25), symbol, ha="center", va="center")


def phases(canvas: Canvas) -> Any:
    flows = {name: {**line, "color": canvas.ink(line["color"])} for name, line in FLOWS.items()}
    for axes, (title, action, arrows) in zip(canvas.panels(2, 2, (1, 0.72)), PHASES, strict=True):
        axes.set(xlim=(-0.32, 2.82), ylim=(-1.6, 0.95), aspect="equal")
        axes.set_title(title)
        axes.set_axis_off()
        for name, (x, y) in NODES.items():
            ink = GREY if any(name in arrow[:2] for arrow in arrows) else "0.65"
            fill = "0.9" if name == "ST" else "white"
            box = {"boxstyle": "circle,pad=0.25", "fc": fill, "ec": ink, "lw": 0.8}
            axes.text(x, y, name, ha="center", va="center", color=ink, bbox=box)
        for source, target, flow, symbol in arrows:
            _arrow(axes, source, target, flows[flow], symbol)
        axes.text(1.25, -1.05, action, ha="center", va="top")
    canvas.legend([Line2D([], [], **line) for line in flows.values()], list(flows), "below")
    return canvas.axes


def geometry(canvas: Canvas, positions: dict[str, list[float]]) -> Any:
    """The four nodes to scale, and the line from D, the midpoint of PR and SR, to PT."""
    points = {name: np.array(position) for name, position in positions.items()}
    points["D"] = (points["PR"] + points["SR"]) / 2
    width, height = np.ptp(list(points.values()), axis=0)
    aspect = float(np.clip(height / max(width, 1e-9), 0.2, 0.8))
    (axes,) = canvas.panels(shape=(1, 0.45 + 1.06 * aspect))
    axes.set(xlabel="$x$ (m)", ylabel="$y$ (m)")
    axes.plot(*np.array([points["PT"], points["D"]]).T, color="0.55", linestyle=(0, (4, 2)))
    looks = {"PT": (BLUE, "^"), "ST": (GREEN, "s"), "PR": (BLUE, "v"), "SR": (GREEN, "o")}
    for name, (x, y) in points.items():
        color, marker = looks.get(name, (GREY, "+"))
        axes.plot(x, y, color=canvas.ink(color), marker=marker, markersize=6)
        label = "D" if name == "D" else f"{name} ({x:g}, {y:g})".replace("-", "−")
        lower = name in ("PR", "SR") and y < points["D"][1]
        offset = (8, 0) if name == "D" else (0, -10 if lower else 9)
        axes.annotate(label, (x, y), offset, textcoords="offset points", ha="center", va="center")
    axes.margins(0.14, 0.4)
    axes.set_aspect("equal", adjustable="datalim")
    return axes
