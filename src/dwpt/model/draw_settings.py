"""The config keys that decide how each draw is made: its candidate relays, errors and sampling.

The paper has one relay, perfect CSI and plain sampling, which are the defaults here.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.parameters import Choice, Count, Number, OrNull, Pair, parameter
from dwpt.model.propagation import SAME_PLACE, Position, Propagation

MAX_RELAYS = 256
SELECTION_RULES = ("best", "nearest", "max_min", "random")
FRACTION = Number(0, 1, open_high=True)
USERS_FUNCTION = "FILE.py:FUNCTION"


@dataclass(frozen=True)
class PositionList:
    """The validator of a list of positions, which has from `least` to `most` of them."""

    least: int
    most: int

    def __str__(self) -> str:
        if self.least == self.most:
            return f"a list of {self.most} pairs [x, y]"
        return f"a list of up to {self.most} pairs [x, y]"

    def __call__(self, value: Any) -> tuple[Position, ...]:
        is_list = isinstance(value, list | tuple | np.ndarray)
        if not (is_list and self.least <= len(value) <= self.most):
            raise InputError(f"must be {self}, not {value!r:.200}")
        return tuple(map(Pair(), value))


@dataclass(frozen=True)
class NameOrFunction:
    """The validator of one of the built-in `names`, or of a custom function."""

    names: tuple[str, ...] = ()

    def __str__(self) -> str:
        return str(Choice((*self.names, USERS_FUNCTION)))

    def __call__(self, value: Any) -> Any:
        if not (callable(value) or value in self.names or ".py" in str(value)):
            raise InputError(unknown("value", value, [*self.names, USERS_FUNCTION]))
        return value


@dataclass(frozen=True, kw_only=True)
class DrawSettings:
    """The relays, estimates and sampling of a point's draws.

    Once a study is planned, a user's `selection` or `fading` is a `UserFunction`.
    """

    relays: int | None = parameter(
        None, OrNull(Count(1, MAX_RELAYS)), "Candidates for ST, K. Unset, one, or all positions."
    )
    relay_positions: tuple[Position, ...] | None = parameter(
        None,
        OrNull(PositionList(1, MAX_RELAYS)),
        "Where the candidates stand: the first K of these.",
    )
    relay_area: tuple[Position, ...] | None = parameter(
        None,
        OrNull(PositionList(2, 2)),
        "Two corners of a rectangle, in which each draw places the candidates anew.",
    )
    selection: Any = parameter(
        "best", NameOrFunction(SELECTION_RULES), "How one candidate is chosen."
    )
    csi_error: float = parameter(
        0.0,
        FRACTION,
        "τ², the variance of ST's error in h_p and h_s, relative to their scattered power.",
    )
    eps_coverage: float | None = parameter(
        None, OrNull(FRACTION), "Design for the radii that hold both errors with this probability."
    )
    sampling: str = parameter(
        "plain", Choice(("plain", "deep")), "`deep` draws many deep fades, and weights each draw."
    )
    fading: Any = parameter(
        None,
        OrNull(NameOrFunction()),
        "A custom fading function, from (x, link, parameters) to a new x.",
    )

    @property
    def candidates(self) -> int:
        """The number of candidate relays, K."""
        if self.relays:
            return self.relays
        return len(self.relay_positions) if self.relay_positions else 1

    @property
    def places_relays(self) -> bool:
        """Whether the candidates have places of their own, and do not stand at `st_position`."""
        return bool(self.relay_positions or self.relay_area)

    @property
    def has_custom_selection(self) -> bool:
        """Whether a function of the user's chooses the relay."""
        return not isinstance(self.selection, str)

    def check_places(self, model: Propagation) -> None:
        """Refuse places for the candidates that conflict, are too few, or hold another node."""
        positions = self.relay_positions or ()
        if positions and self.relay_area:
            raise InputError("relay_positions and relay_area both place the relays; drop one")
        if positions and self.candidates > len(positions):
            raise InputError(
                f"relays is {self.candidates}, but relay_positions has only {len(positions)}"
            )
        # Each region is a rectangle, by its corners. A single position is one with no area.
        key, regions = "relay_positions", [np.array([position]) for position in positions]
        if self.relay_area:
            key, regions = "relay_area", [np.array(self.relay_area)]
        for corners in regions:
            for node, at in zip(("PT", "PR", "SR"), model.far_ends, strict=True):
                nearest = np.clip(at, corners.min(axis=0), corners.max(axis=0))
                if np.allclose(nearest, at, rtol=0, atol=SAME_PLACE):
                    raise InputError(f"{key} holds {node} at {at}: an infinite path gain")
