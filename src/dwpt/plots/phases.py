"""Draws the two phases of the protocol, as in the paper's Fig. 1."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from dwpt.plots.appearance import Keywords
from dwpt.plots.canvas import Canvas, LegendEntry
from dwpt.plots.series_styles import BLUE, GREEN, GREY, VERMILION


class Arrow(NamedTuple):
    """What one node sends to another, and the symbol of the channel."""

    source: str
    target: str
    flow: str
    symbol: str


class Phase(NamedTuple):
    """One panel: its title, what ST does, and its arrows."""

    title: str
    action: str
    arrows: tuple[Arrow, ...]


NODES = {"PT": (0.0, 0.0), "ST": (1.25, 0.0), "PR": (2.5, 0.62), "SR": (2.5, -0.62)}
CLEARANCE = 0.3  # between the centre of a node and an arrow
FLOWS: dict[str, Keywords] = {
    "PU data": {"color": BLUE, "linestyle": "-", "linewidth": 1.2},
    "Energy": {"color": VERMILION, "linestyle": (0, (3, 1.5)), "linewidth": 1.2},
    "SU data": {"color": GREEN, "linestyle": (0, (1, 1)), "linewidth": 1.6},
}
PHASES = (
    Phase(
        "Phase 1: ST receives",
        "$\\rho$ of the power is kept as signal,\nand $1-\\rho$ is harvested",
        (
            Arrow("PT", "ST", "PU data", r"$\mathbf{g}$"),
            Arrow("PR", "ST", "Energy", r"$\mathbf{h}_p$"),
            Arrow("SR", "ST", "Energy", r"$\mathbf{h}_s$"),
        ),
    ),
    Phase(
        "Phase 2: ST transmits",
        "$\\mathbf{F}$ forwards that signal,\nand $\\mathbf{w}$ adds ST's own",
        (
            Arrow("ST", "PR", "PU data", r"$\mathbf{h}_p^H$"),
            Arrow("ST", "SR", "SU data", r"$\mathbf{h}_s^H$"),
        ),
    ),
)


def _draw_arrow(axes: Axes, arrow: Arrow, line: Keywords) -> None:
    """Draw an arrow and its symbol. The head is drawn apart, so that it is never dashed."""
    start, end = np.array(NODES[arrow.source]), np.array(NODES[arrow.target])
    along = (end - start) / np.linalg.norm(end - start)
    tip = end - CLEARANCE * along
    axes.plot(*np.transpose([start + CLEARANCE * along, tip - 0.1 * along]), **line)
    head = {"arrowstyle": "-|>", "color": line["color"], "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tuple(tip), tuple(tip - 0.12 * along), arrowprops=head)
    x, y = (start + end) / 2
    if y != 0:  # the arrow slants
        x -= 0.1
    y += 0.22 if y >= 0 else -0.25
    axes.text(x, y, arrow.symbol, ha="center", va="center")


def draw(canvas: Canvas) -> list[Axes]:
    """Draw the two phases side by side, and return their Axes."""
    flows = {name: {**line, "color": canvas.ink(line["color"])} for name, line in FLOWS.items()}
    for axes, phase in zip(canvas.panels(2, columns=2, shape=(1, 0.72)), PHASES, strict=True):
        axes.set(xlim=(-0.32, 2.82), ylim=(-1.6, 0.95), aspect="equal")
        axes.set_title(phase.title)
        axes.set_axis_off()
        for name, (x, y) in NODES.items():
            is_active = any(name in (arrow.source, arrow.target) for arrow in phase.arrows)
            ink = GREY if is_active else "0.65"
            fill = "0.9" if name == "ST" else "white"
            box = {"boxstyle": "circle,pad=0.25", "fc": fill, "ec": ink, "lw": 0.8}
            axes.text(x, y, name, ha="center", va="center", color=ink, bbox=box)
        for arrow in phase.arrows:
            _draw_arrow(axes, arrow, flows[arrow.flow])
        axes.text(1.25, -1.05, phase.action, ha="center", va="top")
    entries = [LegendEntry(Line2D([], [], **line), label) for label, line in flows.items()]
    canvas.legend(entries, "below")
    return canvas.axes
