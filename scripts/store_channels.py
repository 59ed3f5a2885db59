"""Read the user's channels once, and store them as (3 links, draws, antennas)."""

import json
from typing import Any

from dwpt.errors import InputError
from dwpt.pipeline.job import running
from dwpt.study.planning.given_channels import GivenChannels

snakemake: Any

with running(snakemake) as job, job.writing(snakemake.output.channels) as file:
    given = snakemake.params.step.plan
    file["links"], doubts = given.loaded()
    file.attrs["doubts"] = json.dumps(doubts)
    if GivenChannels(given.source, given.axes).key != snakemake.wildcards.key:
        raise InputError(f"{given.source} changed after this job was planned; run again")
