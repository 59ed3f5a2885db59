"""The energy harvester's usable output power as a function of its RF input power, in mW.

These functions run both on NumPy arrays and, compiled by numba, on scalars.
"""

import functools
from typing import Any, NamedTuple

import numpy as np


class Harvester(NamedTuple):
    """The linear harvester of (3), a logistic one that saturates, or a measured table."""

    logistic: bool
    efficiency: float  # ξ
    saturation: float  # mW
    steepness: float  # 1/mW
    midpoint: float  # mW
    table: Any = None  # (2, rows): inputs, and outputs that never fall


def tabulated(table: Any, power: Any, otherwise: Any) -> Any:
    """Interpolate a table: linear between its rows, 0 below the first, and flat above the last."""
    if table is None:
        return otherwise
    return np.interp(power, table[0], table[1]) * (power >= table[0, 0])


def harvest(harvester: Harvester, power: Any) -> Any:
    """The harvested power at an RF input `power`.

    Logistic: the sigmoid S / (1 + exp(−a (P − b))), shifted and scaled to give 0 at P = 0 and
    still saturate at S. That is S (1 − exp(−a P)) / (1 + exp(−a (P − b))).
    """
    if not harvester.logistic:
        return tabulated(harvester.table, power, harvester.efficiency * power)
    a, b = harvester.steepness, harvester.midpoint
    sigmoid = np.exp(-np.logaddexp(0.0, -a * (power - b)))
    return -harvester.saturation * np.expm1(-a * power) * sigmoid


def harvest_slopes(harvester: Harvester, power: float) -> tuple[float, float]:
    """The first and second derivatives of `harvest` in `power`. A table is not supported."""
    if not harvester.logistic:
        return harvester.efficiency, 0.0
    a, b = harvester.steepness, harvester.midpoint
    sigmoid = np.exp(-np.logaddexp(0.0, -a * (power - b)))
    slope = harvester.saturation * (1 + np.exp(-a * b)) * a * sigmoid * (1 - sigmoid)
    return slope, slope * a * (1 - 2 * sigmoid)


@functools.lru_cache
def peak_efficiency(logistic: Harvester) -> float:
    """The largest ratio of output to input, which lies at 0 or just past the midpoint."""
    power = logistic.midpoint + np.geomspace(1e-4, 100, 2000) / logistic.steepness
    return float(max(harvest_slopes(logistic, 0.0)[0], np.max(harvest(logistic, power) / power)))
