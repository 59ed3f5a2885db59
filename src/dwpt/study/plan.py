"""A figure's plan: all that a config says about it, resolved. Jobs get it, or a part, as params."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dwpt.model.propagation import Propagation
from dwpt.model.system import System
from dwpt.schemes.solver import Solver

if TYPE_CHECKING:  # so that an edit to these solves nothing again
    from dwpt.plots.look import Look
    from dwpt.study.given import GivenChannels


@dataclass(frozen=True)
class Point:
    """One point of a series. It has no `propagation` if its channels are given."""

    system: System
    propagation: Propagation | None

    def parameters(self) -> dict[str, Any]:
        return vars(self.system) | (vars(self.propagation) if self.propagation else {})


@dataclass(frozen=True)
class Task:
    """One series. Its `problem` decides each draw's numbers, and the rest only how many to get."""

    solver: Solver
    points: list[Point]
    channels: str | None  # the key of the `GivenChannels`
    demand_step: float | None  # if set, the one point is swept from R_p = 0 to its limit
    files: list[str]  # that compiled code or MATLAB reads, unseen by us
    coordinates: list[tuple[float, ...]]  # of each point, on the figure's axes
    draws: int
    antennas: int  # the most at any point
    seconds: float  # roughly, for one draw at all points
    job_size: int

    def parameters(self) -> list[dict[str, Any]]:
        """Each point's parameters. A harvester's table is large, and so only the first has it."""
        points = [point.parameters() | {"channels": self.channels} for point in self.points]
        for point in points[1:]:
            if point["harvester_table"]:
                del point["harvester_table"]
        return json.loads(json.dumps(points))

    def problem(self) -> list[Any]:
        solver = self.solver
        interpreter = solver.matlab.interpreter if solver.matlab else None
        scheme = [solver.name, solver.file, solver.options, solver.batch, solver.fit_powers]
        return [*scheme, interpreter, self.parameters(), self.demand_step, self.files]


@dataclass(frozen=True)
class Plan:
    header: dict[str, str]  # the fields of `Results` that describe the whole figure
    tasks: list[Task]
    look: "Look"
    given: "dict[str, GivenChannels]"  # by key
    notes: list[str]
