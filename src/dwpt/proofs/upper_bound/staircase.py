"""Perfect CSI: the staircase of docs/proofs.md, which excludes an SU SINR t at every ρ."""

from typing import NamedTuple

import numpy as np

from dwpt.cache.jit import entry_point, kernel
from dwpt.model.channels import Array, Channels
from dwpt.model.design import span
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

MARGIN = 1e-7  # by which each step aims below Γ and t, to outlast the checker's rounding
MAX_STEPS = 4096


class Certificate(NamedTuple):
    """The last arguments of `checker.no_design_reaches`."""

    errors: Array  # (count, 2, M)
    rho: Array  # (steps + 1,)
    weights: Array  # (steps, 3, count)


@kernel
def _lowest_split(needed: float, rho: float, received: float, c: Constants) -> float:
    """The least ρ that harvests less than `needed`, as `rho` does."""
    needed *= 1 - 1e-12
    if not c.harvester.logistic and c.harvester.table is None:
        return max(1 - needed / (c.harvester.efficiency * received), 0.0)
    low = 0.0
    for _ in range(0 if harvest(c.harvester, received) < needed else 40):
        middle = (low + rho) / 2
        low, rho = (
            (low, middle)
            if harvest(c.harvester, (1 - middle) * received) < needed
            else (middle, rho)
        )
    return 0.0 if harvest(c.harvester, received) < needed else rho


@kernel
def _lambda_s(lambda_p: float, t: float, most: float, gains: Gains) -> float:
    """The λ_s that gives the SU an uplink SINR of t, or else `most`."""
    return min(t * (1 - MARGIN) / uplink_su_sinr(lambda_p, 1.0, gains), most) if t > 0 else 0.0


@entry_point
def _climb(coordinates: Array, targets: Array, c: Constants, steps: Array, counts: Array) -> None:
    """Fill `steps` (draws, MAX_STEPS, 3) with rows (next ρ, λ_p, λ_s). A count of 0 is a stall."""
    for draw in range(len(targets)):
        gains, t = gains_of(*unpack(coordinates[draw])), targets[draw]
        received, aim = received_power(gains, c), c.min_pu_sinr * (1 - MARGIN)
        enough = 2 * harvest(c.harvester, received) + 1e-100  # to exclude every ρ
        most_p, most_s = enough / c.noise_pr, enough / c.noise_sr
        rho, bottom = (c.fixed_rho, c.fixed_rho) if c.fixed_rho >= 0 else (1.0, 0.0)
        lambda_p, counts[draw] = min(aim / gains.p, most_p) if aim > 0 else 0.0, 0
        for step in range(MAX_STEPS):
            noise = c.noise_antenna + c.noise_circuit / max(rho, 1e-30)
            m = sr_visibility(noise, gains, c)
            # Raise λ_p until the PU's uplink SINR is Γ, by regula falsi on Γ/SINR − 1 in 1/λ_p.
            x0, f0, x1, f1, x = 1 / lambda_p, 0.0, 1 / most_p, 0.0, 1 / lambda_p
            for trial in range(100 if 0 < lambda_p < most_p else 0):
                sinr = uplink_pu_sinr(1 / x, _lambda_s(1 / x, t, most_s, gains), noise, m, gains, c)
                f = aim / sinr - 1 if sinr > 0 else 1.0
                if f >= -MARGIN / 2:
                    lambda_p = max(lambda_p, 1 / x)
                    if f <= MARGIN or trial == 1:
                        break
                    x0, f0, f1 = x, f, f1 * (max(1 - f / f0, 0.5) if trial else 1.0)
                else:
                    x1, f1, f0 = x, f, f0 * (max(1 - f / f1, 0.5) if trial > 1 else 1.0)
                x = (x0 * f1 - x1 * f0) / (f1 - f0) if trial else x1
            lambda_s = _lambda_s(lambda_p, t, most_s, gains)
            needed = c.noise_pr * lambda_p + c.noise_sr * lambda_s
            if not harvest(c.harvester, (1 - rho) * received) < needed * (1 - 1e-9):
                break
            rho = max(_lowest_split(needed, rho, received, c), bottom)
            steps[draw, step, 0], steps[draw, step, 1], steps[draw, step, 2] = (
                rho,
                lambda_p,
                lambda_s,
            )
            if rho <= bottom:
                counts[draw] = step + 1
                break


def staircases(channels: Channels, system: System, targets: Array) -> list[Certificate | None]:
    """For each draw, a certificate that no design reaches its target SINR, or None."""
    steps, counts = np.empty((len(targets), MAX_STEPS, 3)), np.empty(len(targets), np.int64)
    _climb(span(channels)[1], np.array(targets, float), constants(system), steps, counts)
    no_error = np.zeros((1, 2, channels.antennas), complex)
    steps = steps[:, : counts.max() + 1]
    rho = np.column_stack(
        [
            np.full(len(targets), 1.0 if system.fixed_rho is None else system.fixed_rho),
            steps[:, :, 0],
        ]
    )
    weights = np.ones((*steps.shape, 1))
    with np.errstate(all="ignore"):  # past its count, a draw's rows mean nothing
        weights[:, :, 0, 0] = steps[:, :, 1] / (system.min_pu_sinr or 1)
        weights[:, :, 1, 0] = steps[:, :, 2] / np.where(targets > 0, targets, 1)[:, None]
    return [
        Certificate(no_error, rho[d, : n + 1], weights[d, :n]) if n else None
        for d, n in enumerate(counts)
    ]
