"""Call a custom selection rule, which gives one candidate relay's merit in each draw."""

from typing import Any

import numpy as np

from dwpt.errors import InputError, at
from dwpt.model.channels import Array, Channels
from dwpt.model.columns import Columns
from dwpt.model.system import System
from dwpt.user_code.calling import call_on_draws, real_numbers
from dwpt.user_code.loading import UserFunction


def custom_merit(
    rule: UserFunction, channels: Channels, system: System, position: Array, is_checked: bool
) -> Array:
    """The merit (draws,) of a candidate at this `position`, which is (draws, 2) in metres."""

    def read(returned: Any, channels: Channels) -> Columns:
        return {"merit": real_numbers(rule, returned, (channels.draws,))}

    with at("selection"):
        found = call_on_draws(rule, channels, system, position.__getitem__, read, is_checked)
        if np.isnan(found["merit"]).any():
            raise InputError(f"{rule} gives NaN; return -inf to rule a candidate out")
    return found["merit"].astype(float)
