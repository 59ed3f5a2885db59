"""Solve some series over a block of draws, each into a group of its own."""

import json
import time
from pathlib import Path
from typing import Any

from dwpt.errors import log
from dwpt.io.hdf5 import open_hdf5
from dwpt.pipeline.blocks import draws_in
from dwpt.pipeline.job import running
from dwpt.study.simulation.simulate import prepared, solve_task

snakemake: Any


def progress(solves: int) -> None:
    log.info("%s: %d more solves", time.strftime("%X"), solves)


with running(snakemake) as job, job.writing(snakemake.output.block) as file:
    draws, copies = draws_in(snakemake.wildcards.draws), snakemake.input.channels
    given = open_hdf5(Path(copies[0]))["links"] if copies else None

    for key, planned in snakemake.params.step.plan.items():
        task, group = prepared(planned, given), file.create_group(key)
        allocate = group.create_group("columns").create_dataset
        _, seconds = solve_task(task, draws, given, allocate, progress)

        group.update(parameters=json.dumps(task.parameters()), coordinates=task.coordinates)
        options = json.dumps(task.solver.options)
        group.attrs.update(task=key, scheme=task.solver.name, options=options, seconds=seconds)
