"""`kind: panels`, other figures side by side or stacked, and lettered."""

import re
from collections.abc import Iterator
from string import ascii_lowercase
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from dwpt.errors import InputError, unknown
from dwpt.model.parameters import Count
from dwpt.plots.look import Look, Row
from dwpt.study.config.schema import read_by
from dwpt.study.kinds import Figure, kind
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.rows import squared_off

if TYPE_CHECKING:
    from dwpt.plots.canvas import Canvas

PAGE = 7.16 / 3.5  # the width of an IEEE page, in columns


def _each(
    figure: FigureResults, rows: list[Row]
) -> Iterator[tuple[str, Any, FigureResults, list[Row]]]:
    """Each panel's letter, kind, results and rows."""
    for letter, panel in zip(ascii_lowercase, figure.panels, strict=False):
        yield letter, kind(panel.kind), panel, [row for row in rows if row["panel"] == letter]


class Panels(Figure):
    """Other figures, lettered (a), (b) and so on. They share a legend if their series agree."""

    panels: list[str] = Field(min_length=1, max_length=26, description="The figures' names.")
    columns: Annotated[int, read_by(Count(1, 26))] = Field(1, description="Panels in each row.")
    width: Literal["column", "page"] | None = Field(
        None, description="`column` or `page`. Unset, a page if panels stand side by side."
    )

    def check_names(self, figures: dict[str, Figure], measures: list[str]) -> None:
        for key in self.set.parameters():
            raise InputError(f"set: panels solve nothing, so set {key} in each of their figures")
        for name in self.panels:
            if name not in figures:
                raise InputError(f"panels: {unknown('figure', name, figures)}")
            if isinstance(figures[name], Panels):
                raise InputError(f"panels: {name!r} has panels itself; list those instead")

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        columns = min(self.columns, len(self.panels))
        width = self.width or ("page" if columns > 1 else "column")
        return {"panels": self.panels, "columns": columns, "width": width}

    @classmethod
    def table(cls, results: FigureResults, look: Look) -> list[Row]:
        tables = ((n, shown.table(each, each.look)) for n, shown, each, _ in _each(results, []))
        return squared_off([{"panel": letter} | row for letter, rows in tables for row in rows])

    @classmethod
    def wide(cls, results: FigureResults, rows: list[Row]) -> list[Row]:
        tables = ((n, shown.wide(each, own)) for n, shown, each, own in _each(results, rows) if own)
        return squared_off([{"panel": letter} | row for letter, rows in tables for row in rows])

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """Each panel's, below its letter."""
        parts = (
            f"({letter}) \\\\\n{shown.tabular(panel, own)}"
            for letter, shown, panel, own in _each(results, rows)
            if own
        )
        return "\\begin{tabular}{@{}c@{}}\n" + "\\\\ \\\\\n".join(parts) + "\\end{tabular}\n"

    @classmethod
    def draw(cls, canvas: "Canvas", look: Look, results: FigureResults, rows: list[Row]) -> Any:
        lines, width = -(-len(look.panels) // look.columns), PAGE if look.width == "page" else 1
        height = min(max(0.85 * width / look.columns, 0.72), 1.2)
        grid = canvas.new_figure((width, lines * height)).add_gridspec(lines, look.columns)
        parts = []
        for index, (letter, shown, panel, own) in enumerate(_each(results, rows)):
            parts.append(part := canvas.part(grid[index], panel.look.style))
            shown.draw(part, panel.look, panel, own)
            part.axes[0].set_title(f"({letter})", loc="left")
            if width / look.columns < 0.7:  # a narrow panel has symbol and unit on a second line
                for axes in part.axes:
                    axes.set_xlabel(re.sub(r"^([^$]*?) (?=[$(])", "\\1\n", axes.get_xlabel()))
            part.finish()
        canvas.share_legend(parts)
        return [axes for part in parts for axes in part.axes]


KIND = Panels
