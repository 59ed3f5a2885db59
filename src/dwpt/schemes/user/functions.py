"""A user's own scheme: a plain function from one draw and the system to (F, w, rho), or None."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dwpt.errors import InputError, log
from dwpt.model.channels import Channels
from dwpt.model.design import Design, as_design
from dwpt.model.system import System
from dwpt.schemes.proposal import OneDesign, Proposal, blank, draw_by_draw, failing

UserScheme = Callable[..., Any]


def check_signature(function: UserScheme, name: str, options: Mapping[str, Any]) -> None:
    try:
        inspect.signature(function).bind("channels", "system", **options)
    except TypeError as error:
        raise InputError(
            f"scheme {name} must take (channels, system, **options): {error}"
        ) from None


def _parts(returned: Any) -> tuple[Any, Any, Any]:
    if not isinstance(returned, tuple | list) or len(returned) != 3:
        raise InputError(f"a scheme returns (F, w, rho) or None, not {returned!r}")
    return returned[0], returned[1], returned[2]


def checked_draw(one: Channels, returned: Any) -> OneDesign:
    """NaN in all three parts is an outage, as `fit_powers` gives it. In F alone it is a fault."""
    checked = as_design(one, *_parts(returned), any_real_rho=True)
    if np.isnan(checked.rho[0]):
        if np.isnan(checked.b).all() and np.isnan(returned[2]).all():
            return None
        raise InputError("F must be finite; an outage is None, or in MATLAB an empty F")
    return checked.A[0], checked.b[0], checked.rho[0]


def proposal_of(channels: Channels, F: Any, w: Any, rho: Any) -> Proposal:
    """Any batch of designs. NaN marks an outage; a draw that is only partly finite has failed."""
    design = as_design(channels, F, w, rho, any_real_rho=True, finite=False)
    whole = np.isfinite(design.A).all(axis=(1, 2)) & np.isfinite(design.b).all(axis=1)
    broken = ~np.isnan(design.rho) & ~(whole & np.isfinite(design.rho))
    for draw in np.flatnonzero(broken)[:1]:
        log.warning(
            "%d designs are not finite, and failed; the first is draw %d", broken.sum(), draw
        )
    return Proposal(replace(design, rho=np.where(broken, np.nan, design.rho)), broken)


def design_batch(
    function: UserScheme, channels: Channels, system: System, /, **options: Any
) -> Proposal:
    """Call the function once, on all the draws. An exception fails them all."""
    F, w, rho, failed = blank(channels.draws, channels.antennas)
    with failing(failed, slice(None)):
        if (returned := function(channels[:], system, **options)) is not None:
            return proposal_of(channels, *_parts(returned))
    return Proposal(Design(None, F, w, rho), failed)


def design(function: UserScheme, channels: Channels, system: System, /, **options: Any) -> Proposal:
    """Call the function on each draw. Whatever it returns, only the evaluator scores it."""

    def solve(draw: int) -> OneDesign:
        one = channels[draw]
        returned = function(one, system, **options)
        return None if returned is None else checked_draw(one, returned)

    return draw_by_draw(solve, channels.draws, channels.antennas)
