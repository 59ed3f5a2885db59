"""Find a certificate that no design reaches the SU SINR t at any ρ, under CSI errors.

The certificate is the staircase that docs/proofs.md derives.

A step at some ρ shows the power that any design needs there, and so excludes every smaller ρ that
harvests less. The next step starts where that ends. An SDP costs as much as many steps, so a step
reuses the blends of constraints that earlier SDPs gave, until it would become too short.
"""

import numpy as np
from scipy import optimize

from dwpt.model.channels import Array, Channels
from dwpt.model.factored import Factored
from dwpt.model.system import System
from dwpt.proofs.upper_bound.relaxation import ENERGY, MARGIN, MAX_SDPS, Relaxation, Step
from dwpt.proofs.upper_bound.staircase import Certificate

MAX_STEPS = 2000
LEAST_SLACK = 1e-9  # that is left at the end of a step, to allow for the checker's rounding


def _slack(problem: Relaxation, step: Step, rho: float) -> float:
    """The power that a step needs, over what ρ harvests, minus 1. Above 0, it excludes that ρ."""
    known_errors = step.weights.shape[1]  # the problem may have gained others since
    return float(step.needed / (step.weights[ENERGY] @ problem.harvested(rho)[:known_errors]) - 1)


def _end_of(problem: Relaxation, step: Step, bottom: float, top: float) -> float:
    """The least ρ that a step excludes, given that it excludes `top` and not `bottom`."""

    def surplus(rho: float) -> float:  # harvested over needed power, which stays finite at ρ = 1
        return 1 / (1 + _slack(problem, step, rho)) - 1 + LEAST_SLACK

    return float(optimize.brentq(surplus, bottom, top, xtol=1e-14))


def _certificate(errors: list[Array], splits: list[float], steps: list[Step]) -> Certificate:
    """The steps as a certificate, without the errors to which none of them gives a weight."""
    weights = np.zeros((len(steps), 3, len(errors)))
    for row, step in zip(weights, steps, strict=True):
        row[:, : step.weights.shape[1]] = step.weights
    is_used = weights.any(axis=(0, 1))
    return Certificate(np.array(errors)[is_used], np.array(splits), weights[:, :, is_used])


def robust_staircase(
    channels: Channels, system: System, t: float, start: Factored
) -> Certificate | None:
    """A certificate that no design of one draw reaches the SU SINR t, or None if none is found.

    The channels are in the basis of Proposition 1. `start` is a good design, whose split and worst
    errors are tried first.
    """
    problem = Relaxation(channels, system, t)
    problem.add_worst(start, turned=True)
    value, blend = problem.exchange(float(start.rho[0]))
    if not value > 1:
        return None
    blends = [blend]  # the last is the one in use
    wanted_slack = 0.3 * min(value - 1, 0.05)  # with less, steps are too short

    rho, bottom = (1.0, 0.0) if system.fixed_rho is None else (system.fixed_rho, system.fixed_rho)
    splits, steps = [], []
    for _ in range(MAX_STEPS):
        step = problem.step(blends[-1], rho)
        if _slack(problem, step, rho) < wanted_slack:  # take the best blend so far
            blends.sort(key=lambda each: _slack(problem, problem.step(each, rho), rho))
            step = problem.step(blends[-1], rho)
        if _slack(problem, step, rho) < wanted_slack and problem.sdps < MAX_SDPS:  # find a new one
            blends.append(problem.exchange(rho)[1])
            step = problem.step(blends[-1], rho)
            wanted_slack = min(wanted_slack, 0.3 * _slack(problem, step, rho))
        if not _slack(problem, step, rho) > MARGIN:
            return None

        splits.append(rho)
        steps.append(step)
        if _slack(problem, step, bottom) > LEAST_SLACK:
            return _certificate(problem.errors, [*splits, bottom], steps)
        rho = _end_of(problem, step, bottom, rho)
    return None
