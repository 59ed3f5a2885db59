"""The energy harvester: RF power in, usable power out, both in mW.

These functions run as they are on NumPy arrays, and compiled on scalars.
"""

import functools
from typing import Any, NamedTuple

import numpy as np


class Harvester(NamedTuple):
    """The linear harvester of (3), or a logistic one that saturates."""

    logistic: bool
    efficiency: float  # ξ
    saturation: float  # mW
    steepness: float  # 1/mW
    midpoint: float  # mW


def harvest(harvester: Harvester, power: Any) -> Any:
    """The harvested power at an RF input `power`.

    Logistic: the sigmoid S / (1 + exp(−a (P − b))), shifted and scaled to give 0 at P = 0 and
    still saturate at S. That is S (1 − exp(−a P)) / (1 + exp(−a (P − b))).
    """
    if not harvester.logistic:
        return harvester.efficiency * power
    a, b = harvester.steepness, harvester.midpoint
    sigmoid = np.exp(-np.logaddexp(0.0, -a * (power - b)))
    return -harvester.saturation * np.expm1(-a * power) * sigmoid


def harvest_slopes(harvester: Harvester, power: float) -> tuple[float, float]:
    """The first and second derivatives of `harvest` in `power`."""
    if not harvester.logistic:
        return harvester.efficiency, 0.0
    a, b = harvester.steepness, harvester.midpoint
    sigmoid = np.exp(-np.logaddexp(0.0, -a * (power - b)))
    slope = harvester.saturation * (1 + np.exp(-a * b)) * a * sigmoid * (1 - sigmoid)
    return slope, slope * a * (1 - 2 * sigmoid)


@functools.lru_cache
def peak_efficiency(harvester: Harvester) -> float:
    """The largest ratio of output to input. The logistic one peaks at 0, or just past b."""
    if not harvester.logistic:
        return harvester.efficiency
    power = harvester.midpoint + np.geomspace(1e-4, 100, 2000) / harvester.steepness
    return float(max(harvest_slopes(harvester, 0.0)[0], np.max(harvest(harvester, power) / power)))
