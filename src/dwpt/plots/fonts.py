"""Finds the fonts in matplotlib's settings, and checks that they can be embedded as TrueType."""

from collections.abc import Mapping
from typing import Any

import matplotlib
from matplotlib import font_manager

MATHS_FONTS = ("rm", "it", "bf", "bfit", "sf", "tt", "cal")  # of `mathtext.fontset: custom`
CFF_VERSION = (0, 0x5000)  # of the table `maxp`: 0.5 marks a font with PostScript outlines


def _file_of(properties: font_manager.FontProperties) -> str | None:
    """The file of the installed font with these properties, if there is one."""
    try:
        return font_manager.findfont(properties, fallback_to_default=False)
    except ValueError:
        return None


def is_installed(family: str) -> bool:
    """Whether matplotlib finds a font of this family."""
    return _file_of(font_manager.FontProperties(family=[family])) is not None


def cff_fonts() -> list[str]:
    """The names of the OpenType (CFF) fonts among those that the current settings ask for.

    matplotlib would embed such a font as if it were TrueType, and the file would be invalid.
    """
    settings: Mapping[Any, Any] = matplotlib.rcParams
    if settings["text.usetex"]:
        return []
    wanted = [font_manager.FontProperties(family=[family]) for family in settings["font.family"]]
    if settings["mathtext.fontset"] == "custom":
        patterns = (settings[f"mathtext.{name}"] for name in MATHS_FONTS)
        wanted += [font_manager.FontProperties(pattern) for pattern in patterns]
    names = []
    for file in filter(None, map(_file_of, wanted)):
        font = font_manager.get_font(file)
        table = font.get_sfnt_table("maxp")
        if table is not None and table["version"] == CFF_VERSION:
            names.append(font.family_name)
    return list(dict.fromkeys(names))
