"""Draw a figure, and write its tables."""

from dataclasses import asdict
from typing import Any

from dwpt.pipeline.job import running
from dwpt.study.outputs import write_figure
from dwpt.study.results import open_all

snakemake: Any

with running(snakemake) as job:
    keys, look = snakemake.params.step.plan
    with open_all(keys, snakemake.input.results) as results:
        write_figure(look, results, job.files)
    # `load_results` takes its labels from here, if the results are those of this key.
    job.stamp(look=asdict(look), data=keys.get(snakemake.wildcards.name))
