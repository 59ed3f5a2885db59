"""`kind: diagram`, as in Figs. 1 and 2."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from dwpt.model.propagation import propagation
from dwpt.plots.look import Look, Row
from dwpt.study.config.keys import OF_RANDOM_DRAWS
from dwpt.study.kinds import Figure
from dwpt.study.results.per_draw import FigureResults

if TYPE_CHECKING:
    from dwpt.plots.canvas import Canvas


class Diagram(Figure):
    """A drawing from the config alone."""

    diagram: Literal["phases", "geometry"] = Field(
        "geometry", description="What it shows: `phases` or `geometry`."
    )

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        if self.diagram == "phases":
            return {}
        model = propagation(**{key: parameters[key] for key in OF_RANDOM_DRAWS & parameters.keys()})
        model.check_apart()
        nodes = ("pt", "st", "pr", "sr")
        return {"nodes": {n.upper(): list(getattr(model, f"{n}_position")) for n in nodes}}

    @classmethod
    def draw(cls, canvas: "Canvas", look: Look, results: FigureResults, rows: list[Row]) -> Any:
        from dwpt.plots import diagrams

        return diagrams.geometry(canvas, look.nodes) if look.nodes else diagrams.phases(canvas)


KIND = Diagram
