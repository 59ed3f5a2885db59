"""The exchange's quick search of the error balls for new scenarios, on the exact (67)-(80).

Each search runs over one ball. A receiver's SINR depends on the other link's error only through
|hᴴ K (h̃' + Δ')|, whose maximum is |hᴴ K h̃'| + ε' ‖Kᴴ h‖. The energy margin is a sum over the two
balls if the harvester is linear, and is searched a ball at a time otherwise.

The search is local, from many starts: it finds real violations. `certificates` proves the rest.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from dwpt.model.arrays import abs2, inner, norm2, times
from dwpt.model.channels import Array
from dwpt.model.harvester import harvest
from dwpt.model.jit import inlined, kernel
from dwpt.model.system import Constants
from dwpt.schemes.exchange.error_objectives import Ball, energy_margin, log_sinr

# NumPy integers, because numba would compile a function again for each plain int passed to it.
PU, SU, ENERGY = cast(list[int], np.arange(3))
MAX_STEPS = 200
FORGETTING = 0.15  # the weight of the newest value in a descent's running average
MERGING = 0.1  # in radii: a descent that comes this near to the lowest minimum ends there
GAIN_TOLERANCE = 1e-10  # a descent stops when a full step promises less than this relative gain


class Link(NamedTuple):
    """One draw, and one design with K = √ρ F."""

    g: Array
    h_p: Array
    h_s: Array
    K: Array
    w: Array
    rho: float


def start_directions(size: int, count: int) -> Array:
    """Fixed directions (count, size) in opposite pairs, so that every search is deterministic."""
    words = np.random.PCG64(size).random_raw((count // 2, size, 2)) / 2.0**64
    half = np.sqrt(-np.log1p(-words[..., 0])) * np.exp(2j * np.pi * words[..., 1])
    half /= np.linalg.norm(half, axis=1, keepdims=True)
    return np.concatenate([half, -half])


@inlined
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
            value = energy_margin(ball, K, c, trial, trial_slope, work)
        else:
            value = log_sinr(ball, K, trial, trial_slope, work)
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
    return Ball(
        kind=kind,
        centre=link.h_p if of_pr else link.h_s,
        radius=c.eps_p if of_pr else c.eps_s,
        power=c.p_pr if of_pr else c.p_sr,
        other=times(K, link.h_s if of_pr else link.h_p, 1.0),
        other_radius=c.eps_s if of_pr else c.eps_p,
        other_power=c.p_sr if of_pr else c.p_pr,
        wanted=stream if of_pr else link.w,
        unwanted=link.w if of_pr else stream,
        relay_noise=noise,
        floor=floor,
        harvested_share=1 - link.rho,
    )


@inlined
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


@inlined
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
