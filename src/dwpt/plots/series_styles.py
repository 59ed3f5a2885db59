"""The colour, marker and line of each series."""

import itertools
from collections.abc import Sequence
from typing import Any

from matplotlib.colors import to_rgb

from dwpt.plots.look import SeriesStyle

# Okabe and Ito's palette, for colour-blind readers. Markers carry the same message in greyscale.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#333333"
USERS_LOOKS = ("#882255 *", "#44AA99 d", "#332288 8", "#AA4499 H")
# Series of one scheme in one figure differ in these.
LINES: Any = ("-", (0, (4, 2)), (0, (1, 1.3)), (0, (5, 1.5, 1, 1.5)), (0, (8, 2)))
FILLS = ("full", "none", "left", "top")


def grey(color: Any) -> str:
    """A colour's luminance, as a colour."""
    red, green, blue = to_rgb(color)
    return f"{0.299 * red + 0.587 * green + 0.114 * blue:.3f}"


def line_styles(
    all_series: Sequence[SeriesStyle], monochrome: bool, cycle: Sequence[Any] = ()
) -> list[dict[str, Any]]:
    """Keyword arguments of `plot` for each series. Any two differ in more than their colour.

    `cycle` is the colours and lines that a user's sheet asks for.
    """
    users = list(
        dict.fromkeys((series.scheme, series.aided) for series in all_series if not series.usual)
    )
    styles: list[dict[str, Any]] = []
    taken = set()
    for index, series in enumerate(all_series):
        usual = (
            series.usual
            or USERS_LOOKS[users.index((series.scheme, series.aided)) % len(USERS_LOOKS)]
        )
        color, first_marker = usual.split()
        twins = sum(other[1:3] == series[1:3] for other in all_series[:index])
        for step in itertools.count():
            marker = (first_marker, *"osD")[step // 20 % 4]
            line = LINES[((index if monochrome else twins) + step) % len(LINES)]
            if (shape := (marker, line, FILLS[(twins + step) % len(FILLS)])) not in taken:
                break
        taken.add(shape)
        style = dict(zip(("marker", "linestyle", "fillstyle"), shape, strict=True))
        style["color"] = "black" if monochrome else color
        style |= {**(cycle[index % len(cycle)] if cycle else {}), **series.style}
        styles.append({**style, "color": grey(style["color"])} if monochrome else style)
    return styles
