"""File locks that end with their process, so that a kill leaves nothing to clean up."""

import errno
import sys
from pathlib import Path
from typing import IO


def locked(path: Path, wait: bool) -> IO[bytes]:
    """Open a file and lock it until it is closed. Without `wait`, may raise BlockingIOError.

    Windows and some shared file systems have no such lock. The file is then only opened.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("ab")
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                file.close()
                raise
    return file
