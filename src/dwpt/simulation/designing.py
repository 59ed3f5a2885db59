"""Select a relay in each draw, and have the scheme design for it, at one point of a sweep.

A *point* is one series at one value of its axis, and a *chunk* is a run of draws that is worked on
at once. The relay is the secondary transmitter, ST, and a study may offer several *candidates* for
it in each draw. A selection rule picks one by its merit, except under `selection: best`, which
designs for all of them and compares the results.

A custom scheme or selection rule sees only those custom links and parameters that its series lists
under `uses`, which are `point.listed`.
"""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from dwpt import clock
from dwpt.model.candidates import RelayNumber, covering_radii
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, FROM_SCHEME, OK, OUTAGE, QUANTITIES, VIOLATED
from dwpt.model.design import clipped, dropped
from dwpt.model.solution import Solution, either_solution, joined_solutions
from dwpt.model.system import System
from dwpt.simulation.chunk import FOR_SCHEME, FOR_SELECTION, Chunk, with_own_parameters
from dwpt.simulation.conditions import believed_conditions, model_of
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.scoring import Scoring, final_solution, fixed_conditions, run_scheme
from dwpt.user_code.custom_selection import custom_merit
from dwpt.user_code.failures import describing_draws

NO_RELAY = -1  # in the column `relay`, where a custom selection rule has ruled out every candidate
# Under `best`, a higher rank wins. A failure ranks highest so that the whole draw fails, because
# the best candidate is then unknown.
RANKS = {OUTAGE: 0, VIOLATED: 1, OK: 2, FAILED: 3}
RANK_OF_STATUS = np.array([RANKS[code] for code in range(len(RANKS))])


def _systems_to_design_for(point: SweepPoint, position: Array) -> list[tuple[slice, System]]:
    """The system that the scheme designs for, in each run of draws over which it stays the same.

    There is usually one run. Under `eps_coverage`, the error radii follow the relay's `position`
    (draws, 2), which may differ in every draw.
    """
    system = point.assumed or point.system
    if point.settings.eps_coverage is None or point.propagation is None:
        return [(slice(0, len(position)), system)]
    moves = np.flatnonzero(np.diff(position, axis=0).any(axis=1)) + 1
    runs = []
    for first, last in itertools.pairwise([0, *moves, len(position)]):
        radii = covering_radii(point.propagation, point.settings, tuple(position[first]))
        runs.append((slice(first, last), replace(system, **radii)))  # type: ignore[arg-type]
    return runs


def design_for(point: SweepPoint, chunk: Chunk, relay: RelayNumber) -> Solution:
    """The scheme's designs for a candidate. `relay` is its number, or one number for each draw."""
    scheme, candidate = point.scheme, chunk.candidate(point, relay)
    known = candidate.known
    if not scheme.built_in:
        known = chunk.known_channels(point, relay, point.listed, FOR_SCHEME)
    # A custom scheme is checked by extra calls. A batch scheme could mix its draws in any job, so
    # each job checks its first chunk. For any other scheme, the chunk that has draw 0 is enough.
    is_checked = chunk.is_first if scheme.batch else chunk.draws.start == 0

    parts = []
    runs = _systems_to_design_for(point, candidate.position)
    for run, system in runs:
        channels = known if len(runs) == 1 else known[run]
        if not scheme.built_in:
            system = with_own_parameters(system, point, point.listed)
        with describing_draws(chunk.describer(point, relay, run.start)):
            parts.append(run_scheme(scheme, channels, system, is_checked and run.start == 0))

    solution, settings = joined_solutions(parts), point.settings
    if settings.candidates > 1 or settings.places_relays or settings.has_custom_selection:
        solution.columns["relay"] = np.broadcast_to(relay, chunk.count).astype(np.int16)
        solution.columns["relay_x"], solution.columns["relay_y"] = candidate.position.T
    if candidate.weight is not None:
        solution.columns["weight"] = candidate.weight
    return solution


def _expected_outcome(
    point: SweepPoint, chunk: Chunk, relay: int, designed: Solution
) -> tuple[Array, Array]:
    """The rank of the status, and the SU's rate, that ST expects from a candidate's designs.

    The designs are scored as if ST's beliefs were true. A violated design gets the rate that it
    would have without any channel error, so that such designs can be ranked too.
    """
    model = model_of(point, chunk)
    channels, system = believed_conditions(point, chunk, relay)
    parts = []
    runs = _systems_to_design_for(point, chunk.candidate(point, relay).position)
    for run, designed_for in runs:
        conditions = channels, system
        if point.settings.eps_coverage is not None:
            radii: dict[str, Any] = {"eps_p": designed_for.eps_p, "eps_s": designed_for.eps_s}
            conditions = channels[run], replace(system, **radii)
        scoring = Scoring(
            model,
            actual=fixed_conditions(*conditions),
            fit_powers=point.scheme.fit_powers,
            is_built_in=point.scheme.built_in,
        )
        parts.append(final_solution(designed.of_draws(run), scoring))
    expected = joined_solutions(parts)
    status = expected.columns["status"]
    rate = expected.columns["su_rate"]
    if (is_violated := status == VIOLATED).any():
        nominal = model.rates(channels, replace(system, eps_p=0, eps_s=0), clipped(expected.design))
        rate = np.where(is_violated, nominal.su_rate, rate)
    return RANK_OF_STATUS[status], np.nan_to_num(rate)


def _best_of_all(point: SweepPoint, chunk: Chunk) -> Solution:
    """Design for every candidate, and keep in each draw the one from which ST expects most."""
    best = design_for(point, chunk, 0)
    best_rank, best_rate = _expected_outcome(point, chunk, 0, best)
    seconds = best.columns["wall_seconds"]
    for relay in range(1, point.settings.candidates):
        designed = design_for(point, chunk, relay)
        rank, rate = _expected_outcome(point, chunk, relay, designed)
        is_better = (rank > best_rank) | ((rank == best_rank) & (rate > best_rate))
        best = either_solution(is_better, designed, best)
        best_rank, best_rate = np.maximum(rank, best_rank), np.where(is_better, rate, best_rate)
        seconds = seconds + designed.columns["wall_seconds"]
    return Solution(best.columns | {"wall_seconds": seconds}, best.design)


def _merit(point: SweepPoint, chunk: Chunk, relay: int) -> Array:
    """A candidate's merit (draws,) under the point's selection rule, built-in or custom."""
    if not point.settings.has_custom_selection:
        return chunk.merit(point, relay)
    return custom_merit(
        point.settings.selection,
        chunk.known_channels(point, relay, point.listed, FOR_SELECTION),
        with_own_parameters(point.assumed or point.system, point, point.listed),
        chunk.candidate(point, relay).position,
        is_checked=chunk.is_first,
    )


def _without_relay(solution: Solution, draws: Array) -> Solution:
    """The same solution, but with no relay and no design in the marked `draws`."""
    reported = [name for name in solution.columns if name.startswith(FROM_SCHEME)]
    blanks = dict.fromkeys([*QUANTITIES, "relay_x", "relay_y", *reported], np.nan)
    blanks |= {"status": OUTAGE, "su_rate": 0, "relay": NO_RELAY}
    blanks |= {"failed": False, "has_design": False}
    columns = {
        name: np.where(draws, blanks[name], values) if name in blanks else values
        for name, values in solution.columns.items()
    }
    return Solution(columns, dropped(solution.design, draws))


def _design_for_selected(point: SweepPoint, chunk: Chunk) -> Solution:
    """The designs for the candidates that the point selects. A tie goes to the first."""
    settings = point.settings
    if settings.candidates == 1 and not settings.has_custom_selection:
        return design_for(point, chunk, 0)
    if settings.selection == "best":
        return _best_of_all(point, chunk)
    merits = np.array([_merit(point, chunk, relay) for relay in range(settings.candidates)])
    solution = design_for(point, chunk, merits.argmax(axis=0))
    is_ruled_out = merits.max(axis=0) == -np.inf
    return _without_relay(solution, is_ruled_out) if is_ruled_out.any() else solution


def design_point(point: SweepPoint, chunk: Chunk) -> Solution:
    """The selected relay's design in each draw of a chunk, as the scheme gave it."""
    began = clock.processor()
    solution = _design_for_selected(point, chunk)
    seconds = (clock.processor() - began) / chunk.count
    solution.columns["processor_seconds"] = np.full(chunk.count, seconds, np.float32)
    return solution
