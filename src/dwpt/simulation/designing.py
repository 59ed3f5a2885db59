"""The designing stage, at one point: select a relay, and have the scheme design for it.

A *chunk* is a run of draws that is worked on at once.
"""

import itertools
from dataclasses import replace

import numpy as np

from dwpt import clock
from dwpt.errors import InputError, at
from dwpt.model.candidates import Candidate, RelayNumber, covering_radii
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES, REPORTED, VIOLATED
from dwpt.model.design import clipped, dropped
from dwpt.model.proposal import Proposal
from dwpt.model.system import System
from dwpt.simulation.chunk import FOR_RULE, FOR_SCHEME, Chunk, with_own_parameters
from dwpt.simulation.paper_model import PAPER
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.scoring import as_known, model_of, with_fitted_powers
from dwpt.simulation.solution import Solution, either_solution, joined_solutions
from dwpt.simulation.status import scored
from dwpt.user_code.calling import call, real_numbers

NO_RELAY = -1  # in the column `relay`, where a user's rule has ruled out every candidate
# Under `best`, the statuses from the least to the most preferred. A failure comes last, so that the
# draw fails: the best candidate is then unknown.
RANK_OF_STATUS = np.argsort([OUTAGE, VIOLATED, OK, FAILED])


def _systems(point: SweepPoint, relay: Candidate) -> list[tuple[slice, System]]:
    """The system that the scheme designs for, in each run of draws over which it stays the same.

    Under `eps_coverage` the radii follow the relay's position, which may differ in every draw.
    """
    system = point.assumed or point.system
    if point.settings.eps_coverage is None or point.propagation is None:
        return [(slice(None), system)]
    moves = np.flatnonzero(np.diff(relay.position, axis=0).any(axis=1)) + 1
    runs = []
    for first, last in itertools.pairwise([0, *moves, len(relay.position)]):
        radii = covering_radii(point.propagation, point.settings, tuple(relay.position[first]))
        runs.append((slice(first, last), replace(system, **radii)))  # type: ignore[arg-type]
    return runs


def _design(point: SweepPoint, chunk: Chunk, number: RelayNumber) -> Solution:
    """The scheme's designs for a candidate. `number` is the candidate's, or one for each draw.

    Our own schemes promise to meet the paper's constraints. So their designs are scored at once,
    as if ST's knowledge were exact, and one that breaks the promise has failed.
    """
    relay = chunk.candidate(point, number)
    known, seeds, listed = relay.known, None, point.listed
    if point.scheme.users_code:
        known = chunk.with_own_links(known, point, listed, number)
        seeds = chunk.seeds(point, FOR_SCHEME, number)

    parts = []
    for run, system in _systems(point, relay):
        channels = known if run == slice(None) else known[run]
        if seeds is None:  # the scheme is one of ours
            proposal = point.scheme(channels, system)
            columns = scored(PAPER, channels, system, proposal).scores
            columns["failed"] = columns["status"] == FAILED
        else:
            visible = with_own_parameters(system, point, listed)
            proposal = point.scheme(channels, visible, seeds[run])
            columns = {"failed": proposal.failed}
        columns["wall_seconds"] = np.asarray(proposal.seconds, np.float32)
        columns |= {REPORTED + name: values for name, values in proposal.reported.items()}
        parts.append(Solution(columns, proposal.design))

    solution, settings = joined_solutions(parts), point.settings
    if settings.candidates > 1 or settings.places_relays or settings.has_users_rule:
        solution.columns["relay"] = np.broadcast_to(number, chunk.count).astype(np.int16)
        solution.columns["relay_x"], solution.columns["relay_y"] = relay.position.T
    if relay.weight is not None:
        solution.columns["weight"] = relay.weight
    return solution


def _merit(point: SweepPoint, chunk: Chunk, number: int, designed: Solution) -> tuple[Array, Array]:
    """What ST expects of a candidate's designs: the rank of their status, and then the SU's rate.

    A design that may break a constraint has the rate that it would have with no error.
    """
    model, (known, system) = model_of(point, chunk, number), as_known(point, chunk, number)
    design = with_fitted_powers(point, chunk, number, designed.design)
    if point.scheme.built_in and not (point.signal_model or point.scheme.fit_powers):
        status, rate = designed.columns["status"], designed.columns["su_rate"]
    else:
        expected = []
        for run, designed_for in _systems(point, chunk.candidate(point, number)):
            proposal = Proposal(design[run], designed.columns["failed"][run])
            here = replace(system, eps_p=designed_for.eps_p, eps_s=designed_for.eps_s)
            expected.append(scored(model, known[run], here, proposal).scores)
        status, rate = (
            np.concatenate([x[name] for x in expected]) for name in ("status", "su_rate")
        )
    if (is_violated := status == VIOLATED).any():
        nominal = model.rates(known, replace(system, eps_p=0, eps_s=0), clipped(design))
        rate = np.where(is_violated, nominal.su_rate, rate)
    return RANK_OF_STATUS[status], np.nan_to_num(rate)


def _best_of_all(point: SweepPoint, chunk: Chunk) -> Solution:
    """Design for every candidate, and keep in each draw the one of which ST expects most."""
    best = _design(point, chunk, 0)
    best_rank, best_rate = _merit(point, chunk, 0, best)
    seconds = best.columns["wall_seconds"]
    for number in range(1, point.settings.candidates):
        designed = _design(point, chunk, number)
        rank, rate = _merit(point, chunk, number, designed)
        is_better = (rank > best_rank) | ((rank == best_rank) & (rate > best_rate))
        best = either_solution(is_better, designed, best)
        best_rank, best_rate = np.maximum(rank, best_rank), np.where(is_better, rate, best_rate)
        seconds = seconds + designed.columns["wall_seconds"]
    return Solution(best.columns | {"wall_seconds": seconds}, best.design)


def _users_merits(point: SweepPoint, chunk: Chunk) -> Array:
    """What the user's rule gives each candidate in each draw: (K, draws)."""
    rule, listed = point.settings.selection, point.listed
    system = with_own_parameters(point.assumed or point.system, point, listed)
    merits = []
    for number in range(point.settings.candidates):
        relay = chunk.candidate(point, number)
        known = chunk.with_own_links(relay.known, point, listed, number)
        seed = int(chunk.seeds(point, FOR_RULE, number)[0])
        with at("selection"), rule.loaded() as function:
            returned = call(rule, function, (known, system, relay.position), seed)
            merits.append(real_numbers(rule, returned, (chunk.count,)))
            if np.isnan(merits[-1]).any():
                raise InputError(f"{rule} gives NaN; -inf rules a candidate out")
    return np.array(merits, float)


def _without_relay(solution: Solution, draws: Array) -> Solution:
    """The same solution, but with no relay and no design in the marked `draws`."""
    reported = [name for name in solution.columns if name.startswith(REPORTED)]
    blanks = dict.fromkeys([*QUANTITIES, "relay_x", "relay_y", *reported], np.nan)
    blanks |= {"status": OUTAGE, "su_rate": 0, "relay": NO_RELAY, "failed": False}
    columns = {
        name: np.where(draws, blanks[name], values) if name in blanks else values
        for name, values in solution.columns.items()
    }
    return Solution(columns, dropped(solution.design, draws))


def _chosen(point: SweepPoint, chunk: Chunk) -> Solution:
    """The solution for the candidate that the point's rule chooses. A tie goes to the first."""
    settings = point.settings
    if settings.has_users_rule:
        merits = _users_merits(point, chunk)
        solution = _design(point, chunk, merits.argmax(axis=0))
        return _without_relay(solution, merits.max(axis=0) == -np.inf)
    if settings.candidates == 1:
        return _design(point, chunk, 0)
    if settings.selection == "best":
        return _best_of_all(point, chunk)
    merits = np.array([chunk.merit(point, k) for k in range(settings.candidates)])
    return _design(point, chunk, merits.argmax(axis=0))


def design_point(point: SweepPoint, chunk: Chunk) -> Solution:
    """The chosen relay's design in each draw of a chunk, as the scheme gave it."""
    began = clock.processor()
    solution = _chosen(point, chunk)
    seconds = (clock.processor() - began) / chunk.count
    solution.columns["processor_seconds"] = np.full(chunk.count, seconds, np.float32)
    return solution
