"""Copy the user's channel file to an HDF5 file, from which jobs can read chunks of draws.

Each link is one dataset, with the draws on the first axis.
"""

import json
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dwpt.errors import InputError
from dwpt.io.hdf5 import CHECKED
from dwpt.pipeline.job import running
from dwpt.study.planning.given_channels import GivenChannels

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

CHUNK = 2**14  # entries of a link that are stored together

with running(snakemake) as job:
    given: GivenChannels = snakemake.params.given
    name: str = snakemake.wildcards.key

    with job.writing(snakemake.output.channels, key=name) as file:
        links, notes = given.loaded()
        for link, values in links.items():
            draws = min(len(values), max(1, CHUNK // values[0].size))
            file.create_dataset(link, data=values, chunks=(draws, *values.shape[1:]), **CHECKED)
        file.attrs["notes"] = np.bytes_(json.dumps(notes))  # HDF5's checksums cover bytes
        if replace(given).copy_name != name:  # a new instance hashes the file again
            raise InputError(f"{given.source} changed after this job was planned; run again")
