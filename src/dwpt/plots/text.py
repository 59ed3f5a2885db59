"""Prepares text for matplotlib, so that labels appear as typed and any font can set the ticks."""

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation

from dwpt.plots.tex import as_tex


def literal(label: str) -> str:
    """A label as matplotlib must get it, so that its text stays text under `text.usetex` too."""
    return as_tex(label) if matplotlib.rcParams["text.usetex"] else label


def verbatim(name: str) -> str:
    """A name as matplotlib must get it, so that none of it is taken for maths."""
    return literal(name.replace("$", r"\$"))


def with_remark(label: str, remark: str) -> str:
    """A label, followed by a remark in brackets unless that is empty."""
    return f"{label} ({remark})" if remark else label


def short_number(value: float) -> str:
    """A number in few digits, with a true minus sign."""
    return f"{value:g}".replace("-", "−")


class _MathsFontFormatter(LogFormatterSciNotation):
    """The usual ticks of a log axis, set in the maths font."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        """The label of the tick at `x`."""
        return super().__call__(x, pos).replace(r"\mathdefault", r"\mathrm")


def fix_log_ticks(figure: Figure) -> None:
    """Set the ticks of log axes in the maths font, if the first text font has no minus sign.

    Such ticks take only that first font, and a CJK font often lacks the sign.
    """
    if matplotlib.rcParams["text.usetex"]:
        return
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if font.get_char_index(ord("−")):
        return
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
                axis.set_major_formatter(_MathsFontFormatter())
                axis.set_minor_formatter(_MathsFontFormatter(labelOnlyBase=False))
