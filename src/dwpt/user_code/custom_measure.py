"""Call a custom measure: a function from (channels, system, result) to a number for each draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.errors import FunctionError, InputError, LackingError
from dwpt.model.channels import Array, Channels
from dwpt.model.columns import Columns, InOutage, with_outage_value
from dwpt.model.design import exists
from dwpt.model.result import Result
from dwpt.model.system import System
from dwpt.user_code.calling import call_on_draws, real_numbers
from dwpt.user_code.loading import UserFunction


@dataclass(frozen=True)
class CustomMeasure:
    """A measure, ready for one chunk of draws. Use it inside `borrowed_generators`."""

    user: UserFunction
    in_outage: InOutage  # its value in a draw that is an outage or violated
    seeds: Array  # (draws,), for its random numbers
    is_checked: bool  # whether to check that it treats each draw alone

    def _read(self, returned: Any, channels: Channels) -> Columns:
        return {"value": real_numbers(self.user, returned, (channels.draws,))}

    def __call__(self, channels: Channels, system: System, result: Result) -> Array:
        """The measure's value in each draw, as (draws,).

        If `in_outage` is a number or `omit`, the function gets only the draws that are `ok`.
        """
        is_ok, is_replaced = result.status == "ok", self.in_outage not in (None, "keep")
        # With no such draw it still gets the others, which shows the type of its values.
        draws = np.flatnonzero(is_ok) if is_replaced and is_ok.any() else np.arange(len(result))
        seeded = channels.extended(seeds=self.seeds)
        try:
            (given,) = call_on_draws(
                self.user, seeded, system, result.__getitem__, self._read, self.is_checked, draws
            ).values()
        except FunctionError as error:
            if is_replaced and not is_ok.any():
                given = np.zeros(len(draws), bool)
            elif isinstance(error, LackingError) and not exists(result.design).any():
                raise InputError(
                    f"{self.user} reads a variable of the design, but none of the {len(result):,} "
                    "draws in this call has a design that shows the variable's shape. Ask "
                    "hasattr(result.design, NAME) first, or give the measure `in_outage`"
                ) from None
            else:
                raise
        values = np.full(len(result), np.nan if given.dtype.kind == "f" else 0, given.dtype)
        values[draws] = given
        is_unserved = (result.status == "outage") | (result.status == "violated")
        values = with_outage_value(values, is_unserved, self.in_outage)
        if np.isinf(values).any():
            raise InputError(f"{self.user} gives infinity; return a number there, or NaN for none")
        return values
