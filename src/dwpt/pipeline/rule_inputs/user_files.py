"""List the user's code and data files as inputs of a rule, so that Snakemake's reports show them.

These inputs never decide whether a job reruns. The rules mark them as `ancient`, and hashes of
their contents decide instead. So a file can safely be left out where it would cause trouble.
"""

import time
from collections.abc import Iterable
from pathlib import Path

from dwpt.user_code.dependencies.sources import Sources

MAX_INPUTS = 100  # for one function, since Snakemake examines each input again for every job


def as_inputs(paths: Iterable[str]) -> list[str]:
    """Those of the user's files that Snakemake can accept as inputs."""
    inputs = []
    for path in map(Path, dict.fromkeys(paths)):
        if "{" in str(path):  # Snakemake would read the braces as a wildcard
            continue
        if path.stat().st_mtime > time.time():  # Snakemake would fail the job
            continue
        # A relative path under these folders could match the output pattern of one of our rules.
        looks_like_output = not {"results", "figures"}.isdisjoint(path.parts)
        inputs.append(str(path.absolute() if looks_like_output else path))
    return inputs


def files_of(functions: Iterable[Sources]) -> list[str]:
    """The code and the listed data files of some of the user's functions, as inputs."""
    return as_inputs(path for function in functions for path in function.paths[:MAX_INPUTS])
