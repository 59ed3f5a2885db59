"""A fast search for the channel errors that harm a design most, for the `robust` scheme.

The errors that it finds become new scenarios. It uses the paper's exact equations (67)-(80).

Each search runs over one ball. A receiver's SINR depends on the other link's error only through
|hᴴ K (h̃' + Δ')|, whose maximum is |hᴴ K h̃'| + ε' ‖Kᴴ h‖. The energy margin is a sum over the two
balls if the harvester is linear, and is searched a ball at a time otherwise.

The search is local, with many starting points. Every violation that it finds is real, but it may
miss one. The code in worst_case/ later proves that the final design has no violation.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from dwpt.cache.jit import abs2, inlined, kernel
from dwpt.model.channels import Array
from dwpt.model.harvester import Harvester, harvest
from dwpt.model.system import Constants
from dwpt.schemes.exchange.error_objectives import Ball, energy_margin, log_sinr
from dwpt.schemes.perfect.vectors import (
    ZERO,
    Matrix,
    Vector,
    add,
    adjoint_times,
    inner,
    norm2,
    scaled,
    subtract,
    times,
    unit,
)

# NumPy integers, because numba would compile a function again for each plain int passed to it.
PU, SU, ENERGY = cast(list[int], np.arange(3))
MAX_STEPS = 200
FORGETTING = 0.15  # the weight of the newest value in a descent's running average
MERGING = 0.1  # in radii: a descent that comes this near to the lowest minimum ends there
GAIN_TOLERANCE = 1e-10  # a descent stops when a full step promises less than this relative gain
LOGISTIC_TURNS = 8  # searches of one ball or the other, if the harvester couples them


class EstimatedLinks(NamedTuple):
    """One draw's estimates, and one design with K = √ρ F."""

    g: Vector
    h_p: Vector
    h_s: Vector
    K: Matrix
    w: Vector
    rho: float


def start_directions(size: int, count: int) -> Array:
    """Fixed directions (count, size) in opposite pairs, so that every search is deterministic."""
    words = np.random.PCG64(size).random_raw((count // 2, size, 2)) / 2.0**64
    half = np.sqrt(-np.log1p(-words[..., 0])) * np.exp(2j * np.pi * words[..., 1])
    half /= np.linalg.norm(half, axis=1, keepdims=True)
    return np.concatenate([half, -half])


@kernel
def _descend(
    kind: int,
    ball: Ball,
    harvester: Harvester,
    scale: float,
    trial: Vector,
    lowest: float,
    worst: Vector,
) -> tuple[float, Vector]:
    """Descend from `trial` to a local minimum. Returns it, or else `lowest` at `worst`.

    On the sphere the gradient is projected on the tangent plane. Steps have the Barzilai-Borwein
    length. They may rise up to an average of the recent values, which lets them follow the curved
    valleys that a robust design leaves. `scale` is the value's natural unit.
    """
    radius, delta, slope = ball.radius, ZERO, ZERO
    ceiling, length, leading = math.inf, 0.0, False
    for step in range(MAX_STEPS):
        value, gradient = (
            energy_margin(ball, harvester, trial) if kind == ENERGY else log_sinr(ball, trial)
        )
        if value < lowest:
            lowest, worst, leading = value, trial, True
        if value < ceiling:
            full_step = radius / math.sqrt(norm2(gradient))
            outward = inner(trial, gradient).real / radius**2
            if outward < 0 and norm2(trial) > radius**2 * (1 - 1e-12):
                gradient = subtract(gradient, scaled(outward, trial))
            moved = subtract(trial, delta)
            curved = inner(moved, subtract(gradient, slope)).real
            delta, slope = trial, gradient
            if step == 0:
                length, ceiling = 2 * full_step, value
            else:
                farthest = radius / math.sqrt(norm2(slope))
                length = min(norm2(moved) / curved, farthest) if curved > 0 else farthest
                ceiling += FORGETTING * (value - ceiling)
            if not norm2(slope) * max(length, full_step) > GAIN_TOLERANCE * scale:
                break
            apart = norm2(subtract(trial, worst))
            if not leading and lowest < math.inf and apart < (MERGING * radius) ** 2:
                break  # it is joining the lowest minimum so far
        else:
            length /= 4
            if step == 0 or not norm2(slope) * length > 1e-3 * GAIN_TOLERANCE * scale:
                break
        trial = subtract(delta, scaled(length, slope))
        trial = scaled(min(1.0, radius / math.sqrt(norm2(trial))), trial)
    return lowest, worst


@kernel
def _ball(of_pr: bool, link: EstimatedLinks, c: Constants, other_error: Vector) -> Ball:
    """The errors in h_p if `of_pr`, and else in h_s. `other_error` counts for the energy alone."""
    stream = scaled(math.sqrt(c.p_pt), times(link.K, link.g))
    other, other_power = (link.h_s, c.p_sr) if of_pr else (link.h_p, c.p_pr)
    return Ball(
        K=link.K,
        centre=link.h_p if of_pr else link.h_s,
        radius=c.eps_p if of_pr else c.eps_s,
        power=c.p_pr if of_pr else c.p_sr,
        other=times(link.K, other),
        other_radius=c.eps_s if of_pr else c.eps_p,
        other_power=other_power,
        wanted=stream if of_pr else link.w,
        unwanted=link.w if of_pr else stream,
        relay_noise=c.noise_antenna + c.noise_circuit / link.rho,
        noise=c.noise_pr if of_pr else c.noise_sr,
        elsewhere=c.p_pt * norm2(link.g)
        + other_power * norm2(add(other, other_error))
        + c.noise_antenna,
        harvested_share=1 - link.rho,
    )


@kernel
def _worst_other(ball: Ball, delta: Vector) -> Vector:
    """The other link's worst error for this receiver: along Kᴴh, in phase with hᴴK h̃'."""
    h = add(ball.centre, delta)
    cross = inner(h, ball.other)
    phase = cross * (1 / math.sqrt(abs2(cross))) if abs2(cross) > 0 else 1 + 0j
    return scaled(phase * ball.other_radius, unit(adjoint_times(ball.K, h)))


@inlined
def worst_errors(
    kind: int, link: EstimatedLinks, c: Constants, starts: Array
) -> tuple[Vector, Vector]:
    """The Δh_p and Δh_s at which the PU SINR, SU SINR or energy margin is lowest.

    `starts` (count, 2, 3) holds points of the unit ball, for each of the two errors.
    """
    own = other = ZERO
    of_pr, scale = kind != SU, 1.0
    for turn in range(1 if kind != ENERGY else LOGISTIC_TURNS if c.harvester.logistic else 2):
        if turn:
            of_pr, other = not of_pr, own
        ball, lowest, own = _ball(of_pr, link, c, other), math.inf, ZERO
        signal, strength = inner(ball.wanted, ball.centre), norm2(ball.wanted)
        if kind == ENERGY and not turn:
            scale = harvest(
                c.harvester,
                ball.harvested_share * (ball.elsewhere + ball.power * norm2(ball.centre)),
            )
        if kind != ENERGY and abs2(signal) <= ball.radius**2 * strength:  # it can cancel the signal
            own = scaled(-signal * (1 / strength if strength > 0 else 0.0), ball.wanted)
        elif ball.radius > 0 and (kind != ENERGY or ball.power > 0):
            for n in range(len(starts)):
                side = 0 if of_pr else 1
                start = scaled(
                    ball.radius, (starts[n, side, 0], starts[n, side, 1], starts[n, side, 2])
                )
                lowest, own = _descend(kind, ball, c.harvester, scale, start, lowest, own)
        if kind != ENERGY:
            other = _worst_other(ball, own)
    return (own, other) if of_pr else (other, own)
