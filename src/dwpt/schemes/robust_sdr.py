"""The `robust-sdr` scheme: the paper's Algorithm 2, with corrections.

It maximises the SU's lowest SINR over all CSI errors, under the PU's demand and the energy budget
at every error (P4). sdr/lmi.py states that as LMIs for a given ρ and SU SINR t. `Search` bisects t
at each ρ, and `extract` turns the best solution into a design. docs/errata.md has the corrections.

The LMIs drop products of two errors, so their t is no guarantee. The design's two powers are
therefore adjusted on the exact model, until both constraints hold in the worst case.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from dwpt.cache.jit import entry_point
from dwpt.model.channels import Array, Channels
from dwpt.model.proposal import Proposal, SolverError
from dwpt.model.system import Constants, System, constants
from dwpt.schemes import robust
from dwpt.schemes.exchange.loop import adjust_powers
from dwpt.schemes.exchange.scenarios import RELAY, new_pool
from dwpt.schemes.perfect.duality import gains_of, optimal_value, received_power
from dwpt.schemes.perfect.split_search import split_at
from dwpt.schemes.perfect.vectors import unpack
from dwpt.schemes.sdr import lmi, sdp
from dwpt.schemes.sdr.each_draw import OneDesign, in_span

LOGIT_GRID = np.arange(-24.0, 10.0, 0.5)
RANK_ONE = 1e-4  # the largest fraction of the trace that the other eigenvalues may hold


@dataclass(frozen=True)
class SdpSolution:
    """A feasible point of P4.2, at the SU rate log2(1 + t)."""

    rate: float
    logit: float
    forms: lmi.Forms
    F: Array
    W: Array


@entry_point
def _perfect_sinr(coordinates: Array, logit: float, c: Constants) -> float:
    """h(ρ) with perfect CSI, which bounds t. It is negative where even that is infeasible."""
    gains = gains_of(*unpack(coordinates))
    return optimal_value(split_at(logit, received_power(gains, c), c), gains, c)


class Search:
    """Lines 2-14 for one draw: each ρ that can beat the best so far gets a bisection on t."""

    def __init__(self, channels: Channels, c: Constants, rate_tolerance: float) -> None:
        self.channels, self.c, self.rate_tolerance = channels, c, rate_tolerance
        self.solutions: list[SdpSolution] = []  # in order of rising rate
        self.nearest = -np.inf, np.nan  # while none is feasible: the best margin, and its logit ρ
        self.coordinates = np.zeros((3, 3), complex)
        self.coordinates[:, : channels.antennas] = channels.h_s, channels.h_p, channels.g

    def bound(self, logit: float) -> float:
        return _perfect_sinr(self.coordinates, float(logit), self.c)

    def visit(self, logit: float) -> None:
        if (bound := self.bound(logit)) < 0:
            return
        low, high = self.solutions[-1].rate if self.solutions else 0.0, np.log2(1 + bound)
        if self.solutions and high - low <= self.rate_tolerance:
            return
        forms = lmi.forms(self.channels, self.c, float(expit(logit)))

        def feasible(rate: float) -> bool:
            margin, F, W = lmi.p42(forms).solve(forms, self.c.min_pu_sinr, 2**rate - 1)
            if margin > -1e-9:
                self.solutions.append(SdpSolution(rate, logit, forms, F, W))
            self.nearest = max(self.nearest, (margin, logit))
            return margin > -1e-9

        low += self.rate_tolerance if self.solutions else 0.0
        if feasible(low):
            while high - low > self.rate_tolerance:
                middle = (low + high) / 2
                low, high = (middle, high) if feasible(middle) else (low, middle)

    def run(self, rho_tolerance: float) -> None:
        """Visit the grid, most promising first, then halve the step around the best ρ."""
        if (fixed := self.c.fixed_rho) >= 0:
            return self.visit(np.log(fixed / (1 - fixed))) if 0 < fixed < 1 else None
        for logit in sorted(LOGIT_GRID, key=self.bound, reverse=True):
            self.visit(logit)
        step = LOGIT_GRID[1] - LOGIT_GRID[0]
        fine = np.arange(LOGIT_GRID[0], LOGIT_GRID[-1], step / 16)
        if np.isnan(self.nearest[1]):  # any feasible ρ lies between two points of the grid
            self.visit(max(fine, key=self.bound))
        while step > rho_tolerance and not np.isnan(self.nearest[1]):
            step /= 2
            centre = self.solutions[-1].logit if self.solutions else self.nearest[1]
            self.visit(centre - step)
            self.visit(centre + step)


def candidates(F: Array, W: Array, randomisations: int) -> Iterator[tuple[Array, Array]]:
    """Rank-one (f, w): the top eigenvectors, then, unless both are rank one, Gaussian draws."""
    yield sdp.principal(F), sdp.principal(W)
    spectra = [np.linalg.eigh(X) for X in (F, W)]
    if all(values[:-1].sum() <= RANK_ONE * values.sum() for values, _ in spectra):
        return
    generator = np.random.default_rng(0)  # the same for every draw, so a draw's result is its own
    for _ in range(randomisations):
        f, w = (
            vectors
            @ (np.sqrt(values.clip(0)) * (generator.normal(size=(len(values), 2)) @ [1, 1j]))
            for values, vectors in spectra
        )
        yield f, w


@entry_point
def _adjust_powers(
    pool: Array,
    coordinates: Array,
    directions: Array,
    rho: float,
    c: Constants,
    starts: Array,
    z: Array,
) -> float:
    return adjust_powers(pool, unpack(coordinates), directions, rho, c, starts, z)


def _adjusted(
    channels: Channels, c: Constants, F: Array, w: Array, rho: float
) -> tuple[float, OneDesign]:
    """F and w at their best powers on the exact model, after the worst SU SINR (< 0: invalid)."""
    size = channels.antennas
    padding = (0, 3 - size)
    coordinates = np.pad([channels.h_s, channels.h_p, channels.g], ((0, 0), padding))
    z = np.concatenate([np.pad(F, padding).ravel(), np.pad(w, padding)])
    merit = _adjust_powers(
        new_pool(), coordinates, z.copy(), rho, c, robust.verifying_starts(size), z
    )
    return merit, (z[:RELAY].reshape(3, 3)[:size, :size] / np.sqrt(rho), z[RELAY:][:size], rho)


def extract(
    channels: Channels, c: Constants, solution: SdpSolution, randomisations: int
) -> OneDesign:
    """The candidate with the best worst-case SU SINR, after its powers are adjusted."""
    fitted = [
        _adjusted(channels, c, solution.forms.relay_basis @ f, w, float(expit(solution.logit)))
        for f, w in candidates(solution.F, solution.W, randomisations)
    ]
    if all(np.isnan(merit) for merit, _ in fitted):
        raise SolverError("the adjustment of the powers failed for every candidate design")
    valid = [pair for pair in fitted if pair[0] >= 0]
    return max(valid, key=lambda pair: pair[0])[1] if valid else None


def design(
    channels: Channels,
    system: System,
    rho_tolerance: float = 0.125,
    rate_tolerance: float = 2e-3,
    randomisations: int = 100,
) -> Proposal:
    c = constants(system)
    if c.min_pu_sinr == 0:  # no relaying, so no SDP: the closed form is exact
        return robust.design(channels, system)

    def algorithm_2(draw: Channels) -> OneDesign:
        if np.linalg.norm(draw.h_p) <= c.eps_p:
            return None
        search = Search(draw, c, rate_tolerance)
        search.run(rho_tolerance)
        # If the best solution cannot be made to hold, one with a lower t has more room.
        designs = (extract(draw, c, each, randomisations) for each in reversed(search.solutions))
        return next((each for each in designs if each is not None), None)

    return in_span(algorithm_2, channels)
