"""Call a custom scheme that is written in Python, on one draw at a time or on a batch."""

import copy
import inspect
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from dwpt import clock
from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, seeds_of
from dwpt.model.design import is_papers, no_design, refuse_variables, variables
from dwpt.model.proposal import Proposal
from dwpt.model.system import System
from dwpt.user_code.batch_independence import (
    NotRepeatableError,
    SchemeUnderTest,
    check_batch_scheme,
)
from dwpt.user_code.calling import BatchCall
from dwpt.user_code.dependencies import guard
from dwpt.user_code.failures import log_failure
from dwpt.user_code.independence import Values
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.repeatability import NOT_REPEATABLE, comparable
from dwpt.user_code.returned_designs import Returned, draw_by_draw, read_batch, split_returned


def check_signature(user: UserFunction, options: Mapping[str, Any]) -> None:
    """Raise unless the function takes channels, a system and these options."""
    try:
        inspect.signature(user.load()).bind("channels", "system", **options)
    except TypeError as error:
        raise InputError(
            f"scheme {user} must take (channels, system, **options): {error}"
        ) from None


def design_each(
    user: UserFunction,
    channels: Channels,
    system: System,
    options: Mapping[str, Any],
    any_variables: bool,
) -> Proposal:
    """Call the function once for each draw. An exception fails that draw.

    If the draws carry seeds, each call is seeded with its draw's.
    """
    seconds, seeds = np.full(channels.draws, np.nan), seeds_of(channels)
    generators = user.history.generators

    def solve(draw: int, one: Channels) -> Returned:
        own_channels, own_system = copy.copy(one), copy.copy(system)
        keywords = user.options_for_a_call(options)
        if seeds is not None:
            generators.restart(int(seeds[draw]))
        with guard.listening(user.sources):  # so that an unlisted file stops the very first call
            began = clock.wall()
            returned = scheme(own_channels, own_system, **keywords)
            seconds[draw] = clock.wall() - began
        return split_returned(returned)

    with user.loaded() as scheme:
        return draw_by_draw(solve, channels, any_variables)._replace(seconds=seconds)


def design_batch(
    user: UserFunction,
    channels: Channels,
    system: System,
    options: Mapping[str, Any],
    any_variables: bool,
    is_checked: bool,
) -> Proposal:
    """Call the function once for all draws, with the first one's seed. An exception fails them all.

    If it `is_checked`, a function that mixes its draws is refused.
    """
    count, history, is_repeatable = channels.draws, user.history, True
    with user.loaded() as function:
        batch = BatchCall(user, function, channels, system, read_batch, options=options)
        try:
            proposal = batch(np.arange(count))
        except (Exception, SystemExit) as error:
            log_failure(error, 0, count)
            nothing = no_design(count, channels.antennas)
            return Proposal(nothing, np.ones(count, bool), seconds=np.full(count, np.nan))
        proposal = proposal._replace(seconds=np.full(count, batch.seconds / count))
        if not (any_variables or is_papers(proposal.design)):
            refuse_variables(variables(proposal.design))

        def call_again(draws: Array, factor: float) -> Values:
            again = batch.attempt(draws, factor, batch.seed_of(0))
            return comparable(again) if again else {}

        if is_checked and history.seconds_left_to_check > 0:
            generators = history.generators
            is_random = bool(generators.recent) or generators.were_used()
            scheme = SchemeUnderTest(
                comparable(proposal), call_again, is_random, generators.progress
            )
            try:
                with history.checking():
                    check_batch_scheme(user, scheme)
            except NotRepeatableError:
                is_repeatable = False
    if not is_repeatable:
        warnings.warn(f"{user} {NOT_REPEATABLE}", stacklevel=1)
    return proposal
