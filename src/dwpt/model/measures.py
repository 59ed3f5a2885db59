"""What a figure can show. Each measure is one declaration."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import OK

Column = Callable[[str], Array]  # by its name


class Measure(NamedTuple):
    """Its `value` in each draw is by default the column of its name. NaN leaves a draw out."""

    label: str
    value: Callable[[Column], Array] | None = None
    is_share: bool = False  # of the draws, so each value is 0 or 1
    from_zero: bool = False  # a linear axis starts there


MEASURES = {
    "su_rate": Measure("SU rate (bit/s/Hz)", from_zero=True),
    "su_rate_served": Measure(
        "SU rate of served draws (bit/s/Hz)",
        lambda column: np.where(column("status") == OK, column("su_rate"), np.nan),
        from_zero=True,
    ),
    "outage": Measure(
        "PU outage probability", lambda column: column("status") != OK, True, from_zero=True
    ),
    "pu_rate": Measure("PU rate (bit/s/Hz)"),
    "rho": Measure(r"Power split $\rho$"),
    "relay_power": Measure("Relaying power (mW)"),
    "spent_power": Measure("Spent power (mW)"),
    "harvested_power": Measure("Harvested power (mW)"),
}
