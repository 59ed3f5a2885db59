"""Run a scheme on some draws at some points of a sweep, and store the outcome as one block.

For a series without custom code, the block holds its final numbers. For a slow scheme it also holds
the designs, so that the rule measure_block can score and measure them without running it again.
"""

from typing import TYPE_CHECKING

from dwpt.model.columns import Columns
from dwpt.model.solution import Solution
from dwpt.pipeline.block_file import BlockWriter
from dwpt.pipeline.block_job import BlockPlan, entries_of, given_channels
from dwpt.pipeline.job import running
from dwpt.simulation.chunk import Chunk
from dwpt.simulation.designing import design_point
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.region import region_demands
from dwpt.simulation.simulate import (
    chunks_of,
    final_columns,
    load_schemes,
    sample_design_entries,
    simulate_chunk,
    simulating,
)

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

plan: BlockPlan = snakemake.params.plan


def columns_to_store(point: SweepPoint, chunk: Chunk, designed: Solution) -> Columns:
    """The final columns of a design that no custom code decides, and else the scheme's own.

    Series that differ only in their scoring share this block. So it is scored for the one among
    them that has no measure, no custom signal model and no `fit_powers`.
    """
    if point.design_functions:
        return designed.columns
    return final_columns(point.with_plain_scoring(), chunk, designed)


with (
    running(snakemake) as job,
    job.writing_block(plan.code) as file,
    given_channels(snakemake.input.channels) as given,
    simulating(),
):
    block = BlockWriter(file, plan.points, plan.draws)
    loaded = load_schemes(list(plan.points.values()), plan.axis_options)
    entries = entries_of(
        dict(zip(plan.points, loaded, strict=True)),
        lambda point: region_demands(point, given),
        block,
    )
    points = [entry.point for entry in entries]

    def designs_of(place: int, chunk: Chunk) -> Solution:
        return design_point(points[place], chunk)

    size = sample_design_entries(points, plan.draws, given)
    for chunk in chunks_of(points, plan.draws, given, design_entries=size):
        for outcome in simulate_chunk(points, chunk, designs_of, columns_to_store):
            key, number, _ = entries[outcome.place]
            block.write_columns(key, number, chunk.draws, outcome.columns, outcome.warnings)
            if plan.points[key].keeps_designs:
                block.write_design(key, number, chunk.draws, outcome.design)
            job.progress(chunk.count)
    block.finish()
