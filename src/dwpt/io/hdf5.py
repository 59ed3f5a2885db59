"""Opening an HDF5 file that may lie on a shared disk, or be open already."""

from pathlib import Path
from typing import Any


def open_hdf5(path: Path) -> Any:
    """Open a file to read, without a lock, which shared disks often refuse.

    If this process has the file open, HDF5 insists on the same locking, so each kind is tried.
    """
    import h5py

    for locking in (False, None, True):
        try:
            return h5py.File(path, "r", locking=locking)
        except OSError as error:
            if "locking" not in str(error):
                raise
    return h5py.File(path, "r", locking="best-effort")
