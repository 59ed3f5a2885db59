"""Provides the figure and Axes to draw on: new ones in dwpt's style, or those of the user."""

import contextlib
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

import matplotlib
import numpy as np
from matplotlib.artist import Artist, getp
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.typing import ColorType

from dwpt.errors import InputError
from dwpt.plots import legends
from dwpt.plots.appearance import OUTSIDE, Keywords, SeriesStyle
from dwpt.plots.series_styles import grey, line_styles
from dwpt.plots.sheets import styled, using_settings
from dwpt.plots.text import fix_log_ticks, literal, with_remark

LINE_PROPERTIES = ("color", "marker", "linestyle", "fillstyle")  # that tell series apart
UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}  # metadata, by suffix


class StyledFigure(Figure):
    """A figure that keeps the font settings that it was made with.

    matplotlib looks them up when it saves, and by then the user may have left dwpt's style.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        """Make a figure from the arguments of `Figure`, and remember the font settings."""
        super().__init__(*arguments, **options)
        self.fonts = dict(matplotlib.rcParams.find_all(r"^(font|mathtext|text)\.|\.fonttype"))

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save the figure, under the font settings that it was made with."""
        with using_settings(self.fonts):
            super().savefig(*arguments, **options)


class LegendEntry(NamedTuple):
    """A line of a legend: its mark, its label, and a remark such as "2 failed"."""

    handle: Artist
    label: str
    remark: str = ""

    @property
    def text(self) -> str:
        """The label with its remark, as matplotlib must get it."""
        return literal(with_remark(self.label, self.remark))


class Canvas:
    """The figure and the Axes of one picture, which are made when they are first asked for."""

    def __init__(
        self,
        style: dict[str, Any],
        users_axes: Axes | Sequence[Axes] | None,
        in_pyplot: bool,
        opaque: bool,
    ) -> None:
        """Start an empty canvas in a config's `style`.

        With `in_pyplot`, pyplot knows a new figure, and so can show it. With `opaque`, nothing may
        be transparent, as EPS demands.
        """
        self.style = style
        self.users_axes = users_axes
        self.in_pyplot = in_pyplot
        self.opaque = opaque
        self.monochrome: bool = style.get("monochrome", False)
        self.bands: bool = style.get("bands", True)
        self.axes: list[Axes] = []
        self.cell: SubplotSpec | None = None  # of a larger figure, if this canvas is a part of one
        self.entries: list[LegendEntry] = []
        self._figure: Figure | None = None
        self._pictures: dict[str, bytes] = {}  # by suffix

    @property
    def is_empty(self) -> bool:
        """Whether nothing has been drawn yet."""
        return self._figure is None

    @property
    def is_adjustable(self) -> bool:
        """Whether the user gets the Axes and may narrow their limits, so curves need clipping."""
        return self.in_pyplot or self.users_axes is not None

    @property
    def legend_entries(self) -> legends.Entries:
        """The marks of its legend, by their text."""
        return {entry.text: entry.handle for entry in self.entries}

    @property
    def figure(self) -> Figure:
        """The figure that `new_figure` or `panels` has made or taken."""
        if self._figure is None:
            raise RuntimeError("nothing has been drawn on this canvas")
        return self._figure

    @property
    def width(self) -> float:
        """The width in inches of this canvas's cell, or else of a whole figure."""
        if self.cell:
            return self.figure.get_figwidth() / self.cell.get_gridspec().ncols
        return float((self.style.get("size") or matplotlib.rcParams["figure.figsize"])[0])

    def new_figure(self, shape: tuple[float, float]) -> Figure:
        """A new figure for this canvas. `shape` scales the sheet's width and height."""
        width, height = matplotlib.rcParams["figure.figsize"]
        size = self.style.get("size") or (width * shape[0], height * shape[1])
        if self.in_pyplot:
            from matplotlib import pyplot

            self._figure = pyplot.figure(
                FigureClass=StyledFigure, figsize=size, layout="constrained"
            )
        else:
            self._figure = Figure(figsize=size, layout="constrained")
            FigureCanvasAgg(self._figure)
        return self._figure

    def heighten_cell(self, inches: float) -> None:
        """Make the row of this canvas's cell at least so high, unless the style fixes the size."""
        if self.cell is None or self.style.get("size"):
            return
        grid, row = self.cell.get_gridspec(), self.cell.rowspan.start
        ratios = np.array(grid.get_height_ratios(), float)
        heights = self.figure.get_figheight() * ratios / ratios.sum()
        heights[row] = max(heights[row], inches)
        grid.set_height_ratios(heights)
        self.figure.set_figheight(heights.sum())

    def part(self, cell: SubplotSpec, style: dict[str, Any]) -> "Canvas":
        """A canvas for one cell of this figure's grid. Its legend waits for `share_legend`."""
        monochrome = self.monochrome or style.get("monochrome", False)
        part = Canvas(self.style | style | {"monochrome": monochrome}, None, False, self.opaque)
        part._figure, part.cell = self.figure, cell
        return part

    def panels(
        self, count: int = 1, columns: int = 1, shape: tuple[float, float] = (1, 1), **shared: Any
    ) -> list[Axes]:
        """So many Axes to draw on: the user's, or new ones. `shared` is `sharex` or `sharey`."""
        if self.users_axes is not None:
            self.axes = list(np.array(self.users_axes, object).ravel())
            if len(self.axes) != count or not all(isinstance(each, Axes) for each in self.axes):
                raise InputError(f"ax must be {count} matplotlib Axes, not {self.users_axes!r}")
            self._figure = cast(Figure, self.axes[0].figure)
        elif self.cell and count == 1:
            self.axes = [self.figure.add_subplot(self.cell)]
        else:
            make_grid = self.cell.subgridspec if self.cell else self.new_figure(shape).add_gridspec
            grid = make_grid(math.ceil(count / columns), columns)
            all_axes = list(np.ravel(grid.subplots(squeeze=False, **shared)))
            for spare in all_axes[count:]:
                spare.remove()
            self.axes = all_axes[:count]
        return self.axes

    def ink(self, color: ColorType) -> ColorType:
        """A colour as it is drawn here, which is as a grey if the canvas is monochrome."""
        return grey(color) if self.monochrome else color

    def line_styles(self, all_series: Sequence[SeriesStyle]) -> list[Keywords]:
        """The keyword arguments of `plot` for each series, under a sheet's cycle if it has one."""
        cycle = matplotlib.rcParams["axes.prop_cycle"]
        is_default = cycle == matplotlib.rcParamsDefault["axes.prop_cycle"]
        from_sheet = self.users_axes is None and not is_default
        return line_styles(all_series, self.monochrome, list(cycle) if from_sheet else [])

    def legend(self, entries: Sequence[LegendEntry], default_place: str = "above") -> None:
        """Give the picture a legend, where the style says or else at `default_place`."""
        self.entries = list(entries)
        self.fix_ticks()  # placing a legend draws the ticks
        if not self.cell:
            self._place_legend(self.style.get("legend", default_place))

    def _place_legend(self, place: str) -> None:
        """Draw this canvas's legend at a `place` that the config names."""
        if place == "none" or not self.legend_entries:
            return
        if place in OUTSIDE and self.users_axes is None:
            may_grow = not self.style.get("size")
            legends.outside(self.figure, self.legend_entries, place, may_grow)
        elif not self._place_inside(self.legend_entries, place):
            legends.above(self.axes[0], self.legend_entries)

    def _place_inside(self, entries: legends.Entries, place: str) -> bool:
        """Draw a legend inside the first Axes, and return whether there was room for it.

        A `place` outside the axes stands for any free spot, as "best" does.
        """
        self._apply_limits()
        if place == "best" or place in OUTSIDE:
            may_extend = not self.style.get("y_limits")
            return legends.in_free_spot(self.axes[0], entries, may_extend)
        legends.inside(self.axes[0], entries, place)
        return True

    def share_legend(self, by_letter: Mapping[str, "Canvas"]) -> None:
        """Give the parts of this figure one legend if their series agree, and else one each."""
        parts = [part for part in by_letter.values() if part.entries]
        if not _series_agree(parts):
            self._place_own_legends(parts)
            return
        self.entries = _merged_entries(by_letter)
        place = self.style.get("legend", "above")
        if place == "none" or place in OUTSIDE:
            self._place_legend(place)
            return
        for part in parts:
            if part._place_inside(self.legend_entries, place):
                return
        self._place_legend("above")

    def _place_own_legends(self, parts: Sequence["Canvas"]) -> None:
        """Give each part its own legend: inside it, or above it if any part has no room inside.

        A legend above one part shrinks its neighbours, whose free spots could then be too small.
        """
        parts = [part for part in parts if part.style.get("legend") != "none"]
        y_limits = [part.axes[0].get_ylim() for part in parts]
        if all(p._place_inside(p.legend_entries, p.style.get("legend", "best")) for p in parts):
            return
        figure_height = self.figure.get_figheight()
        heights: dict[int, float] = {}  # of the tallest legend in each row of the grid
        for part, limits in zip(parts, y_limits, strict=True):
            part.axes[0].set_ylim(limits)
            row = part.cell.rowspan.start if part.cell else 0
            height = legends.above(part.axes[0], part.legend_entries)
            heights[row] = max(height, heights.get(row, 0))
            if not self.style.get("size"):
                self.figure.set_figheight(figure_height + sum(heights.values()))

    def take_limits(self, axis: str) -> list[float | None]:
        """The style's limits of "x" or "y", for a picture that applies them itself."""
        self.style = dict(self.style)
        return self.style.pop(f"{axis}_limits", None) or [None, None]

    def finish(self) -> None:
        """Make the last changes to a picture, once all of it is drawn."""
        self.fix_ticks()
        self._apply_limits()

    def fix_ticks(self) -> None:
        """Give the log axes ticks that the fonts can set, unless the user supplied the Axes."""
        if self.users_axes is None:
            fix_log_ticks(self.figure)

    def _apply_limits(self) -> None:
        """Apply the style's limits. Markers overhang the frame only while there are none."""
        for axes in self.axes:
            for name in ("x", "y"):
                if limits := self.style.get(f"{name}_limits"):
                    axes.set(**{f"{name}lim": limits})
                    for line in axes.lines:
                        line.set_clip_on(True)

    def rendered(self, suffix: str) -> bytes:
        """A ".pdf", ".png", ".svg" or ".eps" that is the same, byte for byte, on every run."""
        if suffix not in self._pictures:
            file = io.BytesIO()
            self.figure.savefig(file, format=suffix[1:], metadata=UNDATED.get(suffix))
            self.figure.set_layout_engine("none")  # lay it out once, for all formats
            picture = file.getvalue()
            if suffix == ".eps":
                picture = re.sub(rb"%%CreationDate:.*\n", b"", picture, count=1)
            self._pictures[suffix] = picture
        return self._pictures[suffix]


def _merged_entries(by_letter: Mapping[str, Canvas]) -> list[LegendEntry]:
    """One legend entry for each label. A remark that differs between panels names its panel."""
    by_label: dict[str, dict[str, LegendEntry]] = {}
    for letter, part in by_letter.items():
        for entry in part.entries:
            by_label.setdefault(entry.label, {})[letter] = entry
    merged = []
    for entries in by_label.values():
        first, *others = entries.values()
        if any(other.remark != first.remark for other in others):
            remarks = (
                f"{each.remark} in panel {letter}"
                for letter, each in entries.items()
                if each.remark
            )
            first = first._replace(remark="; ".join(remarks))
        merged.append(first)
    return merged


def _series_agree(parts: Sequence[Canvas]) -> bool:
    """Whether, across these parts, labels and line styles match one to one."""
    pairs = {
        (entry.label, str([getp(entry.handle, name) for name in LINE_PROPERTIES]))
        for part in parts
        for entry in part.entries
    }
    labels, styles = {label for label, _ in pairs}, {style for _, style in pairs}
    return len(labels) == len(styles) == len(pairs)


@contextlib.contextmanager
def drawing(
    style: dict[str, Any],
    ax: Axes | Sequence[Axes] | None = None,
    in_pyplot: bool = False,
    opaque: bool = False,
) -> Iterator[Canvas]:
    """A canvas, with the settings that drawing on it needs. It leaves rcParams as they were."""
    settings = styled(style.get("sheet")) if ax is None else contextlib.nullcontext()
    with settings:
        yield Canvas(style, ax, in_pyplot, opaque)
