"""Solve a run of channel draws at some points of a sweep, and store them as one block.

In each draw it selects a relay, has the scheme design for it, and scores that design by the paper's
model. A signal model of the user's scores it later, with the measures.
"""

from typing import TYPE_CHECKING

import numpy as np

from dwpt.model.columns import FAILED, UNSCORED, Columns
from dwpt.model.design import is_papers, variables
from dwpt.pipeline.block_file import BlockWriter, scores_table
from dwpt.pipeline.block_job import BlockPlan, Entry, entries_of, given_channels
from dwpt.pipeline.job import running
from dwpt.simulation.chunk import Chunk
from dwpt.simulation.designing import design_point
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.scoring import score_point
from dwpt.simulation.simulate import (
    chunks_of,
    load_schemes,
    region_demands,
    sharing_a_design,
    simulating,
)
from dwpt.simulation.solution import Solution

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

plan: BlockPlan = snakemake.params.plan


def paper_scores(point: SweepPoint, chunk: Chunk, designed: Solution, fit_powers: bool) -> Columns:
    """The designs' columns under the paper's model, or a mark if that cannot score them."""
    if is_papers(designed.design):
        return score_point(point.under_the_paper(fit_powers), chunk, designed).columns
    marks = {UNSCORED + name: np.ones(chunk.count, bool) for name in variables(designed.design)}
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
    for chunk in chunks_of(points, plan.draws, given):
        for group in groups:
            point = points[group[0]]
            designed = design_point(point, chunk)
            for key, number, _ in (entries[index] for index in group):
                planned = plan.points[key]
                if planned.keeps_designs:
                    block.write_design(key, number, chunk.draws, designed.design)
                for fit_powers in planned.stored_fittings:
                    scores = paper_scores(point, chunk, designed, fit_powers)
                    block.write(key, number, scores_table(fit_powers), chunk.draws, scores)
                    if fit_powers == planned.scheme.fit_powers:
                        failures += int((scores["failed"] | (scores.get("status") == FAILED)).sum())
            job.progress(chunk.count * len(group))

    file.attrs["failed_throughout"] = failures == len(points) * len(plan.draws)
    file.attrs["failures"] = failures
