"""Join a figure's blocks into results/NAME.h5, in the format of docs/files.md."""

import json
from dataclasses import asdict
from typing import Any

from dwpt.errors import console
from dwpt.pipeline.job import running
from dwpt.pipeline.joining import join
from dwpt.study.results.files import format_version, versions

snakemake: Any

with running(snakemake) as job, job.writing(snakemake.output.results) as file:
    plan, series = snakemake.params.step.plan
    for index, (key, task, blocks) in enumerate(series):
        group, label = file.create_group(f"series/{index}"), plan.look.series[index]["label"]
        if failures := join(group, key, task, blocks):
            console.warning(
                f"Warning: {plan.header['figure']}: {failures} solves of {label!r} failed, and are "
                f"left out of the means; see logs/solve/*{key}*/"
            )
        group.attrs["label"] = label

    file.attrs.update(plan.header, format_version=format_version(plan))
    file.attrs.update(look=json.dumps(asdict(plan.look)), versions=json.dumps(versions()))
