"""Defines `dwpt.style`, which applies the style of dwpt's figures to the user's own plots."""

import contextlib

from dwpt.plots.sheets import styled


def style() -> contextlib.AbstractContextManager[None]:
    """The pipeline's look, for axes of your own. Make and save the figure inside the block."""
    return styled()
