"""The `robust` scheme: maximise the SU's worst-case rate under CSI errors (the paper's P4).

It solves P4 on the exact model, without the paper's approximation.

The problem. ST knows only estimates h̃_p and h̃_s, whose errors lie in balls of radii ε_p and ε_s:

    maximise over F, w and ρ    the SU's lowest SINR over all errors
    subject to, at every error  the PU's SINR ≥ Γ = 2^R_p − 1,
                                the power that ST spends ≤ the power that it harvests.

The method is scenario exchange, which docs/methods.md derives. This file starts it from the
perfect-CSI design at each peak in ρ, and keeps the best result. exchange/loop.py keeps a few
errors, improves the design against them by a Newton step, searches for worse errors, and repeats.
The method is local. The code in worst_case/ proves that each design meets its constraints, and
`dwpt.certify` gives an upper bound on the rate of any other design.

robust_sdr.py solves the paper's approximation of the same problem, by its Algorithm 2.
"""

import math

import numpy as np

from dwpt.cache.jit import entry_point, kernel
from dwpt.model.channels import Array, Channels
from dwpt.model.design import design_of
from dwpt.model.factored import Factored, span
from dwpt.model.harvester import harvest
from dwpt.model.proposal import Proposal, blank
from dwpt.model.protocol import Split, split_of
from dwpt.model.system import Constants, System, constants
from dwpt.schemes import optimal
from dwpt.schemes.exchange.error_search import start_directions
from dwpt.schemes.exchange.loop import optimise
from dwpt.schemes.exchange.scenarios import MARGIN, RELAY, SIZE, entry, new_pool
from dwpt.schemes.optimal import optimal_peaks
from dwpt.schemes.perfect.duality import Gains, gains_of, optimal_directions, received_power
from dwpt.schemes.perfect.split_search import MAX_PEAKS, new_nodes
from dwpt.schemes.perfect.vectors import ZERO, Vector, add, inner, norm2, scaled, unit, unpack

PEAK_SHARE = 0.5  # perfect-CSI peaks with this fraction of the best SINR are starting points too
VERIFYING_STARTS = 48


def verifying_starts(antennas: int) -> Array:
    """Starts for the last search, (count, 2, 3)."""
    size = min(antennas, 3)
    starts = np.zeros((VERIFYING_STARTS, 2, 3), complex)
    starts[..., :size] = 1j * start_directions(size, VERIFYING_STARTS)[:, None]
    return starts


@kernel
def _audible(direction: Vector, h: Vector, radius: float) -> Vector:
    """Turn a unit vector toward h, until no error can come near to cancelling its signal."""
    size = math.sqrt(norm2(h))
    for _ in range(60):
        if size <= radius or abs(inner(h, direction)) >= radius + min(radius, (size - radius) / 2):
            break
        direction = unit(add(direction, scaled(0.25 / size, h)))
    return direction


@kernel
def _start(
    g: Vector, h_p: Vector, h_s: Vector, gains: Gains, split: Split, c: Constants, z: Array
) -> None:
    """Fill z with the perfect-CSI directions at a split."""
    t1, r1, t2, r2, beam = optimal_directions(g, h_p, h_s, split, gains, c)
    stream = add(scaled(inner(r1, g), t1), scaled(inner(r2, g), t2))  # K g
    if abs(inner(h_p, unit(stream))) < 2 * c.eps_p:
        t1, t2 = _audible(t1, h_p, c.eps_p), ZERO
    beam = _audible(beam if gains.s > 0 else t1, h_s, c.eps_s)
    for i in range(3):
        z[RELAY + i] = beam[i]
        for j in range(3):
            z[entry(i, j)] = t1[i] * r1[j].conjugate() + t2[i] * r2[j].conjugate()


@entry_point
def _starts(
    coordinates: Array, c: Constants, nodes: Array, peaks: Array, counts: Array, directions: Array
) -> None:
    """Fill the `counts` of perfect-CSI `peaks`, and their `directions` (MAX_PEAKS, SIZE)."""
    for draw in range(len(coordinates)):
        g, h_p, h_s = unpack(coordinates[draw])
        gains = gains_of(g, h_p, h_s)
        if gains.p <= c.eps_p**2:  # the true h_p can be zero
            continue
        received = received_power(gains, c)
        counts[draw] = optimal_peaks(received, gains, c, PEAK_SHARE, nodes, peaks[draw])
        for peak in range(counts[draw]):
            split = split_of(peaks[draw, peak, 0], peaks[draw, peak, 1], received, c)
            _start(g, h_p, h_s, gains, split, c, directions[draw, peak])


@entry_point
def _exchange(
    coordinates: Array,
    c: Constants,
    peaks: Array,
    counts: Array,
    directions: Array,
    starts: Array,
    pool: Array,
    A: Array,
    b: Array,
    rho: Array,
    failed: Array,
) -> None:
    """Fill each draw's design with the best that the exchange reaches from its peaks."""
    z = np.empty(SIZE, np.complex128)
    for draw in range(len(coordinates)):
        best, estimates = -1.0, unpack(coordinates[draw])
        for peak in range(counts[draw]):
            if peaks[draw, peak, 2] <= best:  # errors can only lower a peak
                break
            logit = math.log(peaks[draw, peak, 0] / peaks[draw, peak, 1])
            split, merit = optimise(pool, estimates, directions[draw, peak], logit, c, starts, z)
            if merit >= 0 and merit > best:
                best, rho[draw] = merit, split
                for i in range(3):
                    b[draw, i] = z[RELAY + i]
                    for j in range(3):
                        A[draw, i, j] = z[entry(i, j)] * (1 / math.sqrt(split))
            failed[draw] = best < 0 and (failed[draw] or math.isnan(merit))


def _without_relaying(coordinates: Array, system: System, A: Array, b: Array, rho: Array) -> None:
    """With no demand, aim at SR all that (67) gives when both errors oppose their channels."""
    c, (size_s, size_p, size_g) = constants(system), np.linalg.norm(coordinates, axis=2).T
    least = c.p_pr * (size_p - c.eps_p).clip(0) ** 2 + c.p_sr * (size_s - c.eps_s).clip(0) ** 2
    A[:], b[:], rho[:] = 0, 0, system.fixed_rho or 0.0
    budget = harvest(c.harvester, (1 - rho) * (c.p_pt * size_g**2 + least + c.noise_antenna))
    b[:, 0] = np.sqrt(budget * (1 - MARGIN))  # h̃_s is the first axis of the basis


def design(channels: Channels, system: System) -> Proposal:
    """The robust design of each draw, which is NaN for an outage or a failure."""
    if system.eps_p == system.eps_s == 0:
        return optimal.design(channels, system)
    (U, coordinates), c, draws = span(channels), constants(system), channels.draws
    A, b, rho, failed = blank(draws, 3)
    peaks, counts = np.empty((draws, MAX_PEAKS, 3)), np.zeros(draws, np.int64)
    directions = np.empty((draws, MAX_PEAKS, SIZE), complex)
    if c.min_pu_sinr == 0:
        _without_relaying(coordinates, system, A, b, rho)
    else:
        _starts(coordinates, c, new_nodes(), peaks, counts, directions)
        starts = verifying_starts(channels.antennas)
        _exchange(coordinates, c, peaks, counts, directions, starts, new_pool(), A, b, rho, failed)
    size = U.shape[2]
    return Proposal(design_of(Factored(U, A[:, :size, :size], b[:, :size], rho)), failed)
