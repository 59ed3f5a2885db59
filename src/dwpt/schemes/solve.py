"""The public functions on designs: `solve`, `score` and `fit_powers`."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, logging_each_cause_once
from dwpt.model.channels import Array, Channels, batched
from dwpt.model.evaluator import known_and_errors, received_power
from dwpt.model.factored import Factored, as_factored
from dwpt.model.fitting import fitted
from dwpt.model.system import System, constants
from dwpt.schemes import costs
from dwpt.schemes.registry import check_compatible, scheme_for
from dwpt.schemes.result import Result, Scored, as_result
from dwpt.schemes.scheme import Scheme
from dwpt.schemes.scoring import scores_of
from dwpt.schemes.threads import in_order
from dwpt.schemes.user.returned import proposal_of


def beyond_the_table(channels: Channels, system: System) -> tuple[float, str] | None:
    """The share of the draws whose power the harvester's table lacks, and a note that says so.

    It is None unless that share is over a tenth.
    """
    c = constants(system)
    if c.harvester.table is None:
        return None
    power, (first, last) = received_power(*batched(channels), c), c.harvester.table[0, [0, -1]]
    share, where = max(
        (np.mean(power > last), f"above the last row, {last:.4g} mW, where the output stays flat"),
        (np.mean(power < first), f"below the first row, {first:.4g} mW, where the output is 0"),
    )
    if share <= 0.1:
        return None
    return float(share), f"{share:.0%} of the draws lie outside harvester_table: {where}"


def checked_system(system: System | None) -> System:
    """The system that a user passed, or the paper's for None."""
    if not isinstance(system, System | None):
        raise InputError(f"system must be a dwpt.System, not {type(system).__name__}")
    if system and system.harvester_table and system.harvester != "table":
        warnings.warn("harvester_table has no effect without harvester: table", stacklevel=3)
    return system or System()


def solved_pieces(
    scheme: Scheme, channels: Channels, system: System, threads: int | None
) -> Iterator[Scored]:
    """The designs and scores of all draws, a short piece at a time."""
    draws, antennas = batched(channels)[0].shape
    check_compatible(scheme, antennas, system)
    scheme.load()
    if outside := beyond_the_table(channels, system):
        warnings.warn(outside[1], stacklevel=3)
    seconds = costs.seconds_a_draw(scheme, antennas, system)
    size, threads = costs.piece_size_and_threads(scheme.compiled, draws, seconds, threads)

    def solved(piece: slice) -> Scored:
        part = channels[piece]
        proposal = scheme(part, system)
        return Scored(proposal.design, scores_of(part, system, proposal), proposal.reported)

    with logging_each_cause_once():
        pieces = costs.pieces(scheme, range(draws), antennas, size, threads)
        yield from in_order(solved, pieces, threads)


def solve(
    channels: Channels,
    system: System | None = None,
    scheme: str | Callable[..., Any] = "optimal",
    options: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
) -> Result:
    """Design F, w and ρ for each draw, and score the designs.

    `scheme` is the name of a built-in scheme, or your own function from one draw's channels and
    the system to (F, w, rho), or to None for outage. `options` go to the scheme as keyword
    arguments. An exception fails its draw, and is logged to the "dwpt" logger. The compiled schemes
    run on `threads` cores, by default all, with the same results for any number.
    """
    pieces = solved_pieces(
        scheme_for(scheme, options or {}), channels, checked_system(system), threads
    )
    return as_result(channels, list(pieces))


def score(
    channels: Channels,
    system: System,
    F: ArrayLike | Factored,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
) -> Result:
    """Give any designs the statuses and rates of `solve`. They are shaped as for `evaluate`.

    A draw whose rho is NaN, or all of whose F is, is an outage. If the channels carry an
    `estimate`, a receiver cancels only that part of its own energy signal.
    """
    known, errors = known_and_errors(channels)
    known = Channels(*batched(known))
    proposal = proposal_of(known, F, w, rho)
    scores = scores_of(known, checked_system(system), proposal, *errors)
    return as_result(channels, [Scored(proposal.design, scores, {})])


def fit_powers(
    channels: Channels,
    system: System,
    F: ArrayLike | Factored,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
) -> tuple[Array, Array, Any]:
    """(F, w, rho) with the same directions and split, at the powers that give the best SU rate.

    All three are NaN for a draw where no powers serve the PU. CSI errors are not supported.
    """
    best = fitted(channels, checked_system(system), as_factored(channels, F, w, rho))
    parts = best.full_matrix(), best.expand(best.b), best.rho
    return parts if channels.g.ndim == 2 else (parts[0][0], parts[1][0], parts[2][0])
