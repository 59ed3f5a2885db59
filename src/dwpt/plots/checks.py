"""Checks, before anything is solved, that a figure's labels and styles can be drawn."""

import warnings

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dwpt.errors import InputError, at
from dwpt.plots.appearance import Appearance
from dwpt.plots.fonts import cff_fonts, is_installed
from dwpt.plots.sheets import logged_warnings, styled
from dwpt.plots.text import literal


def _check_label(label: str) -> None:
    """Refuse a label that cannot be set, and warn if the fonts lack some of its characters."""
    maths_parts = label.split("$")[1:-1:2]
    if not all(part.isprintable() for part in maths_parts):
        raise InputError(f"label {label!r}: YAML took a backslash for an escape; use single quotes")
    try:
        with (
            warnings.catch_warnings(record=True, action="always") as caught,
            logged_warnings() as logged,
        ):
            Figure().text(0, 0, literal(label)).get_window_extent()
    except (ValueError, RecursionError) as error:
        cause = str(error).strip().splitlines()[-1]
        raise InputError(
            f"label {label!r}: bad maths between its $ signs (write \\$ for a dollar): {cause}"
        ) from None
    except (RuntimeError, OSError) as error:
        cause = str(error).strip().splitlines()[0]
        raise InputError(f"style.sheet: text.usetex cannot set {label!r}: {cause}") from None
    messages = [str(each.message) for each in caught] + [each.getMessage() for each in logged]
    if any("missing from" in each or "not have a glyph" in each for each in messages):
        warnings.warn(
            f"the fonts lack some characters of {label!r}; name one first in a style `sheet`",
            stacklevel=1,
        )


def _check_fonts() -> None:
    """Warn if none of a sheet's fonts is installed, or if one can only be embedded as Type 3."""
    if matplotlib.rcParams["text.usetex"]:
        return
    *families, _spare = matplotlib.rcParams["font.family"]
    if not any(map(is_installed, families)):
        missing = " or ".join(families)
        warnings.warn(f"matplotlib finds no font {missing}, so the default is used", stacklevel=1)
    for name in cff_fonts():
        warnings.warn(
            f"{name} is an OpenType (CFF) font, so PDF and EPS files get Type 3 fonts, which some "
            "publishers reject; a TrueType font avoids that",
            stacklevel=1,
        )


def check_drawable(appearance: Appearance) -> None:
    """Raise now what drawing would raise later: a bad sheet, bad maths in a label, a bad style."""
    with at("style.sheet"):
        settings = styled(appearance.style.get("sheet"))
    with settings:
        _check_fonts()
        for label in [*appearance.texts, "1"]:  # the digit tries TeX even if there are no labels
            _check_label(label)
    for series in (*appearance.series, *appearance.overlays):
        try:
            Line2D([], [], **series["style"])
        except ValueError as error:
            raise InputError(f"style {series['style']}: {error}") from None
