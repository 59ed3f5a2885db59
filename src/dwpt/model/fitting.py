"""Rescale F and w under the paper's model, in closed form: to the best powers, or to the budget."""

from dataclasses import replace

import numpy as np

from dwpt.model.channels import Array, Channels
from dwpt.model.evaluator import evaluation, powers
from dwpt.model.factored import Factored
from dwpt.model.signal_model import Rates
from dwpt.model.system import System
from dwpt.model.tolerances import CONSTRAINT_TOLERANCE, meets_constraints


def _normalised(values: Array) -> Array:
    """Each draw's values, scaled so that their largest real or imaginary part is 1 or -1."""
    parts = np.ascontiguousarray(values, complex).reshape(len(values), -1).view(float)
    size = np.maximum(parts.max(axis=1), -parts.min(axis=1))[:, np.newaxis]
    return (parts * (1 / np.where(size > 0, size, 1))).view(complex).reshape(values.shape)


def _su_rate_if_ok(channels: Channels, system: System, design: Factored) -> Array:
    """The SU's rate where a design meets both constraints, and -inf elsewhere."""
    e = evaluation(powers(channels, system, design), system)
    rates = Rates(e.pu_rate, e.su_rate, e.relay_power, e.spent_power, e.harvested_power)
    return np.where(meets_constraints(rates, system, design.rho), e.su_rate, -np.inf)


def fitted(channels: Channels, system: System, design: Factored) -> Factored:
    """Scale F and w so that both constraints are tight, as in (64); NaN if the PU cannot be served.

    Both constraints are linear in the two power gains, and the SU's SINR rises along the line where
    the PU's is tight. A design that meets the constraints only within their tolerances can be
    slightly better, and then stays as it is. So does a design whose ρ is out of range, which is
    later scored as `violated`.
    """
    with np.errstate(all="ignore"):
        unit = Factored(
            design.U, _normalised(design.A), _normalised(design.b), design.rho.clip(0, 1)
        )
        p, noise = powers(channels, system, unit), system.noise_pr_mw
        surplus = p.pu_signal / p.split.target - p.pu_relayed  # for each unit of relay gain
        left = p.split.budget * surplus - noise * p.relay
        beam = np.where(p.beam > 0, left / (surplus * p.beam + p.relay * p.pu_leak), 0.0)
        relay = (noise + beam * p.pu_leak) / surplus
        served = (surplus > 0) & (left >= 0)
        if system.min_pu_rate == 0:
            relay, served = 0 * p.relay, ~np.isnan(unit.rho)
            beam = np.where(p.beam > 0, p.split.budget / p.beam, 0.0)
        A, b = unit.A * np.sqrt(relay)[:, None, None], unit.b * np.sqrt(beam)[:, None]
        rho = np.where(served, unit.rho, np.nan)
        A[~served], b[~served] = np.nan, np.nan
        given_rate = _su_rate_if_ok(channels, system, replace(design, rho=unit.rho))
        is_kept = given_rate > _su_rate_if_ok(channels, system, Factored(design.U, A, b, rho))
    is_kept |= abs(design.rho - unit.rho) > CONSTRAINT_TOLERANCE
    A[is_kept], b[is_kept], rho[is_kept] = design.A[is_kept], design.b[is_kept], design.rho[is_kept]
    return Factored(design.U, A, b, rho)


def affordable(channels: Channels, system: System, design: Factored, *errors: Array) -> Factored:
    """Scale F and w down by one factor, where they would spend more than is truly harvested."""
    with np.errstate(all="ignore"):
        p = powers(channels, system, replace(design, rho=design.rho.clip(0, 1)), *errors)
        factor = np.sqrt(np.fmin(1, p.split.budget / (p.relay + p.beam)))
        return replace(design, A=design.A * factor[:, None, None], b=design.b * factor[:, None])
