"""`certify`: for each draw, a rate that no design can exceed, or a proof of outage."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dwpt.model.channels import Array, Channels, batched
from dwpt.model.design import factored
from dwpt.model.evaluator import shaped_like, sinr_for
from dwpt.model.factored import Factored, span
from dwpt.model.features import system_features
from dwpt.model.result import Result
from dwpt.model.system import System, has_error_radius
from dwpt.proofs.checker import linear, no_design_reaches
from dwpt.simulation.solve import checked_system, solve
from dwpt.unsupported import check_supported

# How far above our own rate a bound is tried, in bit/s/Hz, until the checker accepts one. The first
# gap is only for a draw that we found no design for: a bound of 0 says that none exists.
GAPS = (0, *(9e-4 * 4**times for times in range(10)))
CHUNK = 256  # draws at a time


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


def _perfect_bounds(channels: Channels, system: System, ours: Result) -> Array:
    """Each draw's bound under perfect CSI, given what `optimal` made of it."""
    from dwpt.proofs.upper_bound.staircase import staircases  # loads numba

    links, p = np.stack(batched(channels), axis=1), linear(vars(system))
    bounds = np.full(channels.draws, np.inf)
    for gap in GAPS:
        is_waiting = np.isinf(bounds)
        if gap == 0:
            is_waiting &= ours.status == "outage"
        if not is_waiting.any():
            continue
        waiting = np.flatnonzero(is_waiting)
        rates = np.nan_to_num(ours.su_rate[waiting]) + gap
        found = staircases(channels[waiting], system, sinr_for(rates))
        for draw, rate, certificate in zip(waiting, rates, found, strict=True):
            if certificate and no_design_reaches(links[draw], p, sinr_for(rate), *certificate):
                bounds[draw] = rate
    return bounds


def _robust_bound(
    channels: Channels, system: System, ours: Result, start: Factored, perfect_bound: float
) -> float:
    """One draw's bound under CSI errors, given what `robust` made of it and a first design."""
    from dwpt.proofs.upper_bound.robust_staircase import robust_staircase  # loads numba

    # The search works in the basis U of Proposition 1. The checker gets all M coordinates.
    U, coordinates = span(channels)
    in_basis = Channels(*coordinates[0, ::-1, : U.shape[2]])
    start = replace(start, U=U.conj().swapaxes(1, 2) @ start.U)
    start = Factored(None, start.full_matrix(), start.expand(start.b), start.rho)
    links, p = np.concatenate(batched(channels)), linear(vars(system))

    for gap in GAPS if ours.status == "outage" else GAPS[1:]:
        rate = np.nan_to_num(ours.su_rate) + gap
        if rate >= perfect_bound:
            break
        found = robust_staircase(in_basis, system, sinr_for(rate), start)
        if found is None:
            continue
        errors = found.errors @ U[0].T
        if no_design_reaches(links, p, sinr_for(rate), errors, found.rho, found.weights):
            return rate
    return perfect_bound


def upper_bounds(channels: Channels, system: System, ours: Result) -> Array:
    """The SU rate that no design exceeds, for each draw: 0 is an outage, and ∞ is no proof.

    `ours` is what `optimal` made of the draws, or under CSI errors `robust`. It only says which
    bounds to try: if it is wrong, they are looser, and still true.
    """
    if not has_error_radius(system):
        return _perfect_bounds(channels, system, ours)
    # Zero is one of the errors, so a bound for perfect CSI holds too. It settles most outages.
    exact = replace(system, eps_p=0, eps_s=0)
    perfect = solve(channels, exact)
    bounds = _perfect_bounds(channels, exact, perfect)
    for draw in np.flatnonzero((bounds > 0) & (perfect.status == "ok")):
        start = factored((ours if ours.status[draw] == "ok" else perfect)[draw].design)
        bounds[draw] = _robust_bound(channels[draw], system, ours[draw], start, bounds[draw])
    return bounds


def certify(channels: Channels, system: System | None = None) -> Bound:
    """Bound the SU rate of every design that meets both constraints, at every CSI error.

    The bound is 9e-4 bit/s/Hz above the rate of `optimal`, or of `robust`, wherever that can be
    proved, and else higher. With `fixed_rho` it is a bound on designs with that split.
    """
    system = checked_system(system)
    check_supported("certify", *system_features(system))
    chunks = (
        channels[first : first + CHUNK] for first in range(0, len(batched(channels)[0]), CHUNK)
    )
    scheme = "robust" if has_error_radius(system) else "optimal"
    su_rate = np.concatenate([upper_bounds(c, system, solve(c, system, scheme)) for c in chunks])
    return shaped_like(channels, Bound(su_rate, su_rate == 0, np.isfinite(su_rate)))
