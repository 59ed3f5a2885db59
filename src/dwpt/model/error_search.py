"""The compiled search of the error balls for a design's worst case, on the exact (67)-(80).

Each search runs over one ball. A receiver's SINR depends on the other link's error only through
|hᴴ K (h̃' + Δ')|, whose maximum is |hᴴ K h̃'| + ε' ‖Kᴴ h‖. The energy margin is a sum over the two
balls if the harvester is linear, and is searched a ball at a time otherwise.

The design is K = √ρ F, (k, k), and w, (k,). Gradients are ∂/∂conj(Δ). The search is local, from
many starts: it finds real violations, and proves nothing about others.
"""

import math
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.jit import entry_point, harvest, harvest_slopes, kernel, leaf
from dwpt.model.system import Constants

PU, SU, ENERGY = np.arange(3)  # numba would compile a function again for each plain int
STARTS = 32
MAX_STEPS = 200
FORGETTING = 0.15  # the weight of the newest value in a descent's running average
MERGING = 0.1  # in radii: a descent that comes this near to the lowest minimum ends there
GAIN_TOLERANCE = 1e-10  # a descent stops when a full step promises less than this relative gain


class Link(NamedTuple):
    """One draw and one design."""

    g: Array
    h_p: Array
    h_s: Array
    K: Array
    w: Array
    rho: float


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
    kept: float  # 1 − ρ


@kernel
def abs2(z: complex) -> float:
    return z.real**2 + z.imag**2


@leaf
def norm2(v: Array) -> float:
    total = 0.0
    for i in range(len(v)):
        total += abs2(v[i])
    return total


@leaf
def inner(u: Array, v: Array) -> complex:
    total = 0j
    for i in range(len(v)):
        total += u[i].conjugate() * v[i]
    return total


@kernel
def times(K: Array, v: Array, factor: float) -> Array:
    """factor · K v."""
    product = np.zeros(len(v), np.complex128)
    for i in range(len(v)):
        for j in range(len(v)):
            product[i] += factor * K[i, j] * v[j]
    return product


def start_directions(size: int, count: int = STARTS) -> Array:
    """Fixed directions (count, size) in opposite pairs, so that every search is deterministic."""
    words = np.random.PCG64(size).random_raw((count // 2, size, 2)) / 2.0**64
    half = np.sqrt(-np.log1p(-words[..., 0])) * np.exp(2j * np.pi * words[..., 1])
    half /= np.linalg.norm(half, axis=1, keepdims=True)
    return np.concatenate([half, -half])


@leaf
def _log_sinr(ball: Ball, K: Array, delta: Array, gradient: Array, work: Array) -> float:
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


@leaf
def _energy_margin(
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
    rf_power = ball.kept * (ball.floor + ball.power * gain)
    slope = ball.kept * harvest_slopes(c.harvester, rf_power)[0]
    for i in range(size):
        Kh_K_h = 0j
        for j in range(size):
            Kh_K_h += K[j, i].conjugate() * work[1, j]
        gradient[i] = ball.power * (slope * work[0, i] - Kh_K_h)
    return harvest(c.harvester, rf_power) - ball.power * forwarded


@leaf
def _descend(
    ball: Ball, K: Array, c: Constants, scale: float, lowest: float, worst: Array, work: Array
) -> float:
    """Descend from work[6] to a local minimum. If it beats `lowest`, it replaces `worst`.

    On the sphere the gradient is projected on the tangent plane. Steps have the Barzilai-Borwein
    length. They may rise up to an average of the recent values, which lets them follow the curved
    valleys that a robust design leaves. `scale` is the value's natural unit.
    """
    size, radius = len(worst), ball.radius
    delta, slope, trial_slope, trial = work[3], work[4], work[5], work[6]
    ceiling, length, leading = math.inf, 0.0, False
    for step in range(MAX_STEPS):
        if ball.kind == ENERGY:
            value = _energy_margin(ball, K, c, trial, trial_slope, work)
        else:
            value = _log_sinr(ball, K, trial, trial_slope, work)
        if value < lowest:
            lowest, leading = value, True
            for i in range(size):
                worst[i] = trial[i]
        if value < ceiling:
            full_step = radius / math.sqrt(norm2(trial_slope))
            outward = inner(trial, trial_slope).real / radius**2
            on_sphere = outward < 0 and norm2(trial) > radius**2 * (1 - 1e-12)
            moved = curved = steepness = apart = 0.0
            for i in range(size):
                new_slope = trial_slope[i] - outward * trial[i] if on_sphere else trial_slope[i]
                moved += abs2(trial[i] - delta[i])
                curved += ((trial[i] - delta[i]).conjugate() * (new_slope - slope[i])).real
                steepness += abs2(new_slope)
                apart += abs2(trial[i] - worst[i])
                delta[i], slope[i] = trial[i], new_slope
            farthest = radius / math.sqrt(steepness)
            if step == 0:
                length, ceiling = 2 * full_step, value
            else:
                length = min(moved / curved, farthest) if curved > 0 else farthest
                ceiling += FORGETTING * (value - ceiling)
            if not steepness * max(length, full_step) > GAIN_TOLERANCE * scale:
                break
            if not leading and lowest < math.inf and apart < (MERGING * radius) ** 2:
                break  # it is joining the lowest minimum so far
        else:
            length /= 4
            if step == 0 or not norm2(slope) * length > 1e-3 * GAIN_TOLERANCE * scale:
                break
        for i in range(size):
            trial[i] = delta[i] - length * slope[i]
        shrink = min(1.0, radius / math.sqrt(norm2(trial)))
        for i in range(size):
            trial[i] *= shrink
    return lowest


@kernel
def _search(ball: Ball, K: Array, c: Constants, starts: Array, scale: float, worst: Array) -> None:
    """Descend from each start, a point of the unit ball. Fills `worst` with the lowest minimum."""
    work, lowest = np.zeros((7, len(worst)), np.complex128), math.inf
    for start in range(len(starts) if ball.radius > 0 else 0):
        for i in range(len(worst)):
            work[6, i] = ball.radius * starts[start, i]
        lowest = _descend(ball, K, c, scale, lowest, worst, work)


@kernel
def _ball(kind: int, of_pr: bool, link: Link, c: Constants, floor: float) -> Ball:
    """The search over the error in h_p if `of_pr`, and else in h_s."""
    K, stream = link.K, times(link.K, link.g, math.sqrt(c.p_pt))
    noise = c.noise_antenna + c.noise_circuit / link.rho if link.rho > 0 else 0.0
    if of_pr:
        other = times(K, link.h_s, 1.0)
        return Ball(
            kind, link.h_p, c.eps_p, c.p_pr, other, c.eps_s, c.p_sr, stream, link.w, noise, floor,
            1 - link.rho,
        )  # fmt: skip
    other = times(K, link.h_p, 1.0)
    return Ball(
        kind, link.h_s, c.eps_s, c.p_sr, other, c.eps_p, c.p_pr, link.w, stream, noise, floor,
        1 - link.rho,
    )  # fmt: skip


@kernel
def _worst_for_receiver(
    ball: Ball, K: Array, c: Constants, starts: Array, own: Array, other: Array
) -> None:
    """Fill `own` and `other` with the two errors that give a receiver its lowest SINR."""
    size = len(own)
    signal, strength = inner(ball.wanted, ball.centre), norm2(ball.wanted)
    if abs2(signal) <= ball.radius**2 * strength:  # an error can cancel the signal
        for i in range(size):
            own[i] = -ball.wanted[i] * signal * (1 / strength if strength > 0 else 0.0)
    else:
        _search(ball, K, c, starts, 1.0, own)

    cross = 0j  # hᴴ K h̃'. The worst Δ' lies along Kᴴ h, and adds to it in phase.
    for i in range(size):
        cross += (ball.centre[i] + own[i]).conjugate() * ball.other[i]
        other[i] = 0
        for j in range(size):
            other[i] += K[j, i].conjugate() * (ball.centre[j] + own[j])
    phase = cross * (1 / abs(cross)) if cross != 0 else 1 + 0j
    spread = math.sqrt(norm2(other))
    for i in range(size):
        other[i] *= phase * (ball.other_radius / spread if spread > 0 else 0.0)


@kernel
def _worst_for_energy(link: Link, c: Constants, starts: Array, errors: Array) -> None:
    """Fill `errors` (2, k) with the Δh_p and Δh_s that leave the least energy."""
    fixed = c.p_pt * norm2(link.g) + c.noise_antenna
    from_pr, from_sr = c.p_pr * norm2(link.h_p), c.p_sr * norm2(link.h_s)
    scale = harvest(c.harvester, (1 - link.rho) * (fixed + from_pr + from_sr))
    for turn in range(8 if c.harvester.logistic else 2):
        of_pr = turn % 2 == 0
        ball = _ball(ENERGY, of_pr, link, c, fixed + (from_sr if of_pr else from_pr))
        error = errors[turn % 2]
        if ball.power > 0:
            _search(ball, link.K, c, starts[turn % 2], scale, error)
        power = ball.power * (
            norm2(ball.centre) + 2 * inner(ball.centre, error).real + norm2(error)
        )
        from_pr, from_sr = (power, from_sr) if of_pr else (from_pr, power)


@kernel
def worst_errors(kind: int, link: Link, c: Constants, starts: Array) -> Array:
    """(Δh_p, Δh_s), shape (2, k), at which the PU SINR, SU SINR or energy margin is lowest.

    `starts` (2, count, k) holds points of the unit ball, for each of the two errors.
    """
    errors = np.zeros((2, len(link.g)), np.complex128)
    if kind == ENERGY:
        _worst_for_energy(link, c, starts, errors)
    else:
        own = 0 if kind == PU else 1
        ball = _ball(kind, kind == PU, link, c, c.noise_pr if kind == PU else c.noise_sr)
        _worst_for_receiver(ball, link.K, c, starts[own], errors[own], errors[1 - own])
    return errors


@entry_point
def search_batch(
    channels: Array, K: Array, w: Array, rho: Array, c: Constants, starts: Array, errors: Array
) -> None:
    """Fill `errors` (draws, 3 kinds, 2, k) for `channels` (draws, 3, k), which hold g, h_p, h_s."""
    for draw in range(len(rho)):
        if math.isnan(rho[draw]):
            continue
        g, h_p, h_s = channels[draw, 0], channels[draw, 1], channels[draw, 2]
        link = Link(g, h_p, h_s, K[draw], w[draw], rho[draw])
        for kind in range(3):
            found = worst_errors(kind, link, c, starts)
            for i in range(len(g)):
                errors[draw, kind, 0, i], errors[draw, kind, 1, i] = found[0, i], found[1, i]
