"""The constraints on a design, and the tolerances within which it still counts as `ok`."""

from typing import Any

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.evaluator import rate
from dwpt.model.signal_model import Rates
from dwpt.model.system import System

CONSTRAINT_TOLERANCE = 1e-6  # as a fraction of the PU's SINR, or of the budget
NOTHING = 1e-200  # mW: what a proof leaves over where ST neither harvests nor spends


def least_sinr(target: Any) -> Any:
    """The least SINR that counts as reaching a target."""
    return target * (1 - CONSTRAINT_TOLERANCE)


def least_pu_rate(system: System, rho: Array | None) -> Array:
    """The least rate that counts as meeting the PU's demand, in bit/s/Hz.

    Under time switching, the SINR that the demand takes depends on the design's ρ, if it has one.
    """
    if system.protocol == "power_splitting" or rho is None:
        return rate(least_sinr(system.min_pu_sinr))
    time = rho + 1e-100  # as in `split_of`
    target = np.expm1(np.log1p(system.min_pu_sinr) / time)  # infinite if ρ is tiny
    return np.minimum(time * rate(least_sinr(target)), rate(system.min_pu_sinr))


def least_margin(harvested: Array) -> Array:
    """The least `energy_margin` that counts as keeping the budget, in mW."""
    return -CONSTRAINT_TOLERANCE * harvested - NOTHING


def energy_margin(rates: Rates) -> Array:
    """The harvested power minus the spent power, in mW."""
    return rates.harvested_power - rates.spent_power


def meets_constraints(rates: Rates, system: System, rho: Array | None) -> Array:
    """Whether each draw meets the PU's demand and the budget, and is `feasible`. NaN meets none."""
    serves_pu = rates.pu_rate >= least_pu_rate(system, rho)
    keeps_budget = energy_margin(rates) >= least_margin(rates.harvested_power)
    return serves_pu & keeps_budget & rates.feasible
