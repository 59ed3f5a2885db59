"""Defines `kind: panels`, which arranges other figures in a grid and letters them."""

import math
import re
from collections.abc import Iterator
from string import ascii_lowercase
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import Field

from dwpt.errors import InputError, unknown
from dwpt.model.parameters import Count
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.config.schema import validated_by
from dwpt.study.kinds import Figure, kind
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.latex import one_above_another
from dwpt.study.tables.quoted import figure_data
from dwpt.study.tables.rows import squared_off

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from dwpt.plots.canvas import Canvas

PAGE = 516 / 252  # the width of IEEEtran's text, in columns
MARGIN_INCHES = 0.55  # of a panel's width or height, that its ticks, labels and letter take


class Panel(NamedTuple):
    """One of the figures that stand together, with its own rows of their table."""

    letter: str
    kind: Any  # its subclass of `Figure`, which is one of `Plot` if it has rows
    results: FigureResults
    rows: list[Row]


def _panels(figure: FigureResults, rows: list[Row]) -> Iterator[Panel]:
    """The panels of a figure, among which the `rows` of its table are shared out."""
    for letter, results in zip(ascii_lowercase, figure.panels, strict=False):
        own = [dict(row) for row in rows if row["panel"] == letter]
        for row in own:
            del row["panel"]
        yield Panel(letter, kind(results.kind), results, own)


def _break_long_labels(axes: "Axes", panel_inches: tuple[float, float]) -> None:
    """Move the symbol and unit of an axis label to a second line, if the label is too long."""
    for axis, inches in zip((axes.xaxis, axes.yaxis), panel_inches, strict=True):
        length = max(axis.label.get_window_extent().size) / axes.figure.dpi
        if length > inches - MARGIN_INCHES:
            axis.label.set_text(re.sub(r"^([^$]*?) (?=[$(])", "\\1\n", axis.label.get_text()))


class Panels(Figure):
    """Other figures, lettered (a), (b) and so on. They share a legend if their series agree."""

    panels: list[str] = Field(min_length=1, max_length=26, description="The figures' names.")
    columns: Annotated[int, validated_by(Count(1, 26))] = Field(
        1, description="Panels in each row."
    )
    width: Literal["column", "page"] | None = Field(
        None, description="`column` or `page`. Unset, a page if panels stand side by side."
    )

    def check_names(self, figures: dict[str, Figure], measures: list[str]) -> None:
        """Refuse parameters, and a panel that is no figure or has panels itself."""
        if parameters := self.set.given_parameters():
            key = next(iter(parameters))
            raise InputError(f"set: panels solve nothing, so set {key} in each of their figures")
        if self.style.decimals is not None:
            raise InputError("style.decimals: set it in each of the figures that are its panels")
        for name in self.panels:
            if name not in figures:
                raise InputError(f"panels: {unknown('figure', name, figures)}")
            if isinstance(figures[name], Panels):
                raise InputError(f"panels: {name!r} has panels itself; list those instead")

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The fields of the figure's `Appearance`: its panels, and how they are laid out."""
        columns = min(self.columns, len(self.panels))
        width = self.width or ("page" if columns > 1 else "column")
        return {"panels": self.panels, "columns": columns, "width": width}

    @classmethod
    def table(cls, results: FigureResults, appearance: Appearance) -> list[Row]:
        """The rows of every panel's table, each with its panel's letter and its own columns."""
        rows = []
        for panel in _panels(results, []):
            own = panel.kind.table(panel.results, panel.results.appearance)
            rows += [{"panel": panel.letter} | row for row in own]
        return rows

    @classmethod
    def wide(cls, results: FigureResults, rows: list[Row]) -> list[Row]:
        """The rows of every panel's wide table, each marked with its letter."""
        wide_rows = []
        for panel in _panels(results, rows):
            if panel.rows:
                own = panel.kind.wide(panel.results, panel.rows)
                wide_rows += [{"panel": panel.letter} | row for row in own]
        return squared_off(wide_rows)

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """One LaTeX table that holds the table of each panel, below its letter."""
        parts = [
            f"({panel.letter}) \\\\\n{panel.kind.tabular(panel.results, panel.rows)}"
            for panel in _panels(results, rows)
            if panel.rows
        ]
        return one_above_another(parts)

    @classmethod
    def numbers(cls, results: FigureResults, rows: list[Row]) -> str:
        """The numbers to quote: those of each panel, under the name of its own figure."""
        panels = [panel for panel in _panels(results, rows) if panel.rows]
        names = ", ".join(panel.results.figure for panel in panels)
        parts = [panel.kind.numbers(panel.results, panel.rows) for panel in panels]
        return figure_data(results.figure, f"only panels, so name one of {names}") + "".join(parts)

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> "list[Axes]":
        """Draw each panel in its cell of a grid, and return all their Axes."""
        grid_rows = math.ceil(len(appearance.panels) / appearance.columns)
        width = PAGE if appearance.width == "page" else 1
        panel_width = width / appearance.columns
        panel_height = min(max(0.85 * panel_width, 0.72), 1.2)
        figure = canvas.new_figure((width, grid_rows * panel_height))
        grid = figure.add_gridspec(grid_rows, appearance.columns)
        parts = {}
        for index, panel in enumerate(_panels(results, rows)):
            part = canvas.part(grid[index], panel.results.appearance.style)
            panel.kind.draw(part, panel.results.appearance, panel.results, panel.rows)
            part.axes[0].set_title(f"({panel.letter})", loc="left")
            for axes in part.axes:
                _break_long_labels(axes, (part.width, figure.get_figheight() / grid_rows))
            part.finish()
            parts[panel.letter] = part
        canvas.share_legend(parts)
        return [axes for part in parts.values() for axes in part.axes]


KIND = Panels
