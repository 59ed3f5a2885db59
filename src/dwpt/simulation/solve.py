"""The public functions that work on given channels: `solve`, `score` and `fit_powers`."""

import contextlib
import functools
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, at
from dwpt.model.channels import Array, Channels, batch_shape, batched, chunked, number_array
from dwpt.model.design import PAPER_VARIABLES, joined, variables
from dwpt.model.features import system_features
from dwpt.model.given_design import GivenDesign, as_design
from dwpt.model.parameters import declared
from dwpt.model.result import Result, as_result
from dwpt.model.signal_model import SignalModel
from dwpt.model.solution import Solution, joined_solutions, solution_of
from dwpt.model.system import System
from dwpt.schemes.registry import SCHEMES, scheme_for
from dwpt.schemes.scheme import Scheme
from dwpt.simulation.given_draws import design_given_draws
from dwpt.simulation.paper_model import PAPER
from dwpt.simulation.scoring import Scoring, final_solution, fixed_conditions
from dwpt.unsupported import DEMAND_ARGUMENT, DEMAND_PER_DRAW, check_supported
from dwpt.user_code.calling import with_default_seeds
from dwpt.user_code.custom_model import CustomModel
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.returned_designs import proposal_of
from dwpt.user_code.seeding import are_borrowed, borrowed_generators

# A signal model as a user gives it: a function, "FILE.py:FUNCTION", or None for the paper's.
GivenModel = Callable[..., Any] | str | None

DEFAULT_SYSTEM = System()


def checked_system(system: System | None) -> System:
    """The system that a user passed, or the paper's for None."""
    if system is None:
        return DEFAULT_SYSTEM
    if not isinstance(system, System):
        raise InputError(f"system must be a dwpt.System, not {type(system).__name__}")
    if system.harvester_table and system.harvester != "table":
        warnings.warn("harvester_table has no effect without harvester: table", stacklevel=3)
    return system


def _checked_demands(given: ArrayLike, draws: int) -> Array:
    """A demand for each draw, as (draws,) in bit/s/Hz."""
    demands = number_array("min_pu_rate", given)
    if demands.shape != (draws,) or demands.dtype.kind not in "if":
        raise InputError(
            f"min_pu_rate must be one real number, or one for each of the {draws:,} draws, not "
            f"{demands.dtype} of shape {demands.shape}"
        )
    for extreme in (demands.min(), demands.max()):
        declared(System)["min_pu_rate"].checked("min_pu_rate", extreme.item())
    return demands.astype(float)


def _loaded_model(given: GivenModel, system: System) -> UserFunction | None:
    """A custom signal model, imported, so that a bad one stops the work before it starts."""
    if given is None:
        return None
    check_supported("signal_model", *system_features(system))
    with at("signal_model"), borrowed_generators():
        function = UserFunction.named(given)
        function.load()
    return function


@contextlib.contextmanager
def _model_by_chunk(
    function: UserFunction, channels: Channels
) -> Iterator[Iterator[tuple[SignalModel, slice, Channels]]]:
    """Cut the draws into chunks, each with the custom model and with its seeded channels."""
    # The ends of custom links are unknown here, so any such link might reach PR while ST is silent.
    # If a study's scheme is the caller, the study checks the model's entries against `measures`.
    listed = None if are_borrowed() else ()
    model = CustomModel(function, listed, has_other_path_to_pr=bool(channels.own_links))
    seeded = with_default_seeds(channels)
    with borrowed_generators():
        yield (
            (replace(model, is_checked=draws.start == 0), draws, seeded[draws])
            for draws in chunked(range(channels.draws), channels.antennas**2)
        )
    function.history.warnings.reissue()


def result_of(
    designed: Solution,
    channels: Channels,
    system: System,
    model: UserFunction | None = None,
    scheme: Scheme | None = None,
) -> Result:
    """Score some designs under a custom `model` or the paper's. `scheme` has made them, if any."""
    fits, is_built_in = (scheme.fit_powers, scheme.built_in) if scheme else (False, False)

    def scored(designs: Solution, signal_model: SignalModel, batch: Channels) -> Solution:
        scoring = Scoring(
            signal_model, fixed_conditions(batch, system), fit_powers=fits, is_built_in=is_built_in
        )
        return final_solution(designs, scoring)

    if model is None:
        final = scored(designed, PAPER, channels)
    else:
        with _model_by_chunk(model, channels) as chunks:
            parts = [scored(designed.of_draws(draws), each, batch) for each, draws, batch in chunks]
        final = joined_solutions(parts)
    return as_result(final, is_single=channels.g.ndim == 1)


@functools.cache
def _built_in_scheme(name: str) -> Scheme:
    """A built-in scheme without options. Iterative custom schemes ask for it in their loops."""
    return scheme_for(name, {})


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
    """Run a scheme on each draw, and score its designs.

    Parameters
    ----------
    channels : Channels
        One draw, with vectors (M,), or a batch, with arrays (draws, M).
    system : System, optional
        The powers, noises and demand. The default is the paper's system.
    scheme : str or callable, default "optimal"
        A built-in scheme: "optimal", "zf", "mrt", "robust", "optimal-sdr" or "robust-sdr". Or a
        custom scheme for single draws, as a function, "FILE.py:FUNCTION" or "FILE.m". An exception
        in a custom scheme fails that draw, and is logged to the "dwpt" logger.
    options : dict, optional
        Keyword arguments for the scheme.
    threads : int, optional
        The number of threads for a compiled built-in scheme, which does not change the results. The
        default is the environment variable DWPT_THREADS, or else all cores. Custom code always runs
        on one thread.
    min_pu_rate : float or array_like, optional
        The PU's demand in bit/s/Hz, in place of the system's. For "optimal", "zf" and "mrt" it may
        be an array (draws,).
    signal_model : callable or str, optional
        A custom signal model, which scores the designs in place of the paper's model.

    Returns
    -------
    Result
        The design, status, rates and powers of each draw.

    Examples
    --------
    >>> import dwpt
    >>> dwpt.solve(dwpt.draw_channels(100), dwpt.System(p_dest_dbm=40, min_pu_rate=2))
    Result(100 draws: 100 ok; mean su_rate 6.803 bit/s/Hz)
    """
    (draws, _), system, demands = batch_shape(channels), checked_system(system), None
    if isinstance(scheme, str) and scheme in SCHEMES and not options:
        ready = _built_in_scheme(scheme)
    else:
        ready = scheme_for(scheme, options or {})
    if min_pu_rate is not None:
        if signal_model is not None:
            check_supported(DEMAND_ARGUMENT, "signal_model")
        if np.ndim(min_pu_rate) == 0:
            system = replace(system, min_pu_rate=min_pu_rate)  # type: ignore[arg-type]
        else:
            check_supported(DEMAND_PER_DRAW, *ready.features, *system_features(system))
            demands = _checked_demands(min_pu_rate, draws)
    if model := _loaded_model(signal_model, system):
        ready = replace(ready, any_variables=True)
    if channels.estimate is not None:  # the scheme knows exactly the channels that it gets
        channels = channels.extended(estimate=None)
    designed = design_given_draws(ready, channels, system, threads, demands)
    return result_of(designed, channels, system, model, ready)


def score(
    channels: Channels,
    system: System,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    *,
    signal_model: GivenModel = None,
) -> Result:
    """Give any designs the statuses, rates and powers that `solve` would give them.

    If the channels carry an `estimate`, a receiver cancels only the estimated part of its own
    energy signal.

    Parameters
    ----------
    channels : Channels
        One draw, or a batch.
    system : System
        The powers, noises and demand.
    F : array_like, dict or Design
        The relay matrix, (M, M) or (draws, M, M). Or a whole design, in which case `w` and `rho`
        are left out. A draw has no design if its `rho` is NaN, or if all of its `F` is.
    w : array_like, optional
        The SU's beamformer, (M,) or (draws, M).
    rho : float or array_like, optional
        The power split, a number or (draws,).
    signal_model : callable or str, optional
        A custom signal model, in place of the paper's.

    Returns
    -------
    Result
        The design, status, rates and powers of each draw.

    Examples
    --------
    >>> import dwpt
    >>> channels, system = dwpt.draw_channels(100), dwpt.System(p_dest_dbm=40, min_pu_rate=2)
    >>> best = dwpt.solve(channels, system)
    >>> dwpt.score(channels, system, best.F, 2 * best.w, best.rho)
    Result(100 draws: 100 violated; mean su_rate 0 bit/s/Hz)
    """
    system = checked_system(system)
    check_supported(*system_features(system))
    batch = Channels(*batched(channels))
    # One draw's dict has no axis of draws. Its triple may have one, and is NaN as a batch's is.
    designed = solution_of(proposal_of(channels if isinstance(F, Mapping) else batch, F, w, rho))
    return result_of(designed, channels, system, _loaded_model(signal_model, system))


def fit_powers(
    channels: Channels,
    system: System,
    F: GivenDesign,
    w: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    *,
    signal_model: GivenModel = None,
) -> Any:
    """Scale F and w to the powers with the highest SU rate that meet every constraint.

    The directions of F and w, and the power split, stay as they are. In the paper's model, F gets
    the least power that serves the PU, and w gets the rest. Under a custom signal model, a search
    finds the two powers, which need not use the whole budget.

    Parameters
    ----------
    channels : Channels
        One draw, or a batch.
    system : System
        The powers, noises and demand. It must have no error radius.
    F : array_like, dict or Design
        The relay matrix, (M, M) or (draws, M, M). Or a whole design, in which case `w` and `rho`
        are left out.
    w : array_like, optional
        The SU's beamformer, (M,) or (draws, M).
    rho : float or array_like, optional
        The power split, a number or (draws,).
    signal_model : callable or str, optional
        A custom signal model, in place of the paper's.

    Returns
    -------
    tuple or dict
        ``(F, w, rho)``, all NaN in a draw where no powers meet the constraints. A dict, or a design
        with other variables, comes back as a dict.

    Examples
    --------
    >>> import dwpt
    >>> channels, system = dwpt.draw_channels(100), dwpt.System(p_dest_dbm=40, min_pu_rate=2)
    >>> best = dwpt.solve(channels, system)
    >>> F, w, rho = dwpt.fit_powers(channels, system, best.F, best.w, 0.5)
    >>> dwpt.score(channels, system, F, w, rho)
    Result(100 draws: 100 ok; mean su_rate 6.021 bit/s/Hz)
    """
    system, design = checked_system(system), as_design(channels, F, w, rho)
    model = _loaded_model(signal_model, system)
    check_supported("fit_powers", *system_features(system))
    if model is None:
        best = PAPER.fitted(channels, system, design)
    else:
        with _model_by_chunk(model, channels) as chunks:
            best = joined([each.fitted(batch, system, design[i]) for each, i, batch in chunks])
    shown = best if channels.g.ndim == 2 else best[0]
    if isinstance(F, Mapping) or set(variables(best)) != set(PAPER_VARIABLES):
        return {name: shown[name] for name in variables(best)}
    return shown.F, shown.w, shown.rho
