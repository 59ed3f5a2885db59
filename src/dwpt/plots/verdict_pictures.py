"""Draws the verdicts on the paper's claims as a grid, and their margins against link gain."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dwpt.plots.appearance import Keywords, Row
from dwpt.plots.canvas import Canvas, LegendEntry
from dwpt.plots.intervals import band
from dwpt.plots.series_styles import BLUE, GREY, VERMILION
from dwpt.plots.text import literal

MARKS: dict[str, Keywords] = {
    "holds": {"marker": "o", "markersize": 3.5, "color": "0.55"},
    "fails": {"marker": "X", "markersize": 8, "color": "black", "markeredgewidth": 0},
    "undecided": {"marker": "$?$", "markersize": 7, "color": "black", "markeredgewidth": 0.3},
    "not applicable": {"marker": "_", "markersize": 6, "color": "0.55"},
}
MARGIN_LINES = ((BLUE, "o-"), (VERMILION, "s--"))  # a claim has two margins at most
SHADE = "0.92"


def grid(canvas: Canvas, claims: Sequence[Row], readings: Sequence[str]) -> None:
    """Draw a mark for the verdict on each claim under each reading, and shade the first reading.

    Each of `claims` has the keys "Fig." and "Claim", and a verdict under each reading's name.
    """
    (axes,) = canvas.panels(shape=(1.5 + 0.09 * len(readings), 0.4 + 0.075 * len(claims)))
    for y, claim in enumerate(claims):
        for x, reading in enumerate(readings):
            axes.plot(x, y, **MARKS[claim[reading]])
    axes.axvspan(-0.5, 0.5, color=SHADE, zorder=0)
    names = [literal(f"Fig. {claim['Fig.']}: {claim['Claim']}") for claim in claims]
    axes.set_yticks(range(len(claims)), names)
    axes.set_xticks(range(len(readings)), readings, rotation=35, ha="left", rotation_mode="anchor")
    axes.set(xlim=(-0.5, len(readings) - 0.5), ylim=(len(claims) - 0.5, -0.5))
    axes.xaxis.tick_top()
    axes.tick_params(length=0)
    axes.grid(False, axis="x")
    seen = [verdict for verdict in MARKS if any(verdict in claim.values() for claim in claims)]
    handles = [Line2D([], [], linestyle="none", **MARKS[verdict]) for verdict in seen]
    canvas.legend(list(map(LegendEntry, handles, seen)), "below")


def _draw_claim(canvas: Canvas, axes: Axes, claim: str, rows: Sequence[Row], holds: str) -> None:
    """Draw the margins of one claim from its rows, and shade the gains where it holds."""
    names = dict.fromkeys(row["margin"] for row in rows)
    for name, (color, line) in zip(names, MARGIN_LINES, strict=False):
        own = [row for row in rows if row["margin"] == name]
        gain, value, low, high = (
            np.array([row[key] for row in own]) for key in ("gain_db", "value", "low", "high")
        )
        band(canvas, axes, gain, low, high, canvas.ink(color))
        axes.plot(gain, value, line, color=canvas.ink(color), markersize=3, label=literal(name))
    for gain_db in {row["gain_db"] for row in rows if row["verdict"] == holds}:
        axes.axvspan(gain_db - 0.25, gain_db + 0.25, color=SHADE, linewidth=0, zorder=0)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(ylabel="Margin", xlim=(-0.25, 6.25))
    axes.set_title(literal(textwrap.fill(claim, 62)), fontsize="medium")
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom=bottom - 0.12 * (top - bottom))  # room for the legend
    axes.legend(fontsize="small", handlelength=2, loc="lower right")


def margins(canvas: Canvas, rows: Sequence[Row], holds: str) -> None:
    """Draw a panel for each claim, with its margins against the gain of the links.

    `holds` is the verdict that marks a gain at which the whole claim holds.
    """
    claims = list(dict.fromkeys(row["claim"] for row in rows))
    panels = canvas.panels(max(len(claims), 1), shape=(1, 0.2 + 0.65 * len(claims)), sharex=True)
    for axes, claim in zip(panels, claims, strict=False):
        _draw_claim(canvas, axes, claim, [row for row in rows if row["claim"] == claim], holds)
    panels[-1].set_xlabel("Gain of every link over the printed set-up (dB)")
    canvas.legend([LegendEntry(Patch(color=SHADE), "The whole claim holds")], "below")
