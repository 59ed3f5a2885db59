"""Turns dwpt's style sheet, and any custom sheets on top of it, into matplotlib settings."""

import contextlib
import logging.handlers
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib

from dwpt.errors import InputError
from dwpt.plots.fonts import cff_fonts

BUILT_IN_SHEET = Path(__file__).with_name("dwpt.mplstyle")
NOT_STYLE = ("backend", "backend_fallback", "interactive")  # these stay as the caller has them
FONT_TYPES = ("pdf.fonttype", "ps.fonttype")
SPARE_FONT = "STIXGeneral"

Settings = dict[Any, Any]  # of matplotlib, by name; it types each name as a literal of its own


@contextlib.contextmanager
def logged_warnings() -> Iterator[list[logging.LogRecord]]:
    """A context that collects the warnings that matplotlib logs.

    It does not raise for a bad line of a sheet, or for a glyph that its maths fonts lack.
    """
    logger = logging.getLogger("matplotlib")
    handler = logging.handlers.BufferingHandler(capacity=1000)
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)


def _parsed(sheet: str) -> Settings:
    """The settings in the text of a sheet."""
    with tempfile.TemporaryDirectory() as folder, logged_warnings() as logged:
        file = Path(folder, "sheet")
        file.write_text(sheet, encoding="utf-8")
        settings = dict(matplotlib.rc_params_from_file(file, use_default_template=False))
    if logged:
        cause = logged[0].getMessage().strip().splitlines()[0]
        raise InputError(re.sub(r" in file .*?sheet'?\)?,? ", " at ", cause))
    return settings


@contextlib.contextmanager
def using_settings(settings: Mapping[Any, Any]) -> Iterator[None]:
    """A context in which matplotlib has these settings.

    A notebook's backend turns `interactive` on when the first figure is made. `rc_context` alone
    would turn it off again, and no later cell would show a picture.
    """
    interactive = matplotlib.is_interactive()
    try:
        with matplotlib.rc_context(dict(settings)):
            try:
                yield
            finally:
                interactive = matplotlib.is_interactive()
    finally:
        matplotlib.interactive(interactive)


def _font_types(settings: Settings, custom: Settings) -> Settings:
    """The changes to `settings` that let its fonts be embedded. `custom` are the user's settings.

    An OpenType (CFF) font gives a valid PDF or EPS only as Type 3.
    """
    with using_settings(settings):
        fonts = cff_fonts()
    if not fonts:
        return {}
    asks_for_truetype = [key for key in FONT_TYPES if custom.get(key) == 42]
    if asks_for_truetype:
        raise InputError(
            f"{fonts[0]} is an OpenType (CFF) font, which matplotlib cannot embed under "
            f"{asks_for_truetype[0]}: 42; name a TrueType font, or drop that line"
        )
    return dict.fromkeys(FONT_TYPES, 3)


def styled(sheets: Sequence[str] | str | None = None) -> contextlib.AbstractContextManager[None]:
    """A context with matplotlib's defaults, then dwpt's sheet, then the text of each of `sheets`.

    The user's matplotlibrc is ignored. Characters that a custom font lacks come from `SPARE_FONT`.
    """
    built_in = matplotlib.rc_params_from_file(BUILT_IN_SHEET, use_default_template=False)
    if isinstance(sheets, str):  # as earlier releases stored it
        sheets = [sheets]
    custom: Settings = {}
    for sheet in sheets or ():
        custom |= _parsed(sheet)
    if "font.family" in custom and not custom.get("text.usetex"):  # TeX takes only one family
        custom["font.family"] = [*custom["font.family"], SPARE_FONT]
    settings: Settings = {**matplotlib.rcParamsDefault, **built_in, **custom}
    settings = {key: value for key, value in settings.items() if key not in NOT_STYLE}
    if custom:
        settings |= _font_types(settings, custom)
    return using_settings(settings)
