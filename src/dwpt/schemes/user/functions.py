"""The border with a user's functions. Copies go out, and what comes back is converted once."""

import copy
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dwpt.errors import InputError, log
from dwpt.model.channels import Array, Channels, complex_array
from dwpt.model.design import ROUNDING, Design, as_design
from dwpt.model.system import System
from dwpt.schemes.proposal import OneDesign, Proposal, SolverError, blank, draw_by_draw, failing
from dwpt.schemes.user.python_file import UserFunction

UserScheme = Callable[..., Any]
PARTS = ("F", "w", "rho")


def check_signature(function: UserScheme, name: str, options: Mapping[str, Any]) -> None:
    try:
        inspect.signature(function).bind("channels", "system", **options)
    except TypeError as error:
        raise InputError(
            f"scheme {name} must take (channels, system, **options): {error}"
        ) from None


def takes(function: UserScheme, option: str) -> bool:
    parameters = inspect.signature(function).parameters
    return option in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())


def _parts(returned: Any) -> list[Array]:
    is_several = isinstance(returned, tuple | list)
    if not is_several or len(returned) != 3 or any(part is None for part in returned):
        kinds = ", ".join(type(each).__name__ for each in (returned if is_several else [returned]))
        raise SolverError(f"a scheme returns (F, w, rho) or None, not ({kinds:.100})")
    return list(map(complex_array, PARTS, returned))


def checked_draw(one: Channels, returned: Any) -> OneDesign:
    """NaN in all three parts is an outage, as `fit_powers` gives it. In F alone it is a fault."""
    F, w, rho = _parts(returned)
    checked = as_design(one, F, w, rho, any_real_rho=True)
    if np.isnan(checked.rho[0]):
        if np.isnan(w).all() and np.isnan(rho).all():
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


def design_batch(function: UserScheme, channels: Channels, system: System) -> Proposal:
    """Call the function once, on all the draws. An exception fails them all."""
    F, w, rho, failed = blank(channels.draws, channels.antennas)
    with failing(failed, slice(None)):
        if (returned := function(channels[:], copy.copy(system))) is not None:
            parts = _parts(returned)
            for name, part, whole in zip(PARTS, parts, (F, w, rho), strict=True):
                is_shared = part.shape == whole.shape[1:] or (name == "rho" and part.size == 1)
                if not is_shared and part.shape[:1] != whole.shape[:1]:
                    raise InputError(f"{name} must have shape {whole.shape}, not {part.shape}")
            return proposal_of(channels, *parts)
    return Proposal(Design(None, F, w, rho), failed)


def design(function: UserScheme, channels: Channels, system: System) -> Proposal:
    """Call the function on each draw. Whatever it returns, only the evaluator scores it."""

    def solve(draw: int) -> OneDesign:
        one = channels[draw]
        returned = function(copy.copy(one), copy.copy(system))
        return None if returned is None else checked_draw(one, returned)

    return draw_by_draw(solve, channels.draws, channels.antennas)


def numbers_of(user: UserFunction, calls: Iterable[Any], shape: tuple[int, ...]) -> Array:
    """What a measure, a rule or a curve gives for each tuple of arguments: (calls, *shape).

    The numbers are real, or true and false. Unlike a scheme's, any fault here stops the work.
    """
    found = []
    with user.loaded() as function:
        for arguments in calls:
            try:
                returned = function(*copy.deepcopy(arguments))
            except (Exception, SystemExit) as error:
                log.info("%s raised:", user, exc_info=True)
                cause = " ".join(f"{type(error).__name__}: {error}".split())
                raise InputError(f"{user} raised {cause:.300}") from None
            values = complex_array(f"what {user} returns", returned)
            if returned is None or values.shape != shape:
                wanted = "one number" + " for each draw, as axis=1 gives" * len(shape)
                given = None if returned is None else f"shape {values.shape} in place of {shape}"
                raise InputError(f"{user} must return {wanted}, not {given}")
            if (abs(values.imag) > ROUNDING * abs(values.real)).any():
                raise InputError(f"{user} must return real numbers, not complex ones")
            is_flag = "bool" in str(getattr(returned, "dtype", "")) and not np.isnan(values).any()
            found.append(values.real > 0 if is_flag else values.real)
    return np.array(found)
