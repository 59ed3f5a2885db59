"""The progress bar that `dwpt.sweep` and `dwpt solve` show."""

import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tqdm import tqdm


def progress_bar(total: int) -> "tqdm":
    """A bar of solves. tqdm shows it on a terminal, or in a notebook that has ipywidgets."""
    with warnings.catch_warnings(action="ignore"):  # that a notebook lacks ipywidgets
        from tqdm.auto import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # so it starts no thread that outlives it

    return Bar(total=total, unit=" solves", leave=False, disable=None)
