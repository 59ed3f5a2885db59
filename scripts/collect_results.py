"""Join a figure's blocks into results/NAME.h5, in the format of docs/files.md."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from dwpt.pipeline.block_file import BlockReader
from dwpt.pipeline.collecting import collect_series, first_cause, stop_and_discard
from dwpt.pipeline.job import running
from dwpt.pipeline.stages import MEASURING, SOLVING
from dwpt.pipeline.stamps import FAILURES
from dwpt.study.planning.plan import Plan
from dwpt.study.results.files import FORMAT_VERSION, versions

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with (
    running(snakemake) as job,
    job.writing(snakemake.output.results, key=snakemake.params.key) as file,
    BlockReader(snakemake.params.solved) as solved,
    BlockReader(snakemake.params.measured) as measured,
):
    plan: Plan = snakemake.params.plan
    root, readers = snakemake.params.root, {SOLVING: solved, MEASURING: measured}

    hopeless = {}
    for index, task in enumerate(plan.tasks):
        group, label = file.create_group(f"series/{index}"), plan.appearance.series[index]["label"]
        group.attrs["label"] = label
        collector = collect_series(group, task, readers)
        job.notes += collector.notes(label)
        failures, solves = collector.failures, collector.solves
        if failures == solves:
            hopeless[label] = task
        elif failures:
            job.notes.append(
                f"Warning: {failures:,} of {solves:,} solves of {label!r} failed "
                f"({first_cause(root, task, readers)}). {root / FAILURES}/ has the causes; "
                "delete that folder to solve them again"
            )
    if hopeless:
        stop_and_discard(root, hopeless, readers)

    file.attrs.update(plan.header, format_version=FORMAT_VERSION)
    file.attrs.update(look=json.dumps(asdict(plan.appearance)), versions=json.dumps(versions()))
