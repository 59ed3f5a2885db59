"""`certify`: for each draw, a rate that no design can exceed, or a proof of outage."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, batched
from dwpt.model.design import Design, span
from dwpt.model.evaluator import shaped_like
from dwpt.model.system import System, has_error_radius
from dwpt.proofs.checker import linear, no_design_reaches
from dwpt.schemes.result import Result
from dwpt.schemes.solve import checked_system, solve

GAP = 9e-4  # bit/s/Hz above our own rate, at which the bound is tried first
LOOSER = (0, *(GAP * 4**times for times in range(10)))  # and then; 0 stands for an outage
PIECE = 256  # draws at a time


@dataclass(frozen=True, repr=False)
class Bound:
    """Scalars for channels of shape (M,), else one value for each draw.

    No design exceeds `su_rate` (bit/s/Hz), and where `outage` none exists. `proved` says that the
    checker accepted the certificate; elsewhere `su_rate` is infinite, which is true too.
    """

    su_rate: Any
    outage: Any
    proved: Any

    def __repr__(self) -> str:
        return (
            f"Bound({np.size(self.proved):,} draws: {np.sum(self.proved):,} proved, "
            f"{np.sum(self.outage):,} outage; mean su_rate {np.mean(self.su_rate):.4g} bit/s/Hz)"
        )


def _sinr(rate: Any) -> Any:
    return np.expm1(rate * np.log(2))


def _perfect(channels: Channels, system: System, ours: Result) -> Array:
    """Each draw's bound, with 0 for an outage."""
    from dwpt.proofs.upper_bound.staircase import staircases

    bounds, links = np.full(channels.draws, np.inf), np.stack(batched(channels), axis=1)
    p = linear(vars(system))
    for gap in LOOSER:
        waiting = np.flatnonzero(np.isinf(bounds) & ((ours.status == "outage") | (gap > 0)))
        rates = np.nan_to_num(ours.su_rate[waiting]) + gap
        found = staircases(channels[waiting], system, _sinr(rates)) if len(waiting) else []
        for draw, rate, certificate in zip(waiting, rates, found, strict=True):
            if certificate and no_design_reaches(links[draw], p, _sinr(rate), *certificate):
                bounds[draw] = rate
    return bounds


def _robust(
    channels: Channels, system: System, ours: Result, start: Design, at_most: float
) -> float:
    """One draw's bound. Zero is an error too, so the perfect-CSI bound `at_most` always holds."""
    from dwpt.proofs.upper_bound.relaxation import staircase

    U, coordinates = span(channels)
    inside = Channels(*coordinates[0, ::-1, : U.shape[2]])
    start = replace(start, U=U.conj().swapaxes(1, 2) @ start.U)
    F, w = start.full_matrix(), start.expand(start.b)
    for gap in LOOSER[ours.status != "outage" :]:
        if (rate := np.nan_to_num(ours.su_rate) + gap) >= at_most:
            break
        if found := staircase(inside, system, _sinr(rate), Design(None, F, w, start.rho)):
            found = found._replace(errors=found.errors @ U[0].T)
            links = np.concatenate(batched(channels))
            if no_design_reaches(links, linear(vars(system)), _sinr(rate), *found):
                return rate
    return at_most


def upper_bounds(channels: Channels, system: System, ours: Result) -> Array:
    """Each draw's proved bound, from what `robust` made of it: 0 is outage, and ∞ no proof."""
    if not has_error_radius(system):
        return _perfect(channels, system, ours)
    exact = replace(system, eps_p=0, eps_s=0)
    bounds = _perfect(channels, exact, perfect := solve(channels, exact))
    for draw in np.flatnonzero((bounds > 0) & (perfect.status == "ok")):
        start = (ours if ours.status[draw] == "ok" else perfect)[draw].design
        bounds[draw] = _robust(channels[draw], system, ours[draw], start, bounds[draw])
    return bounds


def check_certifiable(system: System) -> None:
    has_error_radius(system)
    if system.protocol != "power_splitting":
        raise InputError(f"certify does not support protocol: {system.protocol}")


def certify(channels: Channels, system: System | None = None) -> Bound:
    """Bound the SU rate of every design that meets both constraints, at every CSI error.

    The bound is 9e-4 bit/s/Hz above the rate of `optimal`, or of `robust`, wherever that can be
    proved, and else higher. With `fixed_rho` it is a bound on designs with that split.
    """
    check_certifiable(system := checked_system(system))
    pieces = (
        channels[first : first + PIECE] for first in range(0, len(batched(channels)[0]), PIECE)
    )
    scheme = "robust" if has_error_radius(system) else "optimal"
    su_rate = np.concatenate([upper_bounds(c, system, solve(c, system, scheme)) for c in pieces])
    return shaped_like(channels, Bound(su_rate, su_rate == 0, np.isfinite(su_rate)))
