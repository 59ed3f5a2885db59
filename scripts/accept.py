"""Copy the default build's tables and previews to the reference folder."""

from pathlib import Path
from typing import Any

from dwpt.io.atomic import write
from dwpt.pipeline.job import running

snakemake: Any

with running(snakemake):
    for file in map(Path, snakemake.input.files):
        write(snakemake.params.reference / file.name, file.read_bytes())
