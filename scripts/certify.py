"""Print a summary of the proofs, or fail if a proof contradicts a stored result."""

import csv
from pathlib import Path
from typing import TYPE_CHECKING

from dwpt.errors import InputError, console
from dwpt.pipeline.job import running
from dwpt.proofs.summary import headline

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake):
    rows = list(csv.DictReader(Path(snakemake.input.table).read_text("utf-8").splitlines()))
    wrong = [row for row in rows if int(row["contradicted"])]
    if wrong:
        places = ", ".join("{figure}: {contradicted} ({claim})".format(**row) for row in wrong)
        raise InputError(
            f"results are contradicted, in {places}; results/certificates/ has the details for "
            "each point"
        )
    console.warning(headline(rows))
