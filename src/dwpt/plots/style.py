"""Defines `dwpt.style`, which applies the style of dwpt's figures to the user's own plots."""

import contextlib

from dwpt.plots.sheets import styled


def style() -> contextlib.AbstractContextManager[None]:
    """Apply the style of dwpt's figures to your own plots.

    The style fits one IEEE column, and embeds TrueType fonts, which publishers accept.

    Returns
    -------
    context manager
        Create the figure and save it inside the `with` block. Afterwards, matplotlib's settings
        are as they were.

    Examples
    --------
    >>> import dwpt
    >>> from matplotlib.figure import Figure
    >>> with dwpt.style():
    ...     figure = Figure(layout="constrained")
    ...     lines = figure.subplots().plot([20, 30], [1.8, 3.1])
    ...     figure.savefig("rate.pdf")
    """
    return styled()
