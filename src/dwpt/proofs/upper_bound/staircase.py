"""Find a certificate that no design reaches the SU SINR t at any ρ, under perfect CSI.

The certificate is the staircase that docs/proofs.md derives.

At some ρ, the dual uplink's powers λ_p and λ_s that just reach Γ and t show that any design spends
σ_p² λ_p + σ_s² λ_s. That excludes every smaller ρ that harvests less, and the next step starts
where this one ends. The steps run from ρ = 1 to 0, and stall where the claim is false.
"""

from typing import NamedTuple

import numpy as np

from dwpt.cache.jit import entry_point, kernel
from dwpt.model.channels import Array, Channels
from dwpt.model.factored import span
from dwpt.model.harvester import harvest
from dwpt.model.system import Constants, System, constants
from dwpt.schemes.perfect.duality import (
    Gains,
    gains_of,
    received_power,
    sr_visibility,
    uplink_pu_sinr,
    uplink_su_sinr,
)
from dwpt.schemes.perfect.vectors import unpack

MARGIN = 1e-7  # by which each step aims below Γ and t, to allow for the checker's rounding
MAX_STEPS = 4096


class Certificate(NamedTuple):
    """A staircase, as the last arguments of `checker.no_design_reaches`."""

    errors: Array  # (count, 2, M): pairs (Δh_p, Δh_s)
    rho: Array  # (steps + 1,): where each step starts, and where the last ends
    weights: Array  # (steps, 3, count): on the PU's, the SU's and the energy's constraint


@kernel
def _lowest_split(needed: float, rho: float, received: float, c: Constants) -> float:
    """The least ρ that harvests less than `needed`, as `rho` does."""
    needed *= 1 - 1e-12
    if not c.harvester.logistic and c.harvester.table is None:
        return max(1 - needed / (c.harvester.efficiency * received), 0.0)
    if harvest(c.harvester, received) < needed:
        return 0.0
    low, high = 0.0, rho
    for _ in range(40):
        middle = (low + high) / 2
        if harvest(c.harvester, (1 - middle) * received) < needed:
            high = middle
        else:
            low = middle
    return high


@kernel
def _lambda_s(lambda_p: float, t: float, most: float, gains: Gains) -> float:
    """The λ_s that gives the SU an uplink SINR of t, or else `most`."""
    if t > 0:
        return min(t * (1 - MARGIN) / uplink_su_sinr(lambda_p, 1.0, gains), most)
    return 0.0


@kernel
def _raised_lambda_p(
    lambda_p: float, most_p: float, most_s: float, t: float, rho: float, gains: Gains, c: Constants
) -> float:
    """λ_p, raised until the PU's uplink SINR is just below Γ, or else to `most_p`.

    The shortfall f = Γ/SINR − 1 is nearly linear in x = 1/λ_p. Regula falsi keeps its root between
    x0, where f ≥ 0, and x1. The first two trials are those two ends.
    """
    if not 0 < lambda_p < most_p:
        return lambda_p
    noise = c.noise_antenna + c.noise_circuit / max(rho, 1e-30)
    m, aim = sr_visibility(noise, gains, c), c.min_pu_sinr * (1 - MARGIN)
    x0, f0 = 1 / lambda_p, 0.0
    x1, f1 = 1 / most_p, 0.0
    x = x0
    for trial in range(100):
        sinr = uplink_pu_sinr(1 / x, _lambda_s(1 / x, t, most_s, gains), noise, m, gains, c)
        f = aim / sinr - 1 if sinr > 0 else 1.0
        if f >= -MARGIN / 2:
            lambda_p = max(lambda_p, 1 / x)
            if f <= MARGIN or trial == 1:  # this is the root, or even `most_p` falls short
                break
            if trial > 0:  # Anderson and Björck's scaling keeps the other end from sticking
                f1 *= max(1 - f / f0, 0.5)
            x0, f0 = x, f
        else:
            if trial > 1:
                f0 *= max(1 - f / f1, 0.5)
            x1, f1 = x, f
        x = x1 if trial == 0 else (x0 * f1 - x1 * f0) / (f1 - f0)
    return lambda_p


@entry_point
def _climb(coordinates: Array, targets: Array, c: Constants, steps: Array, counts: Array) -> None:
    """Fill `steps` (draws, MAX_STEPS, 3) with rows (next ρ, λ_p, λ_s). A count of 0 is a stall."""
    for draw in range(len(targets)):
        gains, t = gains_of(*unpack(coordinates[draw])), targets[draw]
        received, aim = received_power(gains, c), c.min_pu_sinr * (1 - MARGIN)
        enough = 2 * harvest(c.harvester, received) + 1e-100  # mW that exclude every ρ
        most_p, most_s = enough / c.noise_pr, enough / c.noise_sr
        rho, bottom = (c.fixed_rho, c.fixed_rho) if c.fixed_rho >= 0 else (1.0, 0.0)
        lambda_p = min(aim / gains.p, most_p) if aim > 0 else 0.0  # the SINR is below λ_p ‖h_p‖²
        counts[draw] = 0
        for step in range(MAX_STEPS):
            lambda_p = _raised_lambda_p(lambda_p, most_p, most_s, t, rho, gains, c)
            lambda_s = _lambda_s(lambda_p, t, most_s, gains)
            needed = c.noise_pr * lambda_p + c.noise_sr * lambda_s
            if not harvest(c.harvester, (1 - rho) * received) < needed * (1 - 1e-9):
                break
            rho = max(_lowest_split(needed, rho, received, c), bottom)
            steps[draw, step, 0] = rho
            steps[draw, step, 1] = lambda_p
            steps[draw, step, 2] = lambda_s
            if rho <= bottom:
                counts[draw] = step + 1
                break


def staircases(channels: Channels, system: System, targets: Array) -> list[Certificate | None]:
    """For each draw, a certificate that no design reaches its target SU SINR, or None."""
    steps, counts = np.empty((len(targets), MAX_STEPS, 3)), np.empty(len(targets), np.int64)
    _climb(span(channels)[1], np.array(targets, float), constants(system), steps, counts)

    no_error = np.zeros((1, 2, channels.antennas), complex)
    top = 1.0 if system.fixed_rho is None else system.fixed_rho
    certificates: list[Certificate | None] = []
    for rows, count, t in zip(steps, counts, targets, strict=True):
        if count == 0:
            certificates.append(None)
            continue
        # The checker's weights are λ_p/Γ, λ_s/t and 1. Where a target is 0, so is its λ.
        weights = np.ones((count, 3, 1))
        weights[:, 0, 0] = rows[:count, 1] / (system.min_pu_sinr or 1)
        weights[:, 1, 0] = rows[:count, 2] / (t or 1)
        certificates.append(Certificate(no_error, np.append(top, rows[:count, 0]), weights))
    return certificates
