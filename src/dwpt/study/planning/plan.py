"""Defines a figure's plan, which holds all its resolved settings and is passed to the jobs."""

import json
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from dwpt.plots.appearance import Appearance
from dwpt.schemes.scheme import Scheme
from dwpt.simulation.point import SweepPoint
from dwpt.study.planning.given_channels import GivenChannels
from dwpt.user_code.loading import UserFunction


@dataclass(frozen=True)
class Task:
    """One series that is to be simulated: its points, and how many draws each needs."""

    scheme: Scheme  # with the series' own options, and none from an axis
    points: list[SweepPoint]
    coordinates: list[tuple[float, ...]]  # of each point, on the figure's axes
    draws: int
    draws_per_job: int | None = None
    axis_options: tuple[str, ...] = ()  # the scheme's options that an axis sets

    @property
    def channels_copy(self) -> str | None:
        """The name of the copy of its given channels, or None if they are random."""
        return self.points[0].channels_copy

    def at_demands(self, demands: list[float]) -> Self:
        """The task of a region, with a point for each of these demands in place of its one."""
        (point,) = self.points
        points = [point.at_demand(demand) for demand in demands]
        return replace(self, points=points, coordinates=[(demand,) for demand in demands])

    def parameters(self) -> list[dict[str, Any]]:
        """Each point's parameters as plain JSON. Only the first has the harvester's large table."""
        points = [point.parameters() for point in self.points]
        for point in points[1:]:
            if point["harvester_table"]:
                del point["harvester_table"]
        return json.loads(json.dumps(points))


class Curve(NamedTuple):
    """A series that is computed when its figure is drawn: y = function(parameters) at each x."""

    function: UserFunction
    x: list[float]
    parameters: list[dict[str, Any]]


@dataclass(frozen=True)
class Plan:
    """One figure. It has a task for each series in `appearance.series`, in the same order."""

    header: dict[str, Any]  # the fields of `Results` that describe the whole figure
    appearance: Appearance
    notes: list[str]  # for the user, on values that may not do what they expect
    tasks: list[Task] = field(default_factory=list)
    curves: dict[str, Curve] = field(default_factory=dict)  # by label
    given: dict[str, GivenChannels] = field(default_factory=dict)  # by the name of their copy

    @property
    def solves(self) -> int:
        """The number of draws at all points of all series."""
        return sum(task.draws * len(task.points) for task in self.tasks)
