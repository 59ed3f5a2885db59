"""What is recorded for each draw: named columns, of which every series has these."""

import numpy as np

from dwpt.model.channels import Array

Columns = dict[str, Array]

# Inside the package a status is always its code. Only what users get has the names.
STATUSES = ("ok", "outage", "violated", "failed")
OK, OUTAGE, VIOLATED, FAILED = range(4)

# What is recorded for each draw beside its status, with its unit.
QUANTITIES = {
    "su_rate": "bit/s/Hz",
    "pu_rate": "bit/s/Hz",
    "rho": "1",
    "relay_power": "mW",
    "spent_power": "mW",
    "harvested_power": "mW",
}
# The column of a number that a scheme reports has this in front of its name.
REPORTED = "reported "
# Designs that the paper's model cannot score have a column for each variable, named with this.
UNSCORED = "unscored "
# The type of a column of true and false in which a draw may have no value: 1, 0 or NaN. Any other
# column of a user's real numbers is float64.
OPTIONAL_BOOL = np.float32


def status_names(codes: Array) -> Array:
    """The words, such as "ok", for an array of status codes."""
    return np.array(STATUSES)[codes]


def reports_in(columns: Columns) -> Columns:
    """The columns that a scheme reported, under the names that it gave them."""
    return {
        name.removeprefix(REPORTED): values
        for name, values in columns.items()
        if name.startswith(REPORTED)
    }
