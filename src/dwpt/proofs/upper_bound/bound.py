"""`dwpt.certify`: prove for each draw that no design exceeds an SU rate, or that none exists."""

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

# The gaps above the solver's rate, in bit/s/Hz, that are tried until the checker accepts a bound.
# The gap 0 is tried only if the solver found no design: a bound of 0 means that none exists.
GAPS = (0, *(9e-4 * 4**times for times in range(10)))
CHUNK = 256  # draws at a time


@dataclass(frozen=True, repr=False)
class Bound:
    """A proved upper bound on the SU's rate in each draw, as `certify` returns it.

    For channels of shape (M,), each attribute is a scalar.

    Attributes
    ----------
    su_rate : ndarray, shape (draws,)
        The SU rate that no feasible design exceeds, in bit/s/Hz. It is 0 in an outage, and infinite
        if no bound was proved.
    outage : ndarray of bool, shape (draws,)
        Whether it is proved that no design meets the PU's demand within the energy budget.
    proved : ndarray of bool, shape (draws,)
        Whether the checker accepted a certificate for this draw.

    Examples
    --------
    >>> import dwpt
    >>> bound = dwpt.certify(dwpt.draw_channels(3), dwpt.System(p_dest_dbm=40))
    >>> bound.su_rate.shape, bound.proved.tolist()
    ((3,), [True, True, True])
    """

    su_rate: Any
    outage: Any
    proved: Any

    def __repr__(self) -> str:
        return (
            f"Bound({np.size(self.proved):,} draws: {np.sum(self.proved):,} proved, "
            f"{np.sum(self.outage):,} outage; mean su_rate {np.mean(self.su_rate):.4g} bit/s/Hz)"
        )


def _perfect_bounds(channels: Channels, system: System, solved: Result) -> Array:
    """Each draw's bound under perfect CSI, given the result of `optimal`."""
    from dwpt.proofs.upper_bound.staircase import staircases  # loads numba

    links, p = np.stack(batched(channels), axis=1), linear(vars(system))
    bounds = np.full(channels.draws, np.inf)
    for gap in GAPS:
        is_waiting = np.isinf(bounds)
        if gap == 0:
            is_waiting &= solved.status == "outage"
        if not is_waiting.any():
            continue
        waiting = np.flatnonzero(is_waiting)
        rates = np.nan_to_num(solved.su_rate[waiting]) + gap
        found = staircases(channels[waiting], system, sinr_for(rates))
        for draw, rate, certificate in zip(waiting, rates, found, strict=True):
            if certificate and no_design_reaches(links[draw], p, sinr_for(rate), *certificate):
                bounds[draw] = rate
    return bounds


def _robust_bound(
    channels: Channels, system: System, solved: Result, start: Factored, perfect_bound: float
) -> float:
    """One draw's bound under CSI errors, given the result of `robust` and a starting design."""
    from dwpt.proofs.upper_bound.robust_staircase import robust_staircase  # loads numba

    # The search works in the basis U of Proposition 1. The checker gets all M coordinates.
    U, coordinates = span(channels)
    in_basis = Channels(*coordinates[0, ::-1, : U.shape[2]])
    start = replace(start, U=U.conj().swapaxes(1, 2) @ start.U)
    start = Factored(None, start.full_matrix(), start.expand(start.b), start.rho)
    links, p = np.concatenate(batched(channels)), linear(vars(system))

    for gap in GAPS if solved.status == "outage" else GAPS[1:]:
        rate = np.nan_to_num(solved.su_rate) + gap
        if rate >= perfect_bound:
            break
        found = robust_staircase(in_basis, system, sinr_for(rate), start)
        if found is None:
            continue
        errors = found.errors @ U[0].T
        if no_design_reaches(links, p, sinr_for(rate), errors, found.rho, found.weights):
            return rate
    return perfect_bound


def upper_bounds(channels: Channels, system: System, solved: Result) -> Array:
    """The SU rate that no design exceeds, for each draw: 0 is an outage, and ∞ is no proof.

    `solved` is the result of `optimal`, or of `robust` under CSI errors. It only decides which
    bounds are tried. If it is wrong, the bounds are looser, but still true.
    """
    if not has_error_radius(system):
        return _perfect_bounds(channels, system, solved)
    # Zero is one of the errors, so a bound for perfect CSI holds too. It settles most outages.
    exact = replace(system, eps_p=0, eps_s=0)
    perfect = solve(channels, exact)
    bounds = _perfect_bounds(channels, exact, perfect)
    for draw in np.flatnonzero((bounds > 0) & (perfect.status == "ok")):
        start = factored((solved if solved.status[draw] == "ok" else perfect)[draw].design)
        bounds[draw] = _robust_bound(channels[draw], system, solved[draw], start, bounds[draw])
    return bounds


def certify(channels: Channels, system: System | None = None) -> Bound:
    """Prove an upper bound on the SU rate of every feasible design, for each draw.

    Use the bound to see how far a scheme is from the optimum. A design is feasible if it meets the
    PU's demand and the energy budget. If the system has an error radius, the design must do so at
    every CSI error, and the bound is on its worst-case rate. With `fixed_rho`, the bound covers
    only the designs with that splitting ratio.

    The bound is usually 9e-4 bit/s/Hz above the rate of `optimal`, or of `robust` under CSI errors.
    If that cannot be proved, the bound is higher. docs/proofs.md describes the proof.

    Parameters
    ----------
    channels : Channels
        The channels of one draw or many. Under CSI errors, these are the estimates.
    system : System, optional
        The system's parameters. The default is `System()`. The protocol must be power splitting.

    Returns
    -------
    Bound
        For each draw, the bound in bit/s/Hz, whether the draw is an outage, and whether the checker
        accepted the proof.

    Examples
    --------
    >>> import dwpt
    >>> channels = dwpt.draw_channels(100)
    >>> dwpt.certify(channels, dwpt.System(p_dest_dbm=40, min_pu_rate=2))
    Bound(100 draws: 100 proved, 0 outage; mean su_rate 6.804 bit/s/Hz)
    """
    system = checked_system(system)
    check_supported("certify", *system_features(system))
    chunks = (
        channels[first : first + CHUNK] for first in range(0, len(batched(channels)[0]), CHUNK)
    )
    scheme = "robust" if has_error_radius(system) else "optimal"
    su_rate = np.concatenate([upper_bounds(c, system, solve(c, system, scheme)) for c in chunks])
    return shaped_like(channels, Bound(su_rate, su_rate == 0, np.isfinite(su_rate)))
