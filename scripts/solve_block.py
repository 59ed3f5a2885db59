"""Solve a run of channel draws at some points of a sweep, and store them as one block.

In each draw it selects a relay, has the scheme design F, w and ρ, and scores that design.
"""

from typing import TYPE_CHECKING

from dwpt.model.columns import FAILED
from dwpt.pipeline.block_file import BlockWriter
from dwpt.pipeline.block_job import BlockPlan, Entry, entries_of, given_channels
from dwpt.pipeline.job import running
from dwpt.study.simulation.designing import solve_point
from dwpt.study.simulation.simulate import (
    load_schemes,
    pieces_of,
    region_demands,
    sharing_a_design,
    simulating,
)

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

plan: BlockPlan = snakemake.params.plan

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
            solution = solve_point(points[group[0]], piece)
            for key, number, _ in (entries[index] for index in group):
                block.write(key, number, "scores", piece.draws, solution.columns)
                if plan.points[key].keeps_designs:
                    block.write_design(key, number, piece.draws, solution.design)
                failures += int((solution.columns["status"] == FAILED).sum())
            job.progress(piece.count * len(group))

    file.attrs["failed_throughout"] = failures == len(points) * len(plan.draws)
    file.attrs["failures"] = failures
