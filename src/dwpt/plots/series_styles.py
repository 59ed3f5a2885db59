"""Chooses the colour, marker and line style of each series.

The series of one scheme, with or without destination power, form a *family*. Where a figure
compares families, each keeps its colour and marker, and its members differ in line and fill.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.colors import to_rgb
from matplotlib.typing import ColorType, LineStyleType

from dwpt.plots.appearance import Keywords, SeriesStyle


class Symbol(NamedTuple):
    """A colour, and a marker that carries the same message in greyscale."""

    color: str
    marker: str


# The colours are mostly Okabe and Ito's, or Tol's, for colour-blind readers.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#333333"
# Of each built-in scheme: with destination power, and without.
SCHEME_SYMBOLS = {
    "optimal": (Symbol(BLUE, "o"), Symbol(GREY, "^")),
    "zf": (Symbol(VERMILION, "s"), Symbol("#E69F00", "<")),
    "mrt": (Symbol("#999933", "p"), Symbol("#AA7744", "1")),
    "optimal-sdr": (Symbol("#56B4E9", "h"), Symbol("#777777", ">")),
    "robust": (Symbol(GREEN, "D"), Symbol("#CC79A7", "v")),
    "robust-sdr": (Symbol("#E69F00", "X"), Symbol("#882255", "P")),
}
CURVE_SYMBOL = Symbol("black", "o")
# For all other series, in the order in which they are given out.
SPARE_COLORS = (
    VERMILION,
    GREEN,
    "#CC79A7",
    "#E69F00",
    GREY,
    "#56B4E9",
    "#882255",
    "#999933",
    "#332288",
    BLUE,
)
SPARE_MARKERS = ("s", "D", "v", "P", "^", "X", "*", "p", "<", ">", "o")
# A user's scheme gets one of these first, so that it is not taken for a built-in one.
USERS_SYMBOLS = (Symbol("#882255", "*"), Symbol("#44AA99", "d"), Symbol("#332288", "P"))

LINES: tuple[LineStyleType, ...] = (
    "-",
    (0, (4, 2)),
    (0, (1, 1.3)),
    (0, (5, 1.5, 1, 1.5)),
    (0, (8, 2)),
)
FILLS = ("full", "none", "left", "top")
# A larger family keeps one colour only if another family also has several series.
MAX_IN_ONE_COLOR = 3


def grey(color: ColorType) -> str:
    """The grey that is as bright as a colour."""
    red, green, blue = to_rgb(color)
    return f"{0.299 * red + 0.587 * green + 0.114 * blue:.3f}"


def _built_in_symbol(series: SeriesStyle) -> Symbol | None:
    """The symbol that a series has in every figure, or None if it gets a spare one.

    A user's formula has one. So has a built-in scheme, unless a rule selects among its relays.
    """
    if series.source == "curve":
        return CURVE_SYMBOL
    if series.source != "solved" or series.selection != "best":
        return None
    if series.scheme not in SCHEME_SYMBOLS:
        return None
    aided, unaided = SCHEME_SYMBOLS[series.scheme]
    return aided if series.aided else unaided


def _spare_symbol(used: Sequence[Symbol], preferred: Sequence[Symbol] = ()) -> Symbol:
    """The first of the colours, and the first of the markers, that are used least so far."""
    colors = [*(each.color for each in preferred), *SPARE_COLORS]
    markers = [*(each.marker for each in preferred), *SPARE_MARKERS]
    color_uses = Counter(each.color for each in used)
    marker_uses = Counter(each.marker for each in used)
    return Symbol(
        min(colors, key=color_uses.__getitem__), min(markers, key=marker_uses.__getitem__)
    )


def _has_one_color(series: SeriesStyle, all_series: Sequence[SeriesStyle]) -> bool:
    """Whether the family of a series shares one colour, to be compared with other families."""
    if series.source != "solved":
        return True
    sizes = Counter(each.family for each in all_series if each.source == "solved")
    size = sizes.pop(series.family)
    if not sizes:
        return False
    return size <= MAX_IN_ONE_COLOR or max(sizes.values()) > 1


def _symbols(all_series: Sequence[SeriesStyle]) -> list[Symbol]:
    """The symbol of each series. The first of a family always has the family's own."""
    of_family = {each.family: symbol for each in all_series if (symbol := _built_in_symbol(each))}
    used = list(of_family.values())
    used += [
        Symbol(each.style.get("color", ""), each.style.get("marker", "")) for each in all_series
    ]
    for series in all_series:
        if series.family not in of_family:
            of_family[series.family] = _spare_symbol(used, USERS_SYMBOLS)
            used.append(of_family[series.family])

    symbols = []
    for index, series in enumerate(all_series):
        rank = sum(earlier.family == series.family for earlier in all_series[:index])
        symbol = of_family[series.family]
        if rank > 0 and not _has_one_color(series, all_series):
            symbol = _spare_symbol(used)
        elif rank >= len(FILLS):  # the family has run out of ways to fill its marker
            symbol = Symbol(symbol.color, _spare_symbol(used).marker)
        used.append(symbol)
        symbols.append(symbol)
    return symbols


def _shape(marker: str, line: int, fill: int, taken: Sequence[Keywords]) -> Keywords:
    """A marker with the line and the fill of these numbers, or the next that are not yet taken."""
    for each_marker in (marker, *SPARE_MARKERS):
        # The two counts have no common factor, so these steps reach every pair.
        for step in range(len(LINES) * len(FILLS)):
            shape = {
                "marker": each_marker,
                "linestyle": LINES[(line + step) % len(LINES)],
                "fillstyle": FILLS[(fill + step) % len(FILLS)],
            }
            if shape not in taken:
                return shape
    return shape


def line_styles(
    all_series: Sequence[SeriesStyle], monochrome: bool, cycle: Sequence[Keywords] = ()
) -> list[Keywords]:
    """The keyword arguments of `plot` for each series. Any two differ in more than their colour.

    `cycle` has the colours and lines that a user's sheet asks for. A series' own style comes last.
    """
    symbols = _symbols(all_series)
    shapes: list[Keywords] = []
    styles = []
    for index, (series, symbol) in enumerate(zip(all_series, symbols, strict=True)):
        rank = sum(earlier.family == series.family for earlier in all_series[:index])
        line = index if monochrome else rank
        fill = symbols[:index].count(symbol)
        shapes.append(_shape(symbol.marker, line, fill, shapes))
        style = shapes[-1] | {"color": "black" if monochrome else symbol.color}
        if cycle:
            style |= cycle[index % len(cycle)]
        style |= series.style
        if monochrome:
            style["color"] = grey(style["color"])
        styles.append(style)
    return styles
