"""Style sheets, the look of each series, and the check that a look can be drawn."""

import contextlib
import itertools
import logging.handlers
import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatterSciNotation

from dwpt.errors import InputError, at
from dwpt.plots.look import Look, SeriesStyle
from dwpt.plots.tex import as_tex

OUR_SHEET = Path(__file__).with_name("dwpt.mplstyle")
NOT_STYLE = ("backend", "backend_fallback", "interactive")
SPARE_FONT = "STIXGeneral"

# Okabe and Ito's palette, for colour-blind readers. Markers carry the same message in greyscale.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#333333"
USERS_LOOKS = ("#882255 *", "#44AA99 d", "#332288 8", "#AA4499 H")
# Series of one scheme in one figure differ in these.
LINES: Any = ("-", (0, (4, 2)), (0, (1, 1.3)), (0, (5, 1.5, 1, 1.5)), (0, (8, 2)))
FILLS = ("full", "none", "left", "top")


@contextlib.contextmanager
def _complaints() -> Iterator[list[logging.LogRecord]]:
    """matplotlib only logs a bad line of a sheet, or a glyph that maths lacks."""
    logger, handler = logging.getLogger("matplotlib"), logging.handlers.BufferingHandler(1000)
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)


def _settings(sheet: str) -> dict[str, Any]:
    """What the text of a sheet sets."""
    with tempfile.TemporaryDirectory() as folder, _complaints() as complaints:
        (file := Path(folder, "sheet")).write_text(sheet, encoding="utf-8")
        settings: Any = dict(matplotlib.rc_params_from_file(file, use_default_template=False))
    for record in complaints:
        cause = record.getMessage().strip().splitlines()[0]
        raise InputError(re.sub(r" in file .*?sheet'?\)?,? ", " at ", cause))
    return settings


@contextlib.contextmanager
def using_settings(settings: Any) -> Iterator[None]:
    """A context in which matplotlib has these settings.

    A notebook's backend turns `interactive` on when the first figure is made. `rc_context` alone
    would turn it off again, and no later cell would show a picture.
    """
    interactive = matplotlib.is_interactive()
    try:
        with matplotlib.rc_context(settings):
            try:
                yield
            finally:
                interactive = matplotlib.is_interactive()
    finally:
        matplotlib.interactive(interactive)


def styled(sheets: Sequence[str] | str | None = None) -> Any:
    """A context with our sheet, then the user's, on matplotlib's defaults and not their own.

    What the user's fonts lack, such as a minus, comes from ours. TeX takes only one family.
    """
    ours = matplotlib.rc_params_from_file(OUR_SHEET, use_default_template=False)
    theirs: dict[str, Any] = {}
    for sheet in [sheets] if isinstance(sheets, str) else sheets or ():
        theirs |= _settings(sheet)
    if "font.family" in theirs and not theirs.get("text.usetex"):
        theirs["font.family"] = [*theirs["font.family"], SPARE_FONT]
    settings: Any = {**matplotlib.rcParamsDefault, **ours, **theirs}
    return using_settings({key: settings[key] for key in settings if key not in NOT_STYLE})


def style() -> contextlib.AbstractContextManager[None]:
    """The pipeline's look, for axes of your own. Make and save the figure inside the block."""
    return styled()


def literal(label: str) -> str:
    """A label as matplotlib must get it, for its text to stay text."""
    return as_tex(label) if matplotlib.rcParams["text.usetex"] else label


class _InMathsFont(LogFormatterSciNotation):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).replace(r"\mathdefault", r"\mathrm")


def mend_log_ticks(figure: Figure) -> None:
    """Their maths takes the first font alone, and a CJK font often has no minus sign."""
    if matplotlib.rcParams["text.usetex"]:
        return
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if font.get_char_index(ord("−")):
        return
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
            axis.set_major_formatter(_InMathsFont())
            axis.set_minor_formatter(_InMathsFont(labelOnlyBase=False))


def grey(color: Any) -> str:
    """A colour's luminance, as a colour."""
    red, green, blue = to_rgb(color)
    return f"{0.299 * red + 0.587 * green + 0.114 * blue:.3f}"


def line_styles(
    pens: Sequence[SeriesStyle], monochrome: bool, cycle: Sequence[Any] = ()
) -> list[dict[str, Any]]:
    """Keyword arguments of `plot` for each series. Any two differ in more than their colour.

    `cycle` is the colours and lines that a user's sheet asks for.
    """
    users = list(dict.fromkeys((pen.scheme, pen.aided) for pen in pens if not pen.usual))
    styles: list[dict[str, Any]] = []
    taken = set()
    for index, pen in enumerate(pens):
        usual = pen.usual or USERS_LOOKS[users.index((pen.scheme, pen.aided)) % len(USERS_LOOKS)]
        color, first_marker = usual.split()
        twins = sum(other[1:3] == pen[1:3] for other in pens[:index])
        for step in itertools.count():
            marker = (first_marker, *"osD")[step // 20 % 4]
            line = LINES[((index if monochrome else twins) + step) % len(LINES)]
            if (shape := (marker, line, FILLS[(twins + step) % len(FILLS)])) not in taken:
                break
        taken.add(shape)
        style = dict(zip(("marker", "linestyle", "fillstyle"), shape, strict=True))
        style["color"] = "black" if monochrome else color
        style |= {**(cycle[index % len(cycle)] if cycle else {}), **pen.style}
        styles.append({**style, "color": grey(style["color"])} if monochrome else style)
    return styles


def _check_text(text: str) -> None:
    if not all(maths.isprintable() for maths in text.split("$")[1:-1:2]):
        raise InputError(f"label {text!r}: YAML took a backslash for an escape; use single quotes")
    try:
        with (
            warnings.catch_warnings(record=True, action="always") as caught,
            _complaints() as logged,
        ):
            Figure().text(0, 0, literal(text)).get_window_extent()
    except (ValueError, RecursionError) as error:
        cause = str(error).strip().splitlines()[-1]
        raise InputError(
            f"label {text!r}: bad maths between its $ signs (write \\$ for a dollar): {cause}"
        ) from None
    except (RuntimeError, OSError) as error:
        cause = str(error).strip().splitlines()[0]
        raise InputError(f"style.sheet: text.usetex cannot set {text!r}: {cause}") from None
    said = [*(str(each.message) for each in caught), *(each.getMessage() for each in logged)]
    if any("missing from" in each or "not have a glyph" in each for each in said):
        warnings.warn(
            f"the fonts lack some characters of {text!r}; name one first in a style `sheet`",
            stacklevel=1,
        )


def check_drawable(look: Look) -> None:
    """Raise now what drawing would raise later: a bad sheet, bad maths in a label, a bad style."""
    with at("style.sheet"):
        context = styled(look.style.get("sheet"))
    with context:
        missing = []
        for family in (families := matplotlib.rcParams["font.family"][:-1]):
            try:
                font_manager.findfont(
                    font_manager.FontProperties(family=[family]), fallback_to_default=False
                )
            except ValueError:
                missing.append(family)
        if missing == families and not matplotlib.rcParams["text.usetex"]:
            lacking = " or ".join(missing)
            warnings.warn(f"matplotlib finds no font {lacking}, so ours is used", stacklevel=1)
        for text in [*look.texts, "1"]:
            _check_text(text)
    for series in (*look.series, *look.overlays):
        try:
            Line2D([], [], **series["style"])
        except ValueError as error:
            raise InputError(f"style {series['style']}: {error}") from None
