"""The solving stage, at one point: select a relay, have the scheme design, and score that."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dwpt.cache import clock
from dwpt.errors import InputError, at
from dwpt.model.candidates import Candidate, RelayNumber, covering_radii
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES, REPORTED, VIOLATED, Columns
from dwpt.model.evaluator import evaluate
from dwpt.model.factored import Factored, joined
from dwpt.model.fitting import affordable
from dwpt.model.system import System, has_error_radius
from dwpt.schemes.proposal import Proposal
from dwpt.schemes.scoring import scores_of
from dwpt.schemes.user.calls import call, real_numbers
from dwpt.study.simulation.piece import FOR_RULE, FOR_SCHEME, Piece, with_own_parameters
from dwpt.study.simulation.point import SweepPoint

NO_RELAY = -1  # in the column `relay`, where a user's rule has ruled out every candidate


class Solution(NamedTuple):
    """The chosen design of each draw of a piece, and its columns, each (draws,).

    The columns are the status, the `QUANTITIES`, the times, and whichever apply of `relay`,
    `relay_x`, `relay_y`, `weight` and the numbers that the scheme reported.
    """

    columns: Columns
    design: Factored


def joined_columns(parts: list[Columns]) -> Columns:
    """The columns of consecutive runs of draws, with NaN where a run lacks one."""
    if len(parts) == 1:
        return parts[0]
    sizes = [len(next(iter(part.values()))) for part in parts]
    return {
        name: np.concatenate(
            [part.get(name, np.full(size, np.nan)) for part, size in zip(parts, sizes, strict=True)]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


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


def _design(point: SweepPoint, piece: Piece, number: RelayNumber) -> Solution:
    """The scheme's designs for a candidate, scored as if ST's knowledge were exact.

    Those scores are what the designs promise. `number` is the candidate's, or one for each draw.
    """
    relay = piece.candidate(point, number)
    known, seeds, listed = relay.known, None, point.listed
    if point.scheme.users_code:
        known = piece.with_own_links(known, point, listed, number)
        seeds = piece.seeds(point, FOR_SCHEME, number)

    designs, parts = [], []
    for run, system in _systems(point, relay):
        channels = known if run == slice(None) else known[run]
        if seeds is None:
            proposal = point.scheme(channels, system)
        else:
            proposal = point.scheme(
                channels, with_own_parameters(system, point, listed), seeds[run]
            )
        columns = scores_of(channels, system, proposal)
        columns["wall_seconds"] = np.asarray(proposal.seconds, np.float32)
        columns |= {REPORTED + name: values for name, values in proposal.reported.items()}
        designs.append(proposal.design)
        parts.append(columns)
    return Solution(joined_columns(parts), joined(designs))


def _in_truth(point: SweepPoint, piece: Piece, number: RelayNumber, promised: Solution) -> Solution:
    """A candidate's designs, scored on the true channels and the real system, with its columns.

    The evaluator takes the true channels as ST's estimates plus their errors.
    """
    relay, settings = piece.candidate(point, number), point.settings
    columns, design = dict(promised.columns), promised.design
    if point.assumed or settings.csi_error:
        errors = []
        # With a radius `eps` the worst error is scored. Without, it is the error of this draw, and
        # a design that would spend more than ST truly harvests is scaled down.
        if not has_error_radius(point.system):
            errors = [relay.true.h_p - relay.known.h_p, relay.true.h_s - relay.known.h_s]
            design = affordable(relay.known, point.system, design, *errors)
        proposal = Proposal(design, failed=columns["status"] == FAILED)
        columns |= scores_of(relay.known, point.system, proposal, *errors)
    if settings.candidates > 1 or settings.places_relays or settings.has_users_rule:
        columns["relay"] = np.broadcast_to(number, piece.count).astype(np.int16)
        columns["relay_x"], columns["relay_y"] = relay.position.T
    if relay.weight is not None:
        columns["weight"] = relay.weight
    return Solution(columns, design)


def _promised_merit(point: SweepPoint, relay: Candidate, promised: Solution) -> Array:
    """A candidate's merit under `best`, in four ranks that do not overlap.

    A failed solve is highest, so that the draw fails: the best candidate is then unknown. Designs
    that meet the constraints come next, by their rate. Those that may break one follow, by the
    rate that they would have with no error. An outage is lowest.
    """
    status = promised.columns["status"]
    merit = np.where(status == OK, promised.columns["su_rate"], -2.0)  # 0 or more, or else -2
    if (is_violated := status == VIOLATED).any():
        with np.errstate(all="ignore"):  # a draw with no design is NaN throughout
            nominal = evaluate(relay.known, point.assumed or point.system, promised.design)
        merit[is_violated] = -1 / (1 + np.nan_to_num(nominal.su_rate[is_violated]))  # -1 to 0
    merit[status == FAILED] = np.inf
    return merit


def _where(is_taken: Array, new: Solution, old: Solution) -> Solution:
    """The `new` solution in the draws where it `is_taken`, and the `old` one in the others."""

    def pick(ours: Array, theirs: Array) -> Array:
        return np.where(is_taken.reshape(-1, *(1,) * (ours.ndim - 1)), ours, theirs)

    unreported = np.full(len(is_taken), np.nan)
    columns = {
        name: pick(new.columns.get(name, unreported), old.columns.get(name, unreported))
        for name in old.columns | new.columns
    }
    ours, theirs = new.design, old.design
    U = None if ours.U is None or theirs.U is None else pick(ours.U, theirs.U)
    design = Factored(U, pick(ours.A, theirs.A), pick(ours.b, theirs.b), pick(ours.rho, theirs.rho))
    return Solution(columns, design)


def _best_of_all(point: SweepPoint, piece: Piece) -> Solution:
    """Solve every candidate, and keep in each draw the one that promises most."""

    def solved(number: int) -> tuple[Array, Solution]:
        promised = _design(point, piece, number)
        merit = _promised_merit(point, piece.candidate(point, number), promised)
        return merit, _in_truth(point, piece, number, promised)

    best_merit, best = solved(0)
    seconds = best.columns["wall_seconds"]
    for number in range(1, point.settings.candidates):
        merit, solution = solved(number)
        best = _where(merit > best_merit, solution, best)
        best_merit = np.maximum(merit, best_merit)
        seconds = seconds + solution.columns["wall_seconds"]
    return Solution(best.columns | {"wall_seconds": seconds}, best.design)


def _users_merits(point: SweepPoint, piece: Piece) -> Array:
    """What the user's rule gives each candidate in each draw: (K, draws)."""
    rule, listed = point.settings.selection, point.listed
    system = with_own_parameters(point.assumed or point.system, point, listed)
    merits = []
    for number in range(point.settings.candidates):
        relay = piece.candidate(point, number)
        known = piece.with_own_links(relay.known, point, listed, number)
        seed = int(piece.seeds(point, FOR_RULE, number)[0])
        with at("selection"), rule.loaded() as function:
            returned = call(rule, function, (known, system, relay.position), seed)
            merits.append(real_numbers(rule, returned, (piece.count,)))
            if np.isnan(merits[-1]).any():
                raise InputError(f"{rule} gives NaN; -inf rules a candidate out")
    return np.array(merits, float)


def _outages_like(solution: Solution) -> Solution:
    """A solution of the same draws in which no relay is chosen, so that each is an outage."""
    columns, design = dict(solution.columns), solution.design
    nothing = np.full(len(design.rho), np.nan)
    blank = [*QUANTITIES, "relay_x", "relay_y", *(n for n in columns if n.startswith(REPORTED))]
    columns |= dict.fromkeys(blank, nothing)
    columns["status"] = np.full_like(columns["status"], OUTAGE)
    columns["su_rate"] = np.zeros_like(nothing)
    columns["relay"] = np.full_like(columns["relay"], NO_RELAY)
    return Solution(columns, Factored(design.U, design.A * np.nan, design.b * np.nan, nothing))


def _chosen(point: SweepPoint, piece: Piece) -> Solution:
    """The solution for the candidate that the point's rule chooses. A tie goes to the first."""
    settings = point.settings

    def solved(number: RelayNumber) -> Solution:
        return _in_truth(point, piece, number, _design(point, piece, number))

    if settings.has_users_rule:
        merits = _users_merits(point, piece)
        solution = solved(merits.argmax(axis=0))
        is_ruled_out = merits.max(axis=0) == -np.inf
        if is_ruled_out.any():
            return _where(is_ruled_out, _outages_like(solution), solution)
        return solution
    if settings.candidates == 1:
        return solved(0)
    if settings.selection == "best":
        return _best_of_all(point, piece)
    return solved(np.argmax([piece.merit(point, k) for k in range(settings.candidates)], axis=0))


def solve_point(point: SweepPoint, piece: Piece) -> Solution:
    """The chosen relay's design and scores in each draw of a piece."""
    began = clock.processor()
    solution = _chosen(point, piece)
    seconds = (clock.processor() - began) / piece.count
    solution.columns["processor_seconds"] = np.full(piece.count, seconds, np.float32)
    return solution
