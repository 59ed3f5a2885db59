"""Our style as the rest of the package and its users meet it: to draw in, and to check against."""

import contextlib

from dwpt.plots.checks import check_drawable
from dwpt.plots.sheets import styled
from dwpt.plots.text import literal

__all__ = ["check_drawable", "literal", "style"]


def style() -> contextlib.AbstractContextManager[None]:
    """The pipeline's look, for axes of your own. Make and save the figure inside the block."""
    return styled()
