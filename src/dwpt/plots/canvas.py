"""Where a picture is drawn: a figure of our own, in our style, or the user's Axes, in theirs."""

import contextlib
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import getp
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from dwpt.errors import InputError
from dwpt.plots import legends
from dwpt.plots.look import OUTSIDE, SeriesStyle
from dwpt.plots.style import grey, line_styles, mend_log_ticks, styled, using_settings

LOOK = ("color", "marker", "linestyle", "fillstyle")
UNDATED: Any = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


class StyledFigure(Figure):
    """It keeps the fonts that it was made with, since matplotlib looks them up when it saves."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fonts: Any = dict(matplotlib.rcParams.find_all(r"^(font|mathtext|text)\.|\.fonttype"))

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with using_settings(self.fonts):
            super().savefig(*arguments, **options)


class Canvas:
    """`style` is the config's. With `opaque`, nothing may be transparent, as EPS demands."""

    def __init__(self, style: dict[str, Any], given: Any, in_pyplot: bool, opaque: bool) -> None:
        self.style, self.given, self.in_pyplot, self.opaque = style, given, in_pyplot, opaque
        self.monochrome, self.bands = style.get("monochrome", False), style.get("bands", True)
        self.axes: list[Any] = []
        self.figure: Any = None
        self.cell: Any = None  # of a larger figure, if this canvas is a part of one
        self.entries: dict[str, Any] = {}  # of its legend: handles by label
        self.pictures: dict[str, bytes] = {}

    def new_figure(self, shape: tuple[float, float]) -> Any:
        """`shape` scales the sheet's width and height."""
        usual = np.multiply(matplotlib.rcParams["figure.figsize"], shape)
        options: Any = {"figsize": self.style.get("size") or usual, "layout": "constrained"}
        if self.in_pyplot:
            from matplotlib import pyplot

            self.figure = pyplot.figure(FigureClass=StyledFigure, **options)
        else:
            self.figure = FigureCanvasAgg(Figure(**options)).figure
        return self.figure

    def part(self, cell: Any, style: dict[str, Any]) -> "Canvas":
        """A canvas for one cell of this figure's grid. Its legend waits for `share_legend`."""
        grey = {"monochrome": self.monochrome or style.get("monochrome", False)}
        part = Canvas(self.style | style | grey, None, False, self.opaque)
        part.figure, part.cell = self.figure, cell
        return part

    def panels(
        self, count: int = 1, columns: int = 1, shape: tuple[float, float] = (1, 1), **shared: Any
    ) -> list[Any]:
        """Make the Axes, or take the user's."""
        if self.given is not None:
            self.axes = list(np.ravel(self.given))
            if len(self.axes) != count or not all(isinstance(each, Axes) for each in self.axes):
                raise InputError(f"ax must be {count} matplotlib Axes, not {self.given!r}")
            self.figure = self.axes[0].figure
        elif self.cell and count == 1:
            self.axes = [self.figure.add_subplot(self.cell)]
        else:
            split = self.cell.subgridspec if self.cell else self.new_figure(shape).add_gridspec
            grid = split(-(-count // columns), columns).subplots(squeeze=False, **shared).ravel()
            for spare in grid[count:]:
                spare.remove()
            self.axes = list(grid[:count])
        return self.axes

    def ink(self, color: Any) -> Any:
        return grey(color) if self.monochrome else color

    def line_styles(self, pens: Sequence[SeriesStyle]) -> list[dict[str, Any]]:
        cycle = matplotlib.rcParams["axes.prop_cycle"]
        from_sheet = self.given is None and cycle != matplotlib.rcParamsDefault["axes.prop_cycle"]
        return line_styles(pens, self.monochrome, list(cycle) if from_sheet else ())

    def legend(self, handles: Sequence[Any], labels: Sequence[str], usual: str = "above") -> None:
        self.entries = dict(zip(labels, handles, strict=True))
        if not self.cell:
            self._place_legend(self.style.get("legend", usual))

    def _place_legend(self, place: str) -> None:
        entries = list(self.entries.values()), list(self.entries)
        if place == "none" or not self.entries:
            return
        if place in OUTSIDE and self.given is None and not self.cell:
            legends.outside(self.figure, entries, place, grows=not self.style.get("size"))
        else:
            self._limit()
            place = "best" if place in OUTSIDE else place
            legends.inside(self.axes[0], entries, place, may_grow=not self.style.get("y_limits"))

    def share_legend(self, parts: Sequence["Canvas"]) -> None:
        """One legend, unless a label has two looks, or a look two labels. Else each has its own."""
        entries = [entry for part in parts for entry in part.entries.items()]
        pairs = {(label, str([getp(line, each) for each in LOOK])) for label, line in entries}
        if all(len(set(each)) == len(pairs) for each in zip(*pairs, strict=True)):
            parts[0].entries = self.entries = dict(entries)
            place = self.style.get("legend", "above")
            (self if place in OUTSIDE else parts[0])._place_legend(place)
        else:
            for part in parts:
                part._place_legend(part.style.get("legend", "best"))

    def take_limits(self, axis: str) -> Any:
        """The style's limits of "x" or "y", for a picture that applies them itself."""
        self.style = dict(self.style)
        return self.style.pop(f"{axis}_limits", None) or [None, None]

    def finish(self) -> None:
        if self.given is None:
            mend_log_ticks(self.figure)
        self._limit()

    def _limit(self) -> None:
        """Apply the style's limits. Markers overhang the frame only while there are none."""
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
