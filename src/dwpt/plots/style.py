"""One look for all figures: an IEEE column, fonts that ship with matplotlib, a look a scheme."""

import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from dwpt.errors import InputError

COLUMN_WIDTH = 3.5  # inches

SETTINGS: Any = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],
    "mathtext.fontset": "stix",
    "font.size": 8,
    "axes.labelsize": 8.5,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "0.88",
    "grid.linewidth": 0.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.handlelength": 3.0,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0.1,
    "pdf.fonttype": 42,  # TrueType: publishers reject Type 3
    "svg.hashsalt": "dwpt",
    "savefig.dpi": 300,
}

# Okabe and Ito's palette, for colour-blind readers. Markers carry the same message in greyscale.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, GREY = "#E69F00", "#56B4E9", "#333333"

# By scheme, and whether it is destination-aided.
LOOKS = {
    ("optimal", True): (BLUE, "o"),
    ("optimal", False): (GREY, "^"),
    ("zf", True): (VERMILION, "s"),
    ("zf", False): (ORANGE, "<"),
    ("robust", True): (GREEN, "D"),
    ("robust", False): (PURPLE, "v"),
    ("optimal-sdr", True): (SKY, "h"),
    ("optimal-sdr", False): ("#777777", ">"),
    ("robust-sdr", True): (ORANGE, "X"),
    ("robust-sdr", False): ("#882255", "P"),
}
USERS_LOOKS = (("#882255", "*"), ("#999933", "p"), ("#44AA99", "d"), ("#332288", "8"))
# Series of one scheme in one figure differ in these.
LINES: Any = ("-", (0, (4, 2)), (0, (1, 1.3)), (0, (5, 1.5, 1, 1.5)), (0, (8, 2)))
FILLS = ("full", "none", "left", "top")


def styled() -> Any:
    """A context with our settings on matplotlib's defaults, whatever the user's own are."""
    defaults: Any = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"
    }
    return matplotlib.rc_context(defaults | SETTINGS)


def line_styles(schemes: Sequence[tuple[str, bool]]) -> list[dict[str, Any]]:
    """Keyword arguments of `plot` for each series, given its (scheme, destination-aided)."""
    own = list(dict.fromkeys(scheme for scheme in schemes if scheme not in LOOKS))
    styles = []
    for index, scheme in enumerate(schemes):
        color, marker = LOOKS.get(scheme) or USERS_LOOKS[own.index(scheme) % len(USERS_LOOKS)]
        variant = schemes[:index].count(scheme)
        line, fill = LINES[variant % len(LINES)], FILLS[variant % len(FILLS)]
        styles.append({"color": color, "marker": marker, "linestyle": line, "fillstyle": fill})
    return styles


def check_drawable(texts: Sequence[str], styles: Sequence[dict[str, Any]]) -> None:
    """Raise now what drawing would raise later: bad maths in a label, or a bad style."""
    figure = Figure()
    for text in texts:
        if not all(maths.isprintable() for maths in text.split("$")[1:-1:2]):
            raise InputError(
                f"label {text!r}: YAML took a backslash for an escape; use single quotes"
            )
        label = Text(text=text)
        label.set_figure(figure)
        try:
            with styled(), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                label.get_window_extent()
        except (ValueError, RecursionError) as error:
            cause = str(error).strip().splitlines()[-1]
            raise InputError(
                f"label {text!r}: bad maths between its $ signs (write \\$ for a dollar): {cause}"
            ) from None
        if any("missing from" in str(each.message) for each in caught):
            warnings.warn(f"the figures' fonts lack some characters of {text!r}", stacklevel=1)
    for style in styles:
        try:
            Line2D([], [], **style)
        except ValueError as error:
            raise InputError(f"style {style}: {error}") from None
