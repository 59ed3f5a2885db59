"""Fail if a table differs from its reference."""

from pathlib import Path
from typing import Any

from dwpt.claims.reference import differences
from dwpt.errors import InputError, console
from dwpt.pipeline.job import running

snakemake: Any

with running(snakemake):
    tables, reference = [*map(Path, snakemake.input.tables)], snakemake.params.reference
    if found := [line for table in tables for line in differences(table, reference / table.name)]:
        raise InputError("\n".join([f"{len(found)} differences from the reference:", *found]))
    console.warning(f"These match the reference: {', '.join(table.stem for table in tables)}.")
