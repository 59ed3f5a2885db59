"""The parameters of the random channels: where the nodes stand, path loss, and fading."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.channels import Array
from dwpt.model.own_model import PAPER_NODES
from dwpt.model.parameters import (
    COORDINATE,
    MAX_ANTENNAS,
    MAX_DRAWS,
    Count,
    Number,
    Pair,
    Parameter,
    declared,
    parameter,
)
from dwpt.unsupported import check_supported

Position = tuple[float, float]  # in metres
Place = Position | Array  # one position, or (draws, 2) with one for each draw

SAME_PLACE = 1e-6  # m: nodes that are closer than this stand in one place

DRAWS = Parameter(Count(1, MAX_DRAWS), "Channel draws at each point.")
# Other ways to place ST.
PLACEMENTS = {
    "st_ratio": Parameter(
        Number(0, 1), "Puts ST on the line from the midpoint of PR and SR (0) to PT (1)."
    ),
    "st_x": Parameter(COORDINATE, "Replaces the first coordinate of ST, in metres."),
    "st_y": Parameter(COORDINATE, "Replaces the second coordinate of ST, in metres."),
}


@dataclass(frozen=True, kw_only=True)
class Propagation:
    """The parameters of the random channels. The defaults are those of Section V."""

    seed: int = parameter(1, Count(0, 2**53 - 1), "Seed of the draws.")
    antennas: int = parameter(4, Count(1, MAX_ANTENNAS), "Antennas at ST.")
    pt_position: Position = parameter((-5.0, 0.0), Pair(), "Where PT stands, in metres.")
    st_position: Position = parameter((0.0, 0.0), Pair(), "Where ST stands, in metres.")
    pr_position: Position = parameter((5.0, -1.0), Pair(), "Where PR stands, in metres.")
    sr_position: Position = parameter((5.0, 1.0), Pair(), "Where SR stands, in metres.")
    path_loss_exponent: float = parameter(
        2.0, Number(0, 10), "Mean gain falls as distance to this power."
    )
    reference_loss_db: float = parameter(0.0, Number(-100, 200), "Path loss at 1 m.")
    rician_k: float = parameter(
        0.0,
        Number(0, 1e12),
        "Ratio of line-of-sight to scattered power, not in dB. 0 is Rayleigh fading.",
    )
    antenna_correlation: float = parameter(
        0.0,
        Number(0, 1),
        "Scattering at antennas i and j has this correlation to the power of their distance i − j.",
    )
    nakagami_m: float = parameter(
        1.0, Number(0.5, 1e4), "The m of Nakagami-m fading at each antenna. 1 is Rayleigh fading."
    )
    shadowing_db: float = parameter(
        0.0, Number(0, 30), "Standard deviation of each link's log-normal shadowing."
    )

    def __post_init__(self) -> None:
        for name, declaration in declared(self).items():
            object.__setattr__(self, name, declaration.checked(name, getattr(self, name)))
        fading = ("nakagami_m", "rician_k", "antenna_correlation")
        check_supported(*(key for key in fading if getattr(self, key) != getattr(Propagation, key)))

    @property
    def positions(self) -> dict[str, Position]:
        """Where each of the paper's four nodes stands, by its name."""
        return {node: getattr(self, f"{node}_position") for node in PAPER_NODES}

    @property
    def far_ends(self) -> tuple[Position, Position, Position]:
        """Where the links g, h_p and h_s lead from ST."""
        return self.pt_position, self.pr_position, self.sr_position

    @property
    def occupied(self) -> str | None:
        """The key of the position that ST shares with another node, or None if it stands apart."""
        for name in ("pt_position", "pr_position", "sr_position"):
            if math.dist(getattr(self, name), self.st_position) < SAME_PLACE:
                return name
        return None

    def check_apart(self) -> None:
        """Raise if ST stands on another node."""
        if self.occupied:
            raise InputError(
                f"st_position (or st_ratio) puts ST on {self.occupied} {self.st_position}, "
                "where the path gain is infinite"
            )


def propagation(**values: Any) -> Propagation:
    """Build a `Propagation` from its parameters and the `PLACEMENTS`.

    `st_position` overrides `st_ratio`. Then `st_x` and `st_y` each override one coordinate.
    """
    known = [*declared(Propagation), *PLACEMENTS]
    for name in values:
        if name not in known:
            raise InputError(unknown("parameter", name, known))
    placed = {
        name: each.checked(name, value)
        for name, each in PLACEMENTS.items()
        if (value := values.pop(name, None)) is not None
    }
    model = Propagation(**values)
    x, y = model.st_position
    if "st_ratio" in placed and "st_position" not in values:
        middle = np.add(model.pr_position, model.sr_position) / 2
        x, y = (middle + placed["st_ratio"] * (model.pt_position - middle)).round(12)
    return replace(model, st_position=(placed.get("st_x", x), placed.get("st_y", y)))


def path(model: Propagation, start: Place, end: Position) -> tuple[float | Array, float | Array]:
    """The mean power gain from `start` to `end`, and the sine of that direction's angle to x.

    If `start` is a pair, both are numbers. If it is (draws, 2), both are (draws, 1).
    """
    distance: float | Array
    across: float | Array
    if isinstance(start, tuple):
        distance, across = math.dist(end, start), end[1] - start[1]
    else:
        along, across = (end - start).T[:, :, None]
        distance = np.hypot(along, across)
    gain = 10 ** (-model.reference_loss_db / 10) * distance**-model.path_loss_exponent
    return gain, across / distance
