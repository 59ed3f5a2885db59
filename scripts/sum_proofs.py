"""Write the report on the proofs, with the number of proved draws in each figure."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from dwpt.pipeline.job import running
from dwpt.proofs.summary import KEY, headline, summed
from dwpt.study.tables.pages import write_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    proofs = [json.loads(Path(each).read_bytes()) for each in snakemake.input.proofs]
    rows = summed([row for proof in proofs for row in proof["rows"]])
    shown = [{**row, "largest_gap": f"{row['largest_gap']:.2g}"} for row in rows]
    write_table(job.files, "Certificates", [headline(rows), KEY], rows, shown)
    job.stamp()
