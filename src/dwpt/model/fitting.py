"""The powers of F and w under the paper's model, in closed form: the best, or the affordable."""

from dataclasses import replace

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels
from dwpt.model.evaluator import powers
from dwpt.model.factored import Factored
from dwpt.model.system import System, has_error_radius


def check_fittable(system: System) -> None:
    if has_error_radius(system):
        raise InputError("fit_powers is not supported with CSI errors (eps)")


def _normalised(values: Array) -> Array:
    """Each draw's values, scaled so that their largest real or imaginary part is 1 or -1."""
    parts = np.ascontiguousarray(values, complex).reshape(len(values), -1).view(float)
    size = np.maximum(parts.max(axis=1), -parts.min(axis=1))[:, np.newaxis]
    return (parts * (1 / np.where(size > 0, size, 1))).view(complex).reshape(values.shape)


def fitted(channels: Channels, system: System, design: Factored) -> Factored:
    """Scale F and w so that both constraints are tight, as in (64); NaN if the PU cannot be served.

    Both constraints are linear in the two power gains, and the SU's SINR rises along the line where
    the PU's is tight. A design whose ρ is out of range stays as it is, to be scored as `violated`.
    """
    check_fittable(system)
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
    stray = abs(design.rho - unit.rho) > 1e-6
    A[stray], b[stray], rho[stray] = design.A[stray], design.b[stray], design.rho[stray]
    return Factored(design.U, A, b, rho)


def affordable(channels: Channels, system: System, design: Factored, *errors: Array) -> Factored:
    """Scale F and w down by one factor, where they would spend more than is truly harvested."""
    with np.errstate(all="ignore"):
        p = powers(channels, system, replace(design, rho=design.rho.clip(0, 1)), *errors)
        factor = np.sqrt(np.fmin(1, p.split.budget / (p.relay + p.beam)))
        return replace(design, A=design.A * factor[:, None, None], b=design.b * factor[:, None])
