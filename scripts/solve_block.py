"""Solve a run of channel draws at some points of a sweep, and store them as one block.

In each draw it selects a relay, has the scheme design for it, and scores that design by the paper's
model. A signal model of the user's scores it later, with the measures.
"""

from typing import TYPE_CHECKING

import numpy as np

from dwpt.model.columns import FAILED, UNSCORED, Columns
from dwpt.model.design import variables
from dwpt.pipeline.block_file import BlockWriter, scores_table
from dwpt.pipeline.block_job import BlockPlan, Entry, entries_of, given_channels
from dwpt.pipeline.job import running
from dwpt.schemes.paper_model import is_papers
from dwpt.study.simulation.designing import design_point
from dwpt.study.simulation.piece import Piece
from dwpt.study.simulation.point import SweepPoint
from dwpt.study.simulation.scoring import score_point
from dwpt.study.simulation.simulate import (
    load_schemes,
    pieces_of,
    region_demands,
    sharing_a_design,
    simulating,
)
from dwpt.study.simulation.solution import Solution

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

plan: BlockPlan = snakemake.params.plan


def paper_scores(point: SweepPoint, piece: Piece, designed: Solution, fit_powers: bool) -> Columns:
    """The designs' columns under the paper's model, or a mark if that cannot score them."""
    if is_papers(designed.design):
        return score_point(point.under_the_paper(fit_powers), piece, designed).columns
    marks = {UNSCORED + name: np.ones(piece.count, bool) for name in variables(designed.design)}
    return designed.columns | marks


with (
    running(snakemake) as job,
    job.writing_block(plan.code) as file,
    given_channels(snakemake.input.channels) as given,
    simulating(),
):
    block = BlockWriter(file, plan.points, plan.draws)

    # A point is stored as one entry. Only that of a rate region has many, which are numbered: one
    # for each of the PU's demands, from 0 to the most that the scheme can meet.
    entries: list[Entry] = []
    ready = load_schemes(list(plan.points.values()), plan.axis_options)
    for key, point in zip(plan.points, ready, strict=True):
        demands = region_demands(point, given) if point.demand_step else []
        block.write_demands(key, demands)
        entries += entries_of(key, point, demands)
    points = [entry.point for entry in entries]
    groups = sharing_a_design(points)

    failures = 0
    for piece in pieces_of(points, plan.draws, given):
        for group in groups:
            point = points[group[0]]
            designed = design_point(point, piece)
            for key, number, _ in (entries[index] for index in group):
                planned = plan.points[key]
                if planned.keeps_designs:
                    block.write_design(key, number, piece.draws, designed.design)
                for fit_powers in planned.stored_fittings:
                    scores = paper_scores(point, piece, designed, fit_powers)
                    block.write(key, number, scores_table(fit_powers), piece.draws, scores)
                    if fit_powers == planned.scheme.fit_powers:
                        failures += int((scores["failed"] | (scores.get("status") == FAILED)).sum())
            job.progress(piece.count * len(group))

    file.attrs["failed_throughout"] = failures == len(points) * len(plan.draws)
    file.attrs["failures"] = failures
