"""A user's own scheme: a plain function from one draw and the system to (F, w, rho), or None."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Channels
from dwpt.model.design import as_design
from dwpt.model.system import System
from dwpt.schemes.proposal import OneDesign, Proposal, draw_by_draw

UserScheme = Callable[..., Any]


def check_signature(function: UserScheme, name: str, options: Mapping[str, Any]) -> None:
    try:
        inspect.signature(function).bind("channels", "system", **options)
    except TypeError as error:
        raise InputError(
            f"scheme {name} must take (channels, system, **options): {error}"
        ) from None


def design(function: UserScheme, channels: Channels, system: System, /, **options: Any) -> Proposal:
    """Call the function on each draw. Whatever it returns, only the evaluator scores it."""

    def solve(draw: int) -> OneDesign:
        one = channels[draw]
        returned = function(one, system, **options)
        if returned is None:
            return None
        if not isinstance(returned, tuple | list) or len(returned) != 3:
            raise InputError(f"a scheme returns (F, w, rho) or None, not {returned!r}")
        checked = as_design(one, returned[0], returned[1], returned[2], any_real_rho=True)
        if np.isnan(checked.rho[0]):
            raise InputError("F must be finite, and rho too; return None for an outage")
        return checked.A[0], checked.b[0], checked.rho[0]

    return draw_by_draw(solve, channels.draws, channels.antennas)
