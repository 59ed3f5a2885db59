"""Save the output of `dwpt solve`: the designs and their rates, as a .mat, .npz or .h5 file.

Every array has the draws on its first axis.
"""

import contextlib
import os
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.io.atomic import atomic
from dwpt.model.channels import Array, Channels
from dwpt.version import __version__

MAX_BYTES = 2 * 2**30  # of F, which is also MATLAB v7's limit for one variable
SIGNATURE = "dwpt_version"


def _was_written_by_dwpt(path: Path) -> bool:
    """Whether a file is an earlier output of `save_designs`."""
    import h5py
    from scipy.io import whosmat

    with contextlib.suppress(Exception):  # dwpt did not write a file that it cannot read
        if path.suffix.lower() == ".mat":
            return any(name == SIGNATURE for name, *_ in whosmat(path))
        if path.suffix.lower() == ".npz":
            with np.load(path) as arrays:
                return SIGNATURE in arrays
        with h5py.File(path, "r") as file:
            return SIGNATURE in file
    return False


def check_output(path: Path, source: Path, channels: Channels, force: bool) -> None:
    """Raise an InputError if the output cannot be written, or if writing it would destroy data."""
    if path.suffix.lower() not in (".mat", ".npz", ".h5", ".hdf5"):
        raise InputError(f"{path}: the output must end in .mat, .npz or .h5")
    if path.is_dir():
        raise InputError(f"{path}: is a folder")
    if path.exists() and path.samefile(source):
        raise InputError(f"{path}: is the channel file itself; choose another output")
    if path.exists() and not force and not _was_written_by_dwpt(path):
        raise InputError(f"{path}: exists, and dwpt did not write it; give --force to replace it")
    path.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: its folder cannot be written")
    size = np.dtype(complex).itemsize * channels.draws * channels.antennas**2
    if size >= MAX_BYTES:
        raise InputError(
            f"{source}: F would take {size / 2**30:.1f} GB, and the limit is 2 GB; split the file, "
            "or use dwpt.solve, which keeps F in factored form"
        )


def save_designs(path: Path, solved: dict[str, Array]) -> None:
    """Write F (draws, M, M), w (draws, M), and rho, status and the scores (draws,)."""
    status = solved["status"]
    arrays: dict[str, Any] = {**solved, SIGNATURE: __version__}
    with atomic(path) as partial, partial.open("w+b") as file:
        if path.suffix.lower() == ".npz":
            np.savez(file, **arrays)
        elif path.suffix.lower() == ".mat":
            from scipy.io import savemat

            savemat(file, {**arrays, "status": status.astype(object)}, oned_as="column")
        else:
            import h5py

            with h5py.File(file, "w") as stored:
                stored.update({**arrays, "status": status.astype("S")})
