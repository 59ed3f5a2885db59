"""Compute the final numbers of a series with custom code or `fit_powers`, as one block.

It takes some draws at some points of a sweep. It reads a slow scheme's designs from the blocks of
the rule solve_block, or runs a fast scheme itself. Then it fits, scores and measures the designs.
"""

from typing import TYPE_CHECKING

from dwpt.model.solution import Solution
from dwpt.pipeline.block_file import BlockIndex, BlockReader, BlockWriter
from dwpt.pipeline.block_job import BlockPlan, entries_of, given_channels
from dwpt.pipeline.job import running
from dwpt.simulation.chunk import Chunk
from dwpt.simulation.designing import design_point
from dwpt.simulation.simulate import chunks_of, load_scoring, simulate_chunk, simulating

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

plan: BlockPlan = snakemake.params.plan
designs: BlockIndex = snakemake.params.designs

with (
    running(snakemake) as job,
    job.writing_block(plan.code) as file,
    given_channels(snakemake.input.channels) as given,
    BlockReader(designs) as stored,
    simulating(),
):
    block = BlockWriter(file, plan.points, plan.draws)
    entries = entries_of(plan.points, lambda point: stored.demands(point.design_key), block)
    points = [entry.point for entry in entries]
    load_scoring(points)

    def designs_of(place: int, chunk: Chunk) -> Solution:
        key, number, point = entries[place]
        if plan.points[key].keeps_designs:
            return stored.solution(plan.points[key].design_key, number, chunk.draws)
        return design_point(point, chunk)

    for chunk in chunks_of(points, plan.draws, given, design_entries=stored.design_entries()):
        for outcome in simulate_chunk(points, chunk, designs_of):
            key, number, _ = entries[outcome.place]
            block.write_columns(key, number, chunk.draws, outcome.columns, outcome.warnings)
            job.progress(chunk.count)
    block.finish()
