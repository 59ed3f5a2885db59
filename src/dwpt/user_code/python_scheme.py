"""Call a user's scheme in Python. It gets copies, and what it returns is checked and converted."""

import copy
import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dwpt import clock
from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, complex_array
from dwpt.model.design import PAPER_VARIABLES, is_papers, no_design, refuse_variables, variables
from dwpt.model.proposal import Proposal
from dwpt.model.system import System
from dwpt.user_code.dependencies import guard
from dwpt.user_code.failures import failing
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.returned_designs import (
    Reports,
    Variables,
    draw_by_draw,
    proposal_of,
    split_returned,
)
from dwpt.user_code.seeding import seed_generators


def check_signature(user: UserFunction, options: Mapping[str, Any]) -> None:
    """Raise unless the function takes channels, a system and these options."""
    try:
        inspect.signature(user.load()).bind("channels", "system", **options)
    except TypeError as error:
        raise InputError(
            f"scheme {user} must take (channels, system, **options): {error}"
        ) from None


def _timed_call(
    function: Callable[..., Any],
    channels: Channels,
    system: System,
    options: Mapping[str, Any],
    seed: int | None,
    seconds: Array,
) -> Any:
    """What the function returns. Its wall time is shared out among the entries of `seconds`."""
    if seed is not None:
        seed_generators(seed)
    arguments, began = (channels, copy.copy(system)), clock.wall()
    returned = function(*arguments, **options)
    seconds[:] = (clock.wall() - began) / len(seconds)
    return returned


def _fresh(user: UserFunction, options: Mapping[str, Any]) -> Mapping[str, Any]:
    """The options for one call. A file's are plain data, but a program's may be live objects."""
    return copy.deepcopy(options) if user.file else options


def design_each(
    user: UserFunction,
    channels: Channels,
    system: System,
    options: Mapping[str, Any],
    seeds: Array | None,
    any_variables: bool,
) -> Proposal:
    """Call the function once for each draw. An exception fails that draw."""
    reports, seconds = Reports(channels.draws), np.full(channels.draws, np.nan)

    def solve(draw: int, one: Channels) -> Variables | None:
        seed = None if seeds is None else int(seeds[draw])
        arguments = copy.copy(one), system, _fresh(user, options)
        with guard.listening(user.sources):  # so that an unlisted file stops the very first call
            returned = _timed_call(function, *arguments, seed, seconds[draw : draw + 1])
        design, report = split_returned(returned)
        reports.add(report, slice(draw, draw + 1))
        return design

    with user.loaded() as function:
        proposal = draw_by_draw(solve, channels, any_variables)
    return proposal._replace(reported=reports.columns, seconds=seconds)


def _check_draws_first(given: Variables, draws: int, M: int) -> None:
    """Raise unless a batch's F, w and ρ each serve all draws, or have those as their first axis."""
    for name, one in zip(PAPER_VARIABLES, ((M, M), (M,), ()), strict=True):
        values = given.get(name)
        if values is not None:
            shape = (
                tuple(values.shape)
                if hasattr(values, "shape")
                else complex_array(name, values).shape
            )
            is_shared = shape == one or (name == "rho" and math.prod(shape) == 1)
            if not is_shared and shape[:1] != (draws,):
                raise InputError(f"{name} must have shape {(draws, *one)}, not {shape}")


def design_batch(
    user: UserFunction,
    channels: Channels,
    system: System,
    options: Mapping[str, Any],
    seeds: Array | None,
    any_variables: bool,
) -> Proposal:
    """Call the function once for all draws, seeded by the first. An exception fails them all."""
    draws, M = channels.draws, channels.antennas
    reports, seconds, failed = Reports(draws), np.full(draws, np.nan), np.zeros(draws, bool)
    seed = None if seeds is None else int(seeds[0])
    with user.loaded() as function, failing(failed, slice(None)):
        returned = _timed_call(function, channels[:], system, _fresh(user, options), seed, seconds)
        given, report = split_returned(returned)
        del returned  # F may be large, and the design will have a copy
        reports.add(report, slice(0, draws))
        if given is not None:
            _check_draws_first(given, draws, M)
            proposal = proposal_of(channels, given)
            if not (any_variables or is_papers(proposal.design)):
                refuse_variables(variables(proposal.design))
            return proposal._replace(reported=reports.columns, seconds=seconds)
    return Proposal(no_design(draws, M), failed, reported=reports.columns, seconds=seconds)
