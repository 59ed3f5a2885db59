"""The public functions on designs: `solve`, `score` and `fit_powers`."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, at, logging_each_cause_once
from dwpt.model.channels import Array, Channels, batched, chunked, number_array
from dwpt.model.columns import FAILED, OK
from dwpt.model.design import PAPER_VARIABLES, Design, joined, variables
from dwpt.model.features import system_features
from dwpt.model.given_design import GivenDesign, as_design
from dwpt.model.parameters import declared
from dwpt.model.proposal import Proposal
from dwpt.model.result import Result, Scored, as_result, joined_reports
from dwpt.model.signal_model import SignalModel
from dwpt.model.system import DemandingSystem, System, constants
from dwpt.model.transmission import received_power
from dwpt.schemes.registry import check_antennas, scheme_for
from dwpt.schemes.scheme import Scheme
from dwpt.simulation import costs
from dwpt.simulation.paper_model import PAPER
from dwpt.simulation.status import scored
from dwpt.simulation.threads import in_order
from dwpt.unsupported import DEMAND_ARGUMENT, DEMAND_PER_DRAW, check_supported
from dwpt.user_code.custom_model import CustomModel
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.returned_designs import proposal_of
from dwpt.user_code.seeding import borrowed_generators

# A signal model as a user gives it: a function, "FILE.py:FUNCTION", or None for the paper's.
GivenModel = Callable[..., Any] | str | None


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


def _checked_demands(given: ArrayLike, channels: Channels, system: System, scheme: Scheme) -> Array:
    """A demand for each draw, as (draws,) in bit/s/Hz."""
    check_supported(DEMAND_PER_DRAW, *scheme.features, *system_features(system))
    demands = number_array("min_pu_rate", given)
    if demands.shape != (channels.draws,) or demands.dtype.kind not in "if":
        raise InputError(
            f"min_pu_rate must be one real number, or one for each of the {channels.draws:,} "
            f"draws, not {demands.dtype} of shape {demands.shape}"
        )
    for extreme in (demands.min(), demands.max()):
        declared(System)["min_pu_rate"].checked("min_pu_rate", extreme.item())
    return demands.astype(float)


def solved_chunks(
    scheme: Scheme,
    channels: Channels,
    system: System,
    threads: int | None,
    demands: Array | None = None,
) -> Iterator[Scored]:
    """The designs of all draws, a short chunk at a time, with their scores in the paper's model.

    If a model of the user's will score them, they have only a status, which says if they failed.
    """
    draws, antennas = batched(channels)[0].shape
    check_supported(*scheme.features, *system_features(system))
    check_antennas(scheme, antennas)
    scheme.load()
    if outside := beyond_the_table(channels, system):
        warnings.warn(outside[1], stacklevel=3)
    seconds = costs.seconds_a_draw(scheme, antennas, system)
    size, threads = costs.chunk_size_and_threads(scheme.compiled, draws, seconds, threads)

    def solved(chunk: slice) -> Scored:
        part = channels[chunk]
        here = system if demands is None else DemandingSystem(system, demands[chunk])
        proposal = scheme(part, here)
        if scheme.any_variables and not scheme.built_in:  # only the user's model can score it
            status = np.where(proposal.failed, FAILED, OK)
            return Scored(proposal.design, {"status": status}, proposal.reported)
        if scheme.fit_powers:
            proposal = proposal._replace(design=PAPER.fitted(part, here, proposal.design))
        return scored(PAPER, part, here, proposal)

    with logging_each_cause_once():
        chunks = costs.chunks(scheme, range(draws), antennas, size, threads)
        yield from in_order(solved, chunks, threads)


def _users_model(given: GivenModel, system: System) -> UserFunction | None:
    """The user's signal model, imported, so that a bad one stops the work before it starts."""
    if given is None:
        return None
    check_supported("signal_model", *system_features(system))
    with at("signal_model"), borrowed_generators():
        user = UserFunction.named(given)
        user.load()
    return user


def _in_chunks(
    user: UserFunction | None, channels: Channels
) -> Iterator[tuple[SignalModel, slice]]:
    """The draws in chunks, each with its signal model. The paper's takes them all at once."""
    if user is None:
        yield PAPER, slice(None)
        return
    for chunk in chunked(range(channels.draws), channels.antennas**2):
        yield CustomModel(user, seed=chunk.start, is_tested=chunk.start == 0), chunk


def _scored(
    user: UserFunction | None, channels: Channels, system: System, proposal: Proposal
) -> Result:
    """The result of any designs, under the user's signal model or else the paper's."""
    chunks = []
    with borrowed_generators() if user else contextlib.nullcontext():
        for model, chunk in _in_chunks(user, channels):
            reported = {name: values[chunk] for name, values in proposal.reported.items()}
            part = Proposal(proposal.design[chunk], proposal.failed[chunk], reported=reported)
            chunks.append(scored(model, channels[chunk], system, part))
    return as_result(channels, chunks)


def solve(
    channels: Channels,
    system: System | None = None,
    scheme: str | Callable[..., Any] = "optimal",
    options: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
    min_pu_rate: ArrayLike | None = None,
    signal_model: GivenModel = None,
) -> Result:
    """Design for each draw, and score the designs.

    `scheme` is the name of a built-in scheme, or your own function from one draw's channels and
    the system to (F, w, rho), to a dict of variables, or to None for outage. `options` go to the
    scheme as keyword arguments. An exception fails its draw, and is logged to the "dwpt" logger.
    The compiled schemes run on `threads` cores, by default all, with the same results for any
    number. `min_pu_rate` replaces the system's demand, and may have one for each draw.
    `signal_model` scores the designs in place of the paper's.
    """
    system, ready, demands = checked_system(system), scheme_for(scheme, options or {}), None
    if min_pu_rate is not None and signal_model is not None:
        check_supported(DEMAND_ARGUMENT, "signal_model")
    if min_pu_rate is not None and np.ndim(min_pu_rate) == 0:
        system = replace(system, min_pu_rate=min_pu_rate)  # type: ignore[arg-type]
    elif min_pu_rate is not None:
        demands = _checked_demands(min_pu_rate, channels, system, ready)
    user = _users_model(signal_model, system)
    ready = replace(ready, any_variables=user is not None)
    batched(channels)  # it raises unless they are channels
    channels = channels.extended(estimate=None)  # the scheme knows the very channels that it gets
    chunks = list(solved_chunks(ready, channels, system, threads, demands))
    if user is None:
        return as_result(channels, chunks)
    failed = np.concatenate([chunk.scores["status"] == FAILED for chunk in chunks])
    proposal = Proposal(joined([chunk.design for chunk in chunks]), failed)
    return _scored(user, channels, system, proposal._replace(reported=joined_reports(chunks)))


def score(
    channels: Channels,
    system: System,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    *,
    signal_model: GivenModel = None,
) -> Result:
    """Give any designs the statuses and rates of `solve`. They are shaped as for `evaluate`.

    A draw whose rho is NaN, or all of whose F is, has no design. If the channels carry an
    `estimate`, a receiver cancels only that part of its own energy signal.
    """
    system = checked_system(system)
    check_supported(*system_features(system))
    batch = Channels(*batched(channels))
    # One draw's dict has no axis of draws. Its triple may have one, and is NaN as a batch's is.
    proposal = proposal_of(channels if isinstance(F, Mapping) else batch, F, w, rho)
    return _scored(_users_model(signal_model, system), channels, system, proposal)


def fit_powers(
    channels: Channels,
    system: System,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    *,
    signal_model: GivenModel = None,
) -> Any:
    """(F, w, rho) with the same directions and split, but with other powers.

    F gets the least power that serves the PU, and w the rest. In the paper's model that gives the
    best SU rate. All are NaN for a draw where no powers serve the PU. A dict, or a design with
    other variables, comes back as a dict.
    """
    system, design = checked_system(system), as_design(channels, F, w, rho)
    user = _users_model(signal_model, system)
    check_supported("fit_powers", *system_features(system))
    if user is None:
        best: Design = PAPER.fitted(channels, system, design)
    else:
        with borrowed_generators():
            chunks = _in_chunks(user, channels)
            best = joined([each.fitted(channels[i], system, design[i]) for each, i in chunks])
    shown = best if channels.g.ndim == 2 else best[0]
    if isinstance(F, Mapping) or set(variables(best)) != set(PAPER_VARIABLES):
        return {name: shown[name] for name in variables(best)}
    return shown.F, shown.w, shown.rho
