"""Where a picture is drawn: a figure of our own, in our style, or the user's Axes, in theirs."""

import contextlib
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from dwpt.errors import InputError
from dwpt.plots.look import OUTSIDE, Pen
from dwpt.plots.style import grey, line_styles, mend_log_ticks, styled

UNDATED: Any = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


class Canvas:
    """`style` is the config's. With `opaque`, nothing may be transparent, as EPS demands."""

    def __init__(self, style: dict[str, Any], given: Any, in_pyplot: bool, opaque: bool) -> None:
        self.style, self.given, self.in_pyplot, self.opaque = style, given, in_pyplot, opaque
        self.monochrome, self.bands = style.get("monochrome", False), style.get("bands", True)
        self.axes: list[Any] = []
        self.figure: Any = None
        self.pictures: dict[str, bytes] = {}

    def panels(
        self, count: int = 1, columns: int = 1, shape: tuple[float, float] = (1, 1), **shared: Any
    ) -> list[Any]:
        """Make the Axes, or take the user's. `shape` scales the sheet's width and height."""
        if self.given is not None:
            self.axes = list(np.ravel(self.given))
            if len(self.axes) != count or not all(isinstance(each, Axes) for each in self.axes):
                raise InputError(f"ax must be {count} matplotlib Axes, not {self.given!r}")
            self.figure = self.axes[0].figure
            return self.axes
        size: Any = self.style.get("size") or np.multiply(
            matplotlib.rcParams["figure.figsize"], shape
        )
        if self.in_pyplot:
            from matplotlib import pyplot

            self.figure = pyplot.figure(figsize=size, layout="constrained")
        else:
            self.figure = FigureCanvasAgg(Figure(figsize=size, layout="constrained")).figure
        grid = self.figure.subplots(-(-count // columns), columns, squeeze=False, **shared).ravel()
        for spare in grid[count:]:
            spare.remove()
        self.axes = list(grid[:count])
        return self.axes

    def ink(self, color: Any) -> Any:
        return grey(color) if self.monochrome else color

    def line_styles(self, pens: Sequence[Pen]) -> list[dict[str, Any]]:
        cycle = matplotlib.rcParams["axes.prop_cycle"]
        from_sheet = self.given is None and cycle != matplotlib.rcParamsDefault["axes.prop_cycle"]
        return line_styles(pens, self.monochrome, list(cycle) if from_sheet else ())

    def legend(
        self, handles: Sequence[Any], labels: Sequence[str], usual: str = "above", note: str = ""
    ) -> None:
        """Outside the axes a legend can cover no curve. It takes as many columns as fit."""
        place = self.style.get("legend", usual)
        titled: Any = (
            {"title": note, "title_fontsize": "small", "alignment": "right"} if note else {}
        )
        if place == "none":
            return
        if place not in OUTSIDE or self.given is not None:
            backed: Any = {"frameon": True, "edgecolor": "none", "framealpha": 1}
            self.axes[0].legend(
                handles, labels, loc="best" if place in OUTSIDE else place, **backed, **titled
            )
            return
        room, height = self.figure.get_size_inches()
        for columns in (1,) if place == "right" else (3, 2, 1):
            legend = self.figure.legend(
                handles, labels, loc=OUTSIDE[place], ncols=columns, **titled
            )
            wide, tall = np.array(legend.get_window_extent().size) / self.figure.dpi + 0.1
            if columns == 1 or wide < room:
                break
            legend.remove()
        if not self.style.get("size"):
            grown = (
                (room + wide, max(height, tall))
                if place == "right"
                else (max(room, wide), height + tall)
            )
            self.figure.set_size_inches(grown)

    def take_limits(self, axis: str) -> Any:
        """The style's limits of "x" or "y", for a picture that applies them itself."""
        self.style = dict(self.style)
        return self.style.pop(f"{axis}_limits", None) or [None, None]

    def finish(self) -> None:
        """Apply the style's limits. Markers overhang the frame only while there are none."""
        if self.given is None:
            mend_log_ticks(self.figure)
        for axes in self.axes:
            for name in ("x", "y"):
                if limits := self.style.get(f"{name}_limits"):
                    axes.set(**{f"{name}lim": limits})
                    for line in axes.lines:
                        line.set_clip_on(True)

    def rendered(self, suffix: str) -> bytes:
        """A ".pdf", ".png", ".svg" or ".eps" that is the same, byte for byte, on every run."""
        if suffix not in self.pictures:
            self.figure.savefig(
                file := io.BytesIO(), format=suffix[1:], metadata=UNDATED.get(suffix)
            )
            self.figure.set_layout_engine("none")  # lay it out once, for all formats
            picture = file.getvalue()
            if suffix == ".eps":
                picture = re.sub(rb"%%CreationDate:.*\n", b"", picture, count=1)
            self.pictures[suffix] = picture
        return self.pictures[suffix]


@contextlib.contextmanager
def drawing(
    style: dict[str, Any], ax: Any = None, in_pyplot: bool = False, opaque: bool = False
) -> Iterator[Canvas]:
    """A canvas, with the settings that drawing on it needs. It leaves rcParams as they were."""
    with styled(style.get("sheet")) if ax is None else contextlib.nullcontext():
        yield Canvas(style, ax, in_pyplot, opaque)
