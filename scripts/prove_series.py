"""Prove the problems that one series is the first to have, against every stored copy of them."""

from pathlib import Path
from typing import Any

from dwpt.io.hdf5 import open_hdf5
from dwpt.pipeline.job import running
from dwpt.proofs.audit import prove_series
from dwpt.study.results.files import open_all

snakemake: Any

with running(snakemake) as job:
    names, (own, every) = snakemake.params.step.plan
    copies = snakemake.input.results[len(names) :]  # of the series' channels, if they are given
    given = open_hdf5(Path(copies[0]))["links"] if copies else None
    with open_all(names, snakemake.input.results) as results:
        job.stamp(rows=prove_series(results, own, every, given))
