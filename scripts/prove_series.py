"""Prove the stored results of one series.

Several series can contain the same optimisation problem. The job of the first such series proves
that problem, and checks every stored result of it.
"""

from typing import TYPE_CHECKING

from dwpt.pipeline.block_job import given_channels
from dwpt.pipeline.job import running
from dwpt.proofs.audit import prove_series

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    series = snakemake.wildcards.name, int(snakemake.wildcards["index"])
    all_series: list[tuple[str, int]] = snakemake.params.all_series

    with job.results() as results, given_channels(snakemake.input.channels) as given:
        job.stamp(rows=prove_series(results, series, all_series, given))
