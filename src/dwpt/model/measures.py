"""The built-in measures: what a figure's `y` can show, and how each follows from a draw."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import OK

ColumnReader = Callable[[str], Array]  # returns the stored column of that name, as (draws,)

# Weighted draws never fade deeper than a probability of about 1e-35, so they underestimate any
# probability near that. Below this one, only an upper bound is reported.
SMALLEST_PROBABILITY = 1e-30


class Measure(NamedTuple):
    """A number for each draw, whose mean or distribution a figure shows. None is ever negative."""

    label: str
    # Its value in each draw, where NaN leaves the draw out. By default, the column of its name.
    value: Callable[[ColumnReader], Array] | None = None
    is_probability: bool = False  # each value is 0 or 1, so the mean is a probability
    from_zero: bool = False  # a linear axis starts at 0
    maximum: float = math.inf  # no value can be higher


def _su_rate_served(column: ColumnReader) -> Array:
    """The SU rate of each draw in which the PU is served, and NaN in the others."""
    return np.where(column("status") == OK, column("su_rate"), np.nan)


def _outage(column: ColumnReader) -> Array:
    """Whether the PU goes unserved in each draw: there is no design, or it breaks a constraint."""
    return column("status") != OK


def _seconds(column: ColumnReader) -> Array:
    """The wall-clock time that each draw took."""
    return column("wall_seconds")


MEASURES = {
    "su_rate": Measure("SU rate (bit/s/Hz)", from_zero=True),
    "su_rate_served": Measure(
        "SU rate of served draws (bit/s/Hz)", _su_rate_served, from_zero=True
    ),
    "outage": Measure(
        "PU outage probability", _outage, is_probability=True, from_zero=True, maximum=1.0
    ),
    "pu_rate": Measure("PU rate (bit/s/Hz)"),
    "rho": Measure(r"Power split $\rho$", maximum=1.0),
    "relay_power": Measure("Relaying power (mW)"),
    "spent_power": Measure("Spent power (mW)"),
    "harvested_power": Measure("Harvested power (mW)"),
    "seconds": Measure("Time for one draw (s)", _seconds, from_zero=True),
}
