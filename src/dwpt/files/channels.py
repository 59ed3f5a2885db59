"""`load_channels`: g, h_p and h_s from MATLAB, NumPy, HDF5 and CSV files. Nothing is unpickled."""

import math
import os
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.files.channel_table import read_table
from dwpt.model.channels import LINKS, Array, Channels
from dwpt.model.parameters import Choice

MAX_BYTES = 2 * 2**30
MAX_TEXT_BYTES = 256 * 2**20
MAX_ENTRIES = 2**25  # of one link: 8 million draws at M = 4

DRAWS_FIRST, ANTENNAS_FIRST = "draws,antennas", "antennas,draws"


class Axes(Choice):
    """The axis order of a file, as text or as a pair."""

    def __call__(self, value: Any) -> str:
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        return super().__call__(text.replace(" ", "").strip("()[]"))


AXES = Axes((DRAWS_FIRST, ANTENNAS_FIRST))


def _require(names: Iterable[str]) -> None:
    found = [name for name in names if not name.startswith(("#", "__"))]
    if missing := [link for link in LINKS if link not in found]:
        raise InputError(f"has no {', '.join(missing)}; it holds {', '.join(found) or 'nothing'}")


def _limit(link: str, shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_ENTRIES:
        raise InputError(f"{link} has shape {shape}, and the limit is {MAX_ENTRIES:,} entries")


def _read_hdf5(path: Path, matlab: bool) -> dict[str, Array]:
    import h5py

    links = {}
    with h5py.File(path, "r", locking=False) as file:
        _require(file)
        for link in LINKS:
            if isinstance(file.get(link, getlink=True), h5py.ExternalLink):
                raise InputError(f"{link} is a link to another file; store the array itself")
            dataset = file[link]
            if not isinstance(dataset, h5py.Dataset) or dataset.external or dataset.is_virtual:
                raise InputError(
                    f"{link} must be a numeric array, stored in this file (in Octave, use save -v7)"
                )
            kind = dataset.attrs.get("MATLAB_class")
            if "MATLAB_empty" in dataset.attrs or kind in (b"char", b"cell"):
                raise InputError(f"{link} must be a numeric array that is not empty")
            _limit(link, dataset.shape)
            values = np.asarray(dataset[()])
            for real, imaginary in (("real", "imag"), ("re", "im"), ("r", "i")):
                if set(values.dtype.names or ()) == {real, imaginary}:
                    values = values[real] + 1j * values[imaginary]
            # MATLAB stores by columns, so HDF5 shows its axes reversed.
            links[link] = values.T if matlab or kind is not None else values
    return links


def _read_matlab(path: Path) -> dict[str, Array]:
    from scipy.io import loadmat, whosmat

    shapes = {name: shape for name, shape, _ in whosmat(path)}
    _require(shapes)
    for link in LINKS:
        _limit(link, shapes[link])
    variables = loadmat(path, variable_names=LINKS)
    return {link: np.asarray(variables[link]) for link in LINKS}


def _read_npz(path: Path) -> dict[str, Array]:
    with zipfile.ZipFile(path) as archive:
        if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
            raise InputError("is a spreadsheet; save it as CSV")
        _require(name.removesuffix(".npy") for name in archive.namelist())
        for link in LINKS:
            with archive.open(f"{link}.npy") as member:
                old = np.lib.format.read_magic(member) == (1, 0)
                header = (
                    np.lib.format.read_array_header_1_0
                    if old
                    else np.lib.format.read_array_header_2_0
                )
                shape, _, dtype = header(member)
            if dtype.kind not in "iufc":
                raise InputError(f"{link} holds {dtype} values, not numbers; nothing is unpickled")
            _limit(link, shape)
    with np.load(path, allow_pickle=False) as arrays:
        return {link: arrays[link] for link in LINKS}


def check_size(path: Path) -> None:
    """Refuse a file that is missing or past the limit, without reading it."""
    if not path.is_file():
        raise InputError(f"{path}: {'is a folder' if path.is_dir() else 'no such file'}")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(f"{path}: has {size:,} bytes, and the limit is {MAX_BYTES:,}")


def _read(path: Path, axes: str | None) -> tuple[dict[str, Array], bool]:
    """The links as stored, and whether the file names their axes. Content picks the format."""
    with path.open("rb") as file:
        start = file.read(520)
    if b"\x89HDF" in (start[:4], start[512:516]):
        return _read_hdf5(path, matlab=start.startswith(b"MATLAB")), False
    if start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI"):
        return _read_matlab(path), False
    if start.startswith(b"PK"):
        return _read_npz(path), False
    if path.suffix.lower() in (".mat", ".npz", ".npy", ".h5", ".hdf5", ".pkl", ".pickle"):
        raise InputError(
            "is not a MATLAB v7 or v7.3, .npz or HDF5 file; write it with "
            "save('-v7', …) or numpy.savez(file, g=…, h_p=…, h_s=…)"
        )
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise InputError(f"has {size:,} bytes, and the limit for text is {MAX_TEXT_BYTES:,}")
    return read_table(path.read_bytes(), axes == ANTENNAS_FIRST)


def _oriented(link: str, values: Array, axes: str | None) -> Array:
    if values.dtype.kind not in "iufc":
        raise InputError(f"{link} holds {values.dtype} values, not numbers")
    if axes is None and values.ndim == 2 and values.shape[0] > 1 and values.shape[1] == 1:
        raise InputError(
            f"{link} is a column of {len(values)}, which is ambiguous. State the axes (--axes, "
            f"channel_axes or axes=): {ANTENNAS_FIRST} for one draw, or {DRAWS_FIRST} for M = 1"
        )
    return values.T if axes == ANTENNAS_FIRST else values


def load_channels(path: str | os.PathLike[str], axes: str | None = None) -> Channels:
    """Read `g`, `h_p` and `h_s` from a MATLAB v7 or v7.3, .npz, HDF5 or CSV file.

    Each is a (draws, antennas) matrix as its own program shows it, or one vector. For the other
    order, give `axes="antennas,draws"`. The values are used as they are, path loss included.
    """
    path = Path(path)
    try:
        axes = None if axes is None else AXES(axes)
    except InputError as error:
        raise InputError(f"axes: {error}") from None
    check_size(path)
    try:
        links, named = _read(path, axes)
        if named and axes == ANTENNAS_FIRST:
            raise InputError(f"its headings already name the axes, so {axes} cannot apply")
        channels = Channels(
            *(_oriented(link, links[link], DRAWS_FIRST if named else axes) for link in LINKS)
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # each format's library has its own ways to meet a damaged file
        raise InputError(f"{path}: cannot be read: {type(error).__name__}: {error}") from None
    if axes is None and not named and 1 < channels.draws < channels.antennas / 4:
        warnings.warn(
            f"{path}: read as {channels.draws} draws of {channels.antennas} antennas; "
            f"if it is the other way round, state the axes as {ANTENNAS_FIRST}",
            stacklevel=2,
        )
    return channels
