"""Defines `kind: diagram`, which draws the phases or the geometry, as in Figs. 1 and 2."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from dwpt.model.propagation import propagation
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.config.keys import OF_RANDOM_DRAWS
from dwpt.study.kinds import Figure
from dwpt.study.results.per_draw import FigureResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from dwpt.plots.canvas import Canvas


def users_nodes(parameters: dict[str, Any]) -> dict[str, list[float]]:
    """The position of each of the user's nodes: as declared, unless NAME_x or NAME_y moves it."""
    return {
        name: [parameters.get(f"{name}_x", x), parameters.get(f"{name}_y", y)]
        for name, (x, y) in (parameters.get("nodes") or {}).items()
    }


class Diagram(Figure):
    """A drawing from the config alone."""

    diagram: Literal["phases", "geometry"] = Field(
        "geometry", description="What it shows: `phases` or `geometry`."
    )

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The fields of the diagram's `Appearance`: for the geometry, each node's position."""
        if self.diagram == "phases":
            return {}
        model = propagation(**{key: parameters[key] for key in OF_RANDOM_DRAWS & parameters.keys()})
        model.check_apart()
        nodes = {
            "PT": list(model.pt_position),
            "ST": list(model.st_position),
            "PR": list(model.pr_position),
            "SR": list(model.sr_position),
        }
        return {"nodes": nodes | users_nodes(parameters)}

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> "Axes | list[Axes]":
        """Draw the geometry if the appearance has nodes, and else the phases. Return the Axes."""
        from dwpt.plots import geometry, phases

        return geometry.draw(canvas, appearance.nodes) if appearance.nodes else phases.draw(canvas)


KIND = Diagram
