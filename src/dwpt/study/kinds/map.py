"""Defines `kind: map`, which shows a measure as a colour over two parameters."""

import itertools
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import Field, model_validator

from dwpt.errors import InputError, at
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.config.axis import Axis, check_apart
from dwpt.study.kinds import Plot
from dwpt.study.kinds.diagram import users_nodes
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.rows import BLANK, squared_off

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from dwpt.plots.canvas import Canvas

MAX_CELLS = 10_000


def _moving_node(over: tuple[str, str], parameters: dict[str, Any]) -> str | None:
    """The node whose two coordinates are the axes of a map, if they are those of one."""
    for name in ("st", *(parameters.get("nodes") or ())):
        if set(over) == {f"{name}_x", f"{name}_y"}:
            return name
    return None


def _other_nodes(
    over: tuple[str, str], parameters: dict[str, Any]
) -> dict[str, tuple[float, float]]:
    """The nodes but the one that moves over a map, at their places on its axes in one cell."""
    moving = _moving_node(over, parameters)
    built_in = ["pt", "pr", "sr"]
    places_relays = parameters.get("relay_area") or parameters.get("relay_positions")
    if moving != "st" and not places_relays:
        built_in.append("st")
    # Under given channels a point has no positions.
    keys = {name.upper(): f"{name}_position" for name in built_in}
    nodes = {name: parameters[key] for name, key in keys.items() if key in parameters}
    nodes |= {name: place for name, place in users_nodes(parameters).items() if name != moving}
    is_swapped = over[0].endswith("_y")
    return {name: (y, x) if is_swapped else (x, y) for name, (x, y) in nodes.items()}


def _still_nodes(
    over: tuple[str, str], cells: list[dict[str, Any]]
) -> dict[str, tuple[float, float]]:
    """The nodes that have one place in all cells of a map. An axis' `with` may move others."""
    first, *others = (_other_nodes(over, parameters) for parameters in cells)
    return {name: xy for name, xy in first.items() if all(each[name] == xy for each in others)}


class Map(Plot):
    """The mean of `y` as a colour over two parameters, with a panel for each series."""

    x: Axis = Field(description="The horizontal axis.")
    x2: Axis = Field(description="The vertical axis.")
    has_blanks: ClassVar[bool] = True

    @model_validator(mode="after")
    def _axes_fit(self) -> Self:
        """Refuse two axes that set the same thing, too many cells, or a style for a line."""
        with at("x and x2"):
            check_apart(name for axis in self.axes for name in (axis.name, *axis.moving))
        if (cells := len(self.x.values) * len(self.x2.values)) > MAX_CELLS:
            raise InputError(f"has {cells:,} cells, and the limit is {MAX_CELLS:,}")
        for series in self.series:
            if series.style.model_fields_set:
                raise InputError(
                    f"series {series.name!r}: a map draws no line, so takes no `style` there"
                )
        return self

    @property
    def axes(self) -> list[Axis]:
        """The horizontal axis, and the vertical one."""
        return [self.x, self.x2]

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The fields of the map's `Appearance`, which has the values along both axes too."""
        return {**super().shown(parameters), "grid": [self.x.values, self.x2.values]}

    @classmethod
    def table(cls, results: FigureResults, appearance: Appearance) -> list[Row]:
        """The table, with a row for each cell of each series. A blank cell has no draws."""
        solved = {
            (row["series"], row["x"], row["x2"]): row for row in super().table(results, appearance)
        }
        if appearance.grid:
            xs, x2s = appearance.grid
        else:  # the results of an earlier release
            xs, x2s = sorted({x for _, x, _ in solved}), sorted({x2 for _, _, x2 in solved})
        rows = []
        for series, x, x2 in itertools.product(results.series, xs, x2s):
            blank = {"series": series.label, "scheme": series.scheme, "x": x, "x2": x2} | BLANK
            rows.append(solved.get((series.label, x, x2), blank))
        return squared_off(rows)

    @classmethod
    def numbers(cls, results: FigureResults, rows: list[Row]) -> str:
        """The numbers to quote: those of each cell that is not blank."""
        return super().numbers(results, [row for row in rows if row["draws"]])

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> "Axes | list[Axes]":
        """Draw the map, and return its Axes: a list if it has several series."""
        from dwpt.plots import maps

        over = (results.x_parameter, str(results.x2_parameter))
        nodes = None
        if _moving_node(over, results.series[0].parameters[0]):
            nodes = [_still_nodes(over, series.parameters) for series in results.series]
        panels = maps.draw(canvas, appearance, over, results.series_styles(), rows, nodes)
        return panels if len(panels) > 1 else panels[0]


KIND = Map
