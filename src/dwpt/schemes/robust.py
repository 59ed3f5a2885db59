"""`robust`: P4 on the exact model, by scenario exchange from each perfect-CSI peak."""

import math

import numpy as np

from dwpt.model.channels import Array, Channels
from dwpt.model.error_search import start_directions
from dwpt.model.jit import entry_point, harvest, kernel
from dwpt.model.system import Constants, System
from dwpt.schemes import optimal
from dwpt.schemes.exchange.loop import optimise
from dwpt.schemes.exchange.scenarios import MARGIN, RELAY, SIZE, new_pool
from dwpt.schemes.optimal import optimal_peaks
from dwpt.schemes.perfect.duality import Gains, gains_of, optimal_directions, received_power
from dwpt.schemes.perfect.split_search import split_at
from dwpt.schemes.perfect.vectors import Vector, add, inner, norm2, scaled, unit, unpack
from dwpt.schemes.proposal import Proposal, compiled

PEAK_SHARE = 0.5  # perfect-CSI peaks with this share of the best SINR are starts too
VERIFYING_STARTS = 48


def verifying_starts(antennas: int) -> Array:
    """Starts for the last search, (2, count, 3). They differ from those of `worst_case`."""
    size = min(antennas, 3)
    starts = np.zeros((2, VERIFYING_STARTS, 3), complex)
    starts[..., :size] = 1j * start_directions(size, VERIFYING_STARTS)
    return starts


@kernel
def _audible(direction: Vector, h: Vector, radius: float) -> Vector:
    """Turn a unit vector toward h, until no error can come near to cancelling its signal."""
    size = math.sqrt(norm2(h))
    for _ in range(60):
        if size <= radius or abs(inner(h, direction)) >= radius + min(radius, (size - radius) / 2):
            break
        direction = unit(add(direction, scaled(complex(0.25 / size), h)))
    return direction


@kernel
def _start(
    g: Vector, h_p: Vector, h_s: Vector, gains: Gains, logit: float, c: Constants, z: Array
) -> None:
    """Fill z with the perfect-CSI directions at logit ρ."""
    split = split_at(logit, received_power(gains, c), c)
    t1, r1, t2, r2, beam = optimal_directions(g, h_p, h_s, split.noise, split.budget, gains, c)
    stream = add(scaled(inner(r1, g), t1), scaled(inner(r2, g), t2))  # K g
    if abs(inner(h_p, unit(stream))) < 2 * c.eps_p:
        t1, t2 = _audible(t1, h_p, c.eps_p), (0j, 0j, 0j)
    beam = _audible(beam if gains.s > 0 else t1, h_s, c.eps_s)
    for i in range(3):
        z[RELAY + i] = beam[i]
        for j in range(3):
            z[3 * i + j] = t1[i] * r1[j].conjugate() + t2[i] * r2[j].conjugate()


@kernel
def _least_harvest(gains: Gains, c: Constants) -> float:
    """(67) at ρ = 0, with both errors pointing against their channels."""
    from_pr = c.p_pr * max(math.sqrt(gains.p) - c.eps_p, 0.0) ** 2
    from_sr = c.p_sr * max(math.sqrt(gains.s) - c.eps_s, 0.0) ** 2
    return harvest(c.harvester, c.p_pt * gains.g + from_pr + from_sr + c.noise_antenna)


@entry_point
def _solve_batch(
    coordinates: Array, c: Constants, A: Array, b: Array, rho: Array, failed: Array, starts: Array
) -> None:
    pool = new_pool()
    directions, z = np.empty(SIZE, np.complex128), np.empty(SIZE, np.complex128)
    estimates = np.empty((3, 3), np.complex128)
    for draw in range(len(coordinates)):
        g, h_p, h_s = unpack(coordinates[draw])
        gains = gains_of(g, h_p, h_s)
        if c.min_pu_sinr == 0:  # nothing to relay: harvest everything, and aim it at SR
            amplitude = math.sqrt(_least_harvest(gains, c) * (1 - MARGIN))
            A[draw], rho[draw] = 0, 0
            b[draw, 0], b[draw, 1], b[draw, 2] = scaled(complex(amplitude), unit(h_s))
            continue
        if gains.p <= c.eps_p**2:  # the true h_p can be zero
            continue
        for i in range(3):
            estimates[0, i], estimates[1, i], estimates[2, i] = g[i], h_p[i], h_s[i]

        best = -1.0
        peaks = optimal_peaks(received_power(gains, c), gains, c, PEAK_SHARE)
        for peak in range(len(peaks)):
            if peaks[peak, 1] <= best:  # errors can only lower a peak
                break
            _start(g, h_p, h_s, gains, peaks[peak, 0], c, directions)
            split, merit = optimise(pool, estimates, directions, peaks[peak, 0], c, starts, z)
            if merit >= 0 and merit > best:
                best, rho[draw] = merit, split
                for i in range(3):
                    b[draw, i] = z[RELAY + i]
                    for j in range(3):
                        A[draw, i, j] = z[3 * i + j] * (1 / math.sqrt(split))
            failed[draw] = best < 0 and (failed[draw] or math.isnan(merit))


def design(channels: Channels, system: System) -> Proposal:
    if system.eps_p == system.eps_s == 0:
        return optimal.design(channels, system)
    starts = verifying_starts(channels.antennas)
    return compiled(_solve_batch, channels, system, starts)
