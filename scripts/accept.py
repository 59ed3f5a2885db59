"""Copy the default build's tables and previews to figures/reference/, as the new reference."""

from pathlib import Path
from typing import TYPE_CHECKING

from dwpt.io.atomic import write
from dwpt.pipeline.job import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake):
    for file in map(Path, snakemake.input.files):
        write(snakemake.params.reference / file.name, file.read_bytes())
