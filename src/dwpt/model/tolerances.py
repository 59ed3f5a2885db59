"""By how little a design may miss a constraint, and still be `ok`."""

from typing import Any

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.evaluator import rate
from dwpt.model.system import System

CONSTRAINT_TOLERANCE = 1e-6  # as a share of the PU's SINR, or of the budget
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
    """The least value of harvested less spent power that counts as keeping the budget, in mW."""
    return -CONSTRAINT_TOLERANCE * harvested - NOTHING
