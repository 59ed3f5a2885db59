"""The one path of a point's draws: candidates, then select, design and score, into columns."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from dwpt.errors import InputError, at
from dwpt.model.candidates import Candidate, Draws, covering_radii
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, OK, VIOLATED, Columns
from dwpt.model.design import Design, joined
from dwpt.model.evaluator import evaluate
from dwpt.model.fitting import affordable
from dwpt.model.system import has_errors
from dwpt.schemes.proposal import Proposal
from dwpt.schemes.result import as_result
from dwpt.schemes.scoring import scores_of
from dwpt.schemes.user.functions import numbers_of
from dwpt.study.planning.plan import SweepPoint, Task


def _designed(task: Task, point: SweepPoint, relay: Candidate) -> tuple[Proposal, Columns]:
    """Design on what ST knows, and score that: it is what the designs promise."""
    solver = replace(task.solver, options=task.solver.options | point.options)
    known, system = relay.known, point.assumed or point.system
    if point.trial.eps_coverage is None or point.propagation is None:
        return (proposal := solver(known, system)), scores_of(known, system, proposal)
    # The radii follow the relay's position, and a scheme takes one system at a time.
    moves = np.flatnonzero(np.diff(relay.position, axis=0).any(axis=1)) + 1
    proposals, scores = [], []
    for first, last in itertools.pairwise([0, *moves, known.draws]):
        radii: Any = covering_radii(point.propagation, point.trial, relay.position[first])
        part, covered = known[first:last], replace(system, **radii)
        proposals.append(solver(part, covered))
        scores.append(scores_of(part, covered, proposals[-1]))
    failed = np.concatenate([each.failed for each in proposals])
    promised = {name: np.concatenate([each[name] for each in scores]) for name in scores[0]}
    return Proposal(joined([each.design for each in proposals]), failed), promised


def _in_truth(
    point: SweepPoint, relay: Candidate, design: Design, failed: Array
) -> tuple[Design, Columns]:
    """Score designs on the true channels and the real system, which may differ from ST's."""
    known, true, errors = relay.known, relay.true, list[Array]()
    if not has_errors(point.system):  # else the worst case is scored
        errors = [true.h_p - known.h_p, true.h_s - known.h_s]
        design = affordable(known, point.system, design, *errors)
    return design, scores_of(known, point.system, Proposal(design, failed), *errors)


def _outcome(task: Task, point: SweepPoint, draws: Draws, number: Any) -> tuple[Array, Columns]:
    """A candidate's merit under `best`, and its columns. `number` may differ from draw to draw."""
    relay = draws.candidate(point.propagation, point.trial, number)
    proposal, promised = _designed(task, point, relay)
    design, scores = proposal.design, promised
    if point.assumed or point.trial.csi_error:
        design, scores = _in_truth(point, relay, design, promised["status"] == FAILED)
    columns = dict(scores)
    for name, measure in task.measures.items():
        arguments = relay.true, point.system, as_result(relay.true, [(design, scores)])
        with at(f"measures.{name}"):
            (columns[name],) = numbers_of(measure, [arguments], draws.rows.shape)
            if np.isinf(columns[name]).any():
                raise InputError(
                    f"{measure} gives infinity; return a number there, or NaN for none"
                )
    if point.trial.relays or point.trial.places_relays:
        columns["relay"] = np.broadcast_to(number, draws.rows.shape).astype(np.int16)
        columns["relay_x"], columns["relay_y"] = relay.position.T
    merit = _promise(point, relay, proposal.design, promised)
    return merit, columns | ({} if relay.weight is None else {"weight": relay.weight})


def _merits(point: SweepPoint, draws: Draws) -> Any:
    """(K, draws), under a rule that solves nothing."""
    model: Any = point.propagation
    trial, numbers = point.trial, range(point.trial.count)
    if isinstance(trial.selection, str):
        return [draws.merit(model, trial, number) for number in numbers]
    relays = (draws.candidate(model, trial, number) for number in numbers)
    calls = ((each.known, point.assumed or point.system, each.position) for each in relays)
    with at("selection"):
        merits = numbers_of(trial.selection, calls, draws.rows.shape)
        if np.isnan(merits).any():
            raise InputError(f"{trial.selection} gives NaN; -inf rules a candidate out")
    return merits


def _promise(point: SweepPoint, relay: Candidate, design: Design, promised: Columns) -> Array:
    """The merit under `best`. If any candidate's solve failed, the best is unknown.

    Designs that may break a constraint come after those that cannot, by their rate with no error.
    """
    cases, hoped = [promised["status"] == code for code in (FAILED, OK, VIOLATED)], 0
    if cases[2].any():
        with np.errstate(all="ignore"):  # a draw with no design is NaN throughout
            hoped = evaluate(relay.known, point.assumed or point.system, design).su_rate
    return np.select(cases, [np.inf, promised["su_rate"], -1 / (1 + np.nan_to_num(hoped))], -2)


def solve_point(task: Task, point: SweepPoint, draws: Draws) -> Columns:
    """Each column of the chosen candidate, as (draws,). A tie goes to the first."""
    if point.trial.count == 1:
        return _outcome(task, point, draws, 0)[1]
    if point.trial.selection != "best":
        return _outcome(task, point, draws, np.argmax(_merits(point, draws), axis=0))[1]
    tried = [_outcome(task, point, draws, number) for number in range(point.trial.count)]
    chosen = np.argmax([merit for merit, _ in tried], axis=0), draws.rows
    return {name: np.array([each[name] for _, each in tried])[chosen] for name in tried[0][1]}
