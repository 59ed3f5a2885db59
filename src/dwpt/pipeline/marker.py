"""The marker: a file that tells Snakemake which outputs are out of date.

dwpt decides whether an output is current from a hash of what it was made from (see stamps.py).
Snakemake, however, rebuilds an output if it is older than an input. So each run creates a new small
file, the marker, and gives it as an input to exactly those jobs whose outputs are out of date.

Snakemake's own records of params and code are not used, since they can be lost, and they count an
edited comment as a change.
"""

import atexit
import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from dwpt.errors import InputError

SECONDS_BACK = 10


class Marker:
    """This run's marker, which is created in a folder and removed when the run ends."""

    def __init__(self, folder: Path) -> None:
        self.path = folder.absolute() / f"outdated-{uuid.uuid4().hex}"
        folder.mkdir(parents=True, exist_ok=True)
        self.path.write_text(self.path.name)  # Snakemake compares small inputs by their content
        atexit.register(self.path.unlink, missing_ok=True)

    def date_back_future_files(self, files: Iterable[Path]) -> None:
        """Give a date in the past to those of these files that have one in the future.

        Such an output would never look older than the marker, and Snakemake fails a job that has
        such an input. The time is read from the marker, since a file server has its own clock.
        """
        for file in filter(Path.exists, files):
            if file.stat().st_mtime < self.path.stat().st_mtime:
                continue
            self.path.touch()  # a build that runs beside a dry run may only just have written it
            now = self.path.stat().st_mtime
            if file.stat().st_mtime > now:
                try:
                    os.utime(file, (now - SECONDS_BACK,) * 2)
                except OSError:
                    raise InputError(
                        f"{file} is dated in the future, so it cannot be rebuilt; delete it"
                    ) from None
