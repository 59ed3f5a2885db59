"""What the search for the worst case minimises over one error ball, with its gradient.

The design is K = √ρ F, (k, k), and w, (k,). Gradients are ∂/∂conj(Δ), and `work` is scratch space.
"""

import math
from typing import NamedTuple

from dwpt.model.arrays import abs2
from dwpt.model.channels import Array
from dwpt.model.harvester import harvest, harvest_slopes
from dwpt.model.jit import kernel
from dwpt.model.system import Constants


class Ball(NamedTuple):
    """One ball's search: the quantity, and what it needs beside K."""

    kind: int
    centre: Array  # h̃
    radius: float
    power: float  # of the energy signal that this link carries
    other: Array  # K h̃' of the other link
    other_radius: float
    other_power: float
    wanted: Array  # the signal is |hᴴ wanted|²
    unwanted: Array  # and the other user's stream |hᴴ unwanted|²
    relay_noise: float  # σ_r² + σ_c²/ρ
    floor: float  # SINR: the receiver's noise. ENERGY: the power received on other links.
    harvested_share: float  # 1 − ρ


@kernel
def log_sinr(ball: Ball, K: Array, delta: Array, gradient: Array, work: Array) -> float:
    """log of (71) or (76) at h = h̃ + Δ, with the other error at its worst. Fills `gradient`."""
    size = len(delta)
    signal = leak = cross = residual = 0j
    for i in range(size):
        work[0, i] = ball.centre[i] + delta[i]
    spread = 0.0  # ‖Kᴴ h‖²
    for i in range(size):
        K_h = Kh_h = 0j
        for j in range(size):
            K_h += K[i, j] * work[0, j]
            Kh_h += K[j, i].conjugate() * work[0, j]
        work[1, i], work[2, i] = K_h, Kh_h
        h = work[0, i].conjugate()
        signal += h * ball.wanted[i]
        leak += h * ball.unwanted[i]
        cross += h * ball.other[i]
        spread += abs2(Kh_h)
        # Δᴴ K h + h̃ᴴ K Δ, without the cancellation in hᴴ K h − h̃ᴴ K h̃
        residual += delta[i].conjugate() * K_h + Kh_h.conjugate() * delta[i]
        for j in range(size):
            residual -= delta[i].conjugate() * K[i, j] * delta[j]
    cross_size, spread_size = math.sqrt(abs2(cross)), math.sqrt(spread)
    worst_cross = cross_size + ball.other_radius * spread_size
    impairment = (
        ball.power * abs2(residual)
        + ball.other_power * worst_cross**2
        + abs2(leak)
        + ball.relay_noise * spread
        + ball.floor
    )

    pull = ball.other_power * worst_cross
    by_cross = cross.conjugate() * (pull / cross_size if cross_size > 0 else 0.0)
    by_spread = ball.relay_noise + (pull * ball.other_radius / spread_size if spread > 0 else 0.0)
    by_signal, by_impairment = signal.conjugate() * (1 / abs2(signal)), 1 / impairment
    for i in range(size):
        K_Kh_h = 0j
        for j in range(size):
            K_Kh_h += K[i, j] * work[2, j]
        gradient[i] = by_signal * ball.wanted[i] - by_impairment * (
            ball.power * (residual.conjugate() * work[1, i] + residual * work[2, i])
            + by_cross * ball.other[i]
            + leak.conjugate() * ball.unwanted[i]
            + by_spread * K_Kh_h
        )
    return math.log(abs2(signal) * by_impairment)


@kernel
def energy_margin(
    ball: Ball, K: Array, c: Constants, delta: Array, gradient: Array, work: Array
) -> float:
    """(67), less the part of (68) that this ball changes, in mW. Fills `gradient`."""
    size = len(delta)
    gain = forwarded = 0.0
    for i in range(size):
        work[0, i] = ball.centre[i] + delta[i]
        gain += abs2(work[0, i])
    for i in range(size):
        K_h = 0j
        for j in range(size):
            K_h += K[i, j] * work[0, j]
        work[1, i] = K_h
        forwarded += abs2(K_h)
    rf_power = ball.harvested_share * (ball.floor + ball.power * gain)
    slope = ball.harvested_share * harvest_slopes(c.harvester, rf_power)[0]
    for i in range(size):
        Kh_K_h = 0j
        for j in range(size):
            Kh_K_h += K[j, i].conjugate() * work[1, j]
        gradient[i] = ball.power * (slope * work[0, i] - Kh_K_h)
    return harvest(c.harvester, rf_power) - ball.power * forwarded
