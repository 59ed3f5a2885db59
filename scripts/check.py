"""Compare the built tables with those in figures/reference/, and fail if any differs."""

from pathlib import Path
from typing import TYPE_CHECKING

from dwpt.claims.reference import differences
from dwpt.errors import InputError, console
from dwpt.pipeline.job import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake):
    tables = [Path(each) for each in snakemake.input.tables]
    reference = Path(snakemake.params.reference)
    found = [line for table in tables for line in differences(table, reference / table.name)]
    if found:
        raise InputError("\n".join([f"{len(found)} differences from the reference:", *found]))
    console.warning(f"These match the reference: {', '.join(table.stem for table in tables)}.")
