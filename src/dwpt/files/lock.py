"""One build to a folder. Unlike Snakemake's lock, this one ends with its process."""

import errno
import fcntl
import functools
import os
from pathlib import Path

from dwpt.errors import InputError


@functools.cache
def hold(path: Path) -> None:
    """Lock a file until this process ends, or raise if another process has it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(path, os.O_CREAT | os.O_RDWR, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"another build is running in {Path.cwd()}") from None
    except OSError as error:  # some shared file systems have no locks
        if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise
