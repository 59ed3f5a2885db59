"""The objectives that error_search.py minimises to find a worse channel error Δ.

Each is a function of one link's error, within its error ball, and comes with its gradient
∂/∂conj(Δ).
"""

import math
from typing import NamedTuple

from dwpt.cache.jit import abs2, kernel
from dwpt.model.harvester import Harvester, harvest, harvest_slopes
from dwpt.schemes.perfect.vectors import (
    Matrix,
    Vector,
    add,
    adjoint_times,
    combine,
    inner,
    norm2,
    times,
)


class Ball(NamedTuple):
    """One link's errors, and a design K = √ρ F as that link sees it. Powers are in mW."""

    K: Matrix
    centre: Vector  # h̃
    radius: float
    power: float  # of the energy signal that this link carries
    other: Vector  # K h̃' of the other link
    other_radius: float
    other_power: float
    wanted: Vector  # the signal is |hᴴ wanted|²
    unwanted: Vector  # and the other user's stream |hᴴ unwanted|²
    relay_noise: float  # n = σ_r² + σ_c²/ρ
    noise: float  # the receiver's
    elsewhere: float  # the RF power that ST receives on the other links
    harvested_share: float  # 1 − ρ


@kernel
def log_sinr(ball: Ball, delta: Vector) -> tuple[float, Vector]:
    """log of (71) or (76) at h = h̃ + Δ, with the other link's error at its worst."""
    K, h = ball.K, add(ball.centre, delta)
    K_h, Kh_h = times(K, h), adjoint_times(K, h)
    signal, leak, cross = inner(h, ball.wanted), inner(h, ball.unwanted), inner(h, ball.other)
    residual = inner(delta, K_h) + inner(ball.centre, times(K, delta))  # hᴴK h − h̃ᴴK h̃
    cross_size, spread = math.sqrt(abs2(cross)), math.sqrt(norm2(Kh_h))
    worst_cross = cross_size + ball.other_radius * spread
    load = ball.power * abs2(residual) + ball.other_power * worst_cross**2 + abs2(leak)
    load += ball.relay_noise * spread**2 + ball.noise

    pull = ball.other_power * worst_cross
    by_cross = cross.conjugate() * (pull / cross_size if cross_size > 0 else 0.0)
    by_spread = ball.relay_noise + (pull * ball.other_radius / spread if spread > 0 else 0.0)
    of_residual = combine(residual.conjugate(), K_h, residual, Kh_h)
    of_load = add(
        combine(ball.power, of_residual, by_spread, times(K, Kh_h)),
        combine(by_cross, ball.other, leak.conjugate(), ball.unwanted),
    )
    by_signal = signal.conjugate() * (1 / abs2(signal))
    return math.log(abs2(signal) / load), combine(by_signal, ball.wanted, -1 / load, of_load)


@kernel
def energy_margin(ball: Ball, harvester: Harvester, delta: Vector) -> tuple[float, Vector]:
    """(67), less the part of (68) that this ball changes, in mW."""
    h = add(ball.centre, delta)
    K_h = times(ball.K, h)
    rf_power = ball.harvested_share * (ball.elsewhere + ball.power * norm2(h))
    slope = ball.harvested_share * harvest_slopes(harvester, rf_power)[0]
    gradient = combine(ball.power * slope, h, -ball.power, adjoint_times(ball.K, K_h))
    return harvest(harvester, rf_power) - ball.power * norm2(K_h), gradient
