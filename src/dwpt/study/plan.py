"""Plans: plain values that say what is to be solved, and hold no label and no style."""

from dataclasses import dataclass
from typing import Any

from dwpt.schemes.solver import Solver


@dataclass(frozen=True)
class Task:
    """One series, for any range of draws.

    Each point has `system`, the arguments of `System`, and for random draws `propagation`, those
    of `Propagation`.
    """

    solver: Solver
    points: list[dict[str, Any]]
    channels: str | None  # the key of the `GivenChannels`
    demand_step: float | None  # if set, the one point is swept from R_p = 0 to its limit
    sources: dict[str, str]  # the hash of each of the user's files that the scheme needs

    def parameters(self, demands: Any = None) -> list[dict[str, Any]]:
        """Every resolved parameter, for each point; or for each of the `demands` at the one."""
        points = [
            {**point["system"], **point.get("propagation", {}), "channels": self.channels}
            for point in self.points
        ]
        return points if demands is None else [points[0] | {"min_pu_rate": r} for r in demands]
