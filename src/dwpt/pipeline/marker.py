"""The marker, by which Snakemake learns that an output is out of date by its stamp.

Snakemake rebuilds what is older than an input. Its records of params and code can be lost, and
they count a comment as a change. So each run makes a new small file, and gives it as an input to
just those outputs whose stamp is not current.
"""

import atexit
import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from dwpt.errors import InputError

SECONDS_BACK = 10


class Marker:
    """A file of this run's own in a folder. It is removed when the run ends."""

    def __init__(self, folder: Path) -> None:
        self.path = folder.absolute() / f"outdated-{uuid.uuid4().hex}"
        folder.mkdir(parents=True, exist_ok=True)
        self.path.write_text(self.path.name)  # Snakemake compares small inputs by their content
        atexit.register(self.path.unlink, missing_ok=True)

    def mend_future_dates(self, files: Iterable[Path]) -> None:
        """Give a date in the past to those of these files that have one in the future.

        Such an output would never look older than the marker, and Snakemake would take such an
        input for a fault of the clock. The marker tells the time, since a file server has its own.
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
