"""The two protocols: how the split ρ sets the relay's noise, its budget and the time to send.

Power splitting is the paper's protocol. Time switching is defined by this project: for a fraction
1 − ρ of the block, PT, PR and SR send energy. Then PT sends for ρ/2, with PR and SR silent, and ST
sends for ρ/2. `split_of` runs both on NumPy arrays and, compiled by numba, on scalars.
"""

from typing import Any, NamedTuple

import numpy as np

from dwpt.model.harvester import harvest
from dwpt.model.system import Constants


class Split(NamedTuple):
    """The quantities that follow from a split ρ. Powers are in mW."""

    rho: Any
    kept: Any  # the fraction of the received power that is forwarded: K = √kept F
    time: Any  # the fraction of the block for information: a rate is time · log2(1 + SINR)
    noise: Any  # n = σ_r² + σ_c²/kept
    budget: Any  # P, the most that ST may spend: (3)
    target: Any  # Γ, the SINR that meets the PU's demand


def split_of(rho: Any, rest: Any, received: Any, c: Constants) -> Split:
    """The `Split` at ρ. `rest` is 1 − ρ exactly, and `received` is the RF power at ST."""
    whole = 1.0 + 0.0 * rho
    if not c.time_switching:
        noise = c.noise_antenna + c.noise_circuit / rho
        budget = harvest(c.harvester, rest * received)
        return Split(rho, rho, whole, noise, budget, c.min_pu_sinr * whole)
    time = rho + 1e-100  # so that ρ = 0 gives the rate 0, and not 0 · ∞
    noise, budget = c.noise_antenna + c.noise_circuit, harvest(c.harvester, received)
    target = np.expm1(np.log1p(c.min_pu_sinr) / time)
    return Split(rho, whole, time, noise * whole, 2 * rest / time * budget, target)


def while_informing(c: Constants) -> Constants:
    """The constants while PT sends its message. Time switching then silences PR and SR."""
    return c._replace(p_pr=0.0, p_sr=0.0) if c.time_switching else c
