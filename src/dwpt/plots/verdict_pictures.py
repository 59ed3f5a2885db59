"""Pictures of verdicts, which read in grey: a grid of them, and margins against link gain."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dwpt.plots.canvas import Canvas
from dwpt.plots.curves import band
from dwpt.plots.look import Row
from dwpt.plots.style import BLUE, GREY, VERMILION, literal

MARKS: dict[str, dict[str, Any]] = {
    "holds": {"marker": "o", "markersize": 3.5, "color": "0.55"},
    "fails": {"marker": "X", "markersize": 8, "color": "black", "markeredgewidth": 0},
    "undecided": {"marker": "$?$", "markersize": 7, "color": "black", "markeredgewidth": 0.3},
    "not applicable": {"marker": "_", "markersize": 6, "color": "0.55"},
}


def grid(canvas: Canvas, claims: Sequence[Row], readings: Sequence[str]) -> None:
    """Each row has "Fig.", "Claim" and a verdict for each reading. The first reading is shaded."""
    (axes,) = canvas.panels(shape=(1.5 + 0.09 * len(readings), 0.4 + 0.075 * len(claims)))
    for y, claim in enumerate(claims):
        for x, reading in enumerate(readings):
            axes.plot(x, y, **MARKS[claim[reading]])
    axes.axvspan(-0.5, 0.5, color="0.92", zorder=0)
    axes.set_yticks(
        range(len(claims)), [literal(f"Fig. {each['Fig.']}: {each['Claim']}") for each in claims]
    )
    axes.set_xticks(range(len(readings)), readings, rotation=35, ha="left", rotation_mode="anchor")
    axes.set(xlim=(-0.5, len(readings) - 0.5), ylim=(len(claims) - 0.5, -0.5))
    axes.xaxis.tick_top()
    axes.tick_params(length=0)
    axes.grid(False, axis="x")
    seen = [name for name in MARKS if any(name in claim.values() for claim in claims)]
    canvas.legend([Line2D([], [], linestyle="none", **MARKS[name]) for name in seen], seen, "below")


def margins(canvas: Canvas, rows: Sequence[Row], holds: str) -> None:
    """A panel for each claim, with its margins' curves, shaded at the gains where it holds."""
    claims = list(dict.fromkeys(row["claim"] for row in rows))
    panels = canvas.panels(max(len(claims), 1), shape=(1, 0.2 + 0.65 * len(claims)), sharex=True)
    for axes, claim in zip(panels, claims, strict=False):
        own = [row for row in rows if row["claim"] == claim]
        looks = ((BLUE, "o-"), (VERMILION, "s--"))
        for what, (color, line) in zip(
            dict.fromkeys(row["margin"] for row in own), looks, strict=False
        ):
            points = [
                [r[key] for key in ("gain_db", "value", "low", "high")]
                for r in own
                if r["margin"] == what
            ]
            gain, value, low, high = np.array(points).T
            band(canvas, axes, gain, low, high, canvas.ink(color))
            axes.plot(gain, value, line, color=canvas.ink(color), markersize=3, label=literal(what))
        for gain in {row["gain_db"] for row in own if row["verdict"] == holds}:
            axes.axvspan(gain - 0.25, gain + 0.25, color="0.92", linewidth=0, zorder=0)
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.set(ylabel="Margin", xlim=(-0.25, 6.25))
        axes.set_title(literal(textwrap.fill(claim, 62)), fontsize="medium")
        axes.set_ylim(bottom=axes.get_ylim()[0] - 0.12 * np.ptp(axes.get_ylim()))  # for the legend
        axes.legend(fontsize="small", handlelength=2, loc="lower right")
    panels[-1].set_xlabel("Gain of every link over the printed set-up (dB)")
    canvas.legend([Patch(color="0.92")], ["The whole claim holds"], "below")
