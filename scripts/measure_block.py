"""Apply the user's signal model and measures to a run of draws at some points, as one block."""

from typing import TYPE_CHECKING

from dwpt.pipeline.block_file import BlockIndex, BlockReader, BlockWriter
from dwpt.pipeline.block_job import BlockPlan, Entry, entries_of, given_channels
from dwpt.pipeline.job import running
from dwpt.simulation.chunk import Chunk
from dwpt.simulation.designing import design_point
from dwpt.simulation.measuring import load_scoring, scored_and_measured
from dwpt.simulation.simulate import (
    chunks_of,
    sharing_a_design,
    simulating,
)
from dwpt.simulation.solution import Solution

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

plan: BlockPlan = snakemake.params.plan
designs: BlockIndex = snakemake.params.designs


def solution_of(entry: Entry, chunk: Chunk, stored: BlockReader) -> Solution:
    """The designs to measure: a slow scheme's are read, and a quick scheme finds its own again."""
    planned = plan.points[entry.key]
    if planned.keeps_designs:
        return stored.solution(planned, entry.number, chunk.draws)
    return design_point(entry.point, chunk)


with (
    running(snakemake) as job,
    job.writing_block(plan.code) as file,
    given_channels(snakemake.input.channels) as given,
    BlockReader(designs) as stored,
    simulating(),
):
    block = BlockWriter(file, plan.points, plan.draws)

    # A point is stored as one entry. Only that of a rate region has one for each of its demands.
    entries: list[Entry] = []
    for key, point in plan.points.items():
        demands = stored.demands(point.design_key) if point.demand_step else []
        entries += entries_of(key, point, demands)
    points = [entry.point for entry in entries]
    groups = [[entries[index] for index in group] for group in sharing_a_design(points)]
    load_scoring(points)

    for chunk in chunks_of(points, plan.draws, given, measuring=True):
        for group in groups:
            designed, alike = solution_of(group[0], chunk, stored), [each.point for each in group]
            for place, scores, measures in scored_and_measured(alike, chunk, designed):
                key, number, point = group[place]
                if point.signal_model:
                    block.write(key, number, "scores", chunk.draws, scores)
                if point.measures:
                    block.write(key, number, "measures", chunk.draws, measures)
            job.progress(chunk.count * len(group))
