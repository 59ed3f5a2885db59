"""What a draw offers: which relays, how well ST knows their channels, and how it is sampled.

The paper has one relay, known exactly, in plain draws. All else here is ours.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.parameters import Choice, Count, Number, OrNull, Pair, parameter
from dwpt.model.propagation import Position, Propagation
from dwpt.model.system import System

MAX_RELAYS = 256
RULES = ("best", "nearest", "max_min", "random")
SHARE = Number(0, 1, open_high=True)


@dataclass(frozen=True)
class PositionList:
    least: int
    most: int

    def __str__(self) -> str:
        return f"a list of {'up to ' * (self.least < self.most)}{self.most} pairs [x, y]"

    def __call__(self, value: Any) -> tuple[Position, ...]:
        is_list = isinstance(value, list | tuple | np.ndarray)
        if not (is_list and self.least <= len(value) <= self.most):
            raise InputError(f"must be {self}, not {value!r:.200}")
        return tuple(map(Pair(), value))


class Rule:
    def __str__(self) -> str:
        return f"{Choice(RULES)} or `FILE.py:FUNCTION`"

    def __call__(self, value: Any) -> Any:
        if not (callable(value) or value in RULES or ".py" in str(value)):
            raise InputError(unknown("value", value, [*RULES, "FILE.py:FUNCTION"]))
        return value


@dataclass(frozen=True, kw_only=True)
class DrawSettings:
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
    selection: Any = parameter("best", Rule(), "How one candidate is chosen.")
    csi_error: float = parameter(
        0.0, SHARE, "τ², the variance of ST's error in h_p and h_s, as a share of their scattering."
    )
    eps_coverage: float | None = parameter(
        None, OrNull(SHARE), "Design for the radii that hold both errors with this probability."
    )
    sampling: str = parameter(
        "plain", Choice(("plain", "deep")), "`deep` draws many deep fades, and weights each draw."
    )

    @property
    def count(self) -> int:
        """K."""
        return self.relays or len(self.relay_positions or [None])

    @property
    def places_relays(self) -> bool:
        return bool(self.relay_positions or self.relay_area)

    @property
    def unusual(self) -> list[str]:
        """The keys that make it differ from the paper's."""
        keys = ("relay_positions", "relay_area", "csi_error")
        found = ["relays"] * (self.count > 1) + [key for key in keys if getattr(self, key)]
        return found + ["sampling: deep"] * (self.sampling == "deep")

    def check(self, model: Propagation, system: System) -> None:
        """Refuse what has no meaning, or has not been tried."""
        if self.relay_positions and self.relay_area:
            raise InputError("relay_positions and relay_area both place the relays; drop one")
        if self.relay_positions and self.count > (places := len(self.relay_positions)):
            raise InputError(f"relays is {self.count}, but relay_positions has only {places}")
        key = "relay_area" if self.relay_area else "relay_positions"
        spots = [(each,) for each in self.relay_positions or ()]
        for box in [self.relay_area] if self.relay_area else spots:
            for node in ("pt", "pr", "sr"):
                at = getattr(model, f"{node}_position")
                if np.allclose(np.clip(at, np.min(box, 0), np.max(box, 0)), at, 0, 1e-6):
                    raise InputError(f"{key} holds {node.upper()} at {at}: an infinite path gain")
        has_eps = system.eps_p or system.eps_s
        if self.csi_error and has_eps:
            raise InputError(
                "eps scores the worst error, and csi_error a random one, so keep one. To design "
                "for a radius under csi_error, give the series `assume: {eps: ...}` or eps_coverage"
            )
        if self.eps_coverage is not None and model.antenna_correlation:
            raise InputError(
                "eps_coverage is not supported with antenna_correlation; assume an eps"
            )
        if self.sampling == "deep":
            fading = [key for key in ("rician_k", "antenna_correlation") if getattr(model, key)]
            for key in [*self.unusual[:-1], *fading, *["eps"] * bool(has_eps)]:
                raise InputError(f"sampling: deep is not supported with {key}")
