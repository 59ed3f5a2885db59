"""`dwpt.style`: the look of our figures, for axes of the user's own."""

import contextlib

from dwpt.plots.sheets import styled


def style() -> contextlib.AbstractContextManager[None]:
    """The pipeline's look, for axes of your own. Make and save the figure inside the block."""
    return styled()
