"""A figure's plan: all that a config says about it, resolved. Jobs get it, or a part, as params."""

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from dwpt.model.candidates import Draws
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import Propagation
from dwpt.model.system import System
from dwpt.schemes.scheme import Scheme
from dwpt.schemes.user.python_file import UserFunction

if TYPE_CHECKING:  # so that an edit to these solves nothing again
    from dwpt.plots.look import Look
    from dwpt.study.planning.given_channels import GivenChannels


@dataclass(frozen=True)
class SweepPoint:
    """One point of a series. It has no `propagation` if its channels are given."""

    system: System
    propagation: Propagation | None
    trial: DrawSettings
    assumed: System | None  # that the scheme designs for, in place of the real one
    options: dict[str, Any]  # of the scheme, from an axis

    def parameters(self) -> dict[str, Any]:
        real, model = vars(self.system), vars(self.propagation) if self.propagation else {}
        assume = self.assumed and {k: v for k, v in vars(self.assumed).items() if v != real[k]}
        trial = {**vars(self.trial), "selection": str(self.trial.selection), "assume": assume}
        return real | model | trial | {"relays": self.trial.count}


@dataclass(frozen=True)
class Task:
    """One series. Its `problem` decides each draw's numbers, and the rest only how many to get."""

    solver: Scheme
    points: list[SweepPoint]
    measures: dict[str, UserFunction]
    channels: str | None  # the key of the `GivenChannels`
    demand_step: float | None  # if set, the one point is swept from R_p = 0 to its limit
    files: list[str]  # that compiled code or MATLAB reads, unseen by us
    coordinates: list[tuple[float, ...]]  # of each point, on the figure's axes
    draws: int
    antennas: int  # the most at any point
    seconds: float  # roughly, for one draw at all points
    job_size: int

    @property
    def relays(self) -> int:
        return max(point.trial.count for point in self.points)

    @property
    def functions(self) -> list[UserFunction]:
        """The user's measures, and their rule of selection."""
        rule = self.points[0].trial.selection
        return [*self.measures.values(), *([] if isinstance(rule, str) else [rule])]

    @property
    def is_ours(self) -> bool:
        """Whether it runs none of the user's code."""
        return bool(self.solver.module) and not self.functions

    def source(self, draws: slice, given: Any) -> Draws:
        return Draws(draws, self.antennas, self.relays, given)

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
        users = [list(self.measures), [(each.file, str(each)) for each in self.functions]]
        points = [self.parameters(), [(each.options, each.trial.relays) for each in self.points]]
        return [*scheme, interpreter, users, points, self.demand_step, self.files]


class Curve(NamedTuple):
    """A series that is computed when its figure is drawn: y = function(parameters) at each x."""

    function: UserFunction
    x: list[float]
    parameters: list[dict[str, Any]]


@dataclass(frozen=True)
class Plan:
    header: dict[str, Any]  # the fields of `Results` that describe the whole figure
    look: "Look"
    notes: list[str]
    tasks: list[Task] = field(default_factory=list)
    curves: dict[str, Curve] = field(default_factory=dict)  # by label
    given: "dict[str, GivenChannels]" = field(default_factory=dict)  # by key

    @property
    def solves(self) -> int:
        return sum(task.draws * len(task.points) for task in self.tasks)
