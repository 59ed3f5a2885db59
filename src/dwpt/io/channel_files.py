"""`load_channels`: g, h_p and h_s from MATLAB, NumPy, HDF5 and CSV files. Nothing is unpickled."""

import os
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from dwpt.errors import InputError, at
from dwpt.io.channel_table import Links, StoredLinks, table_links
from dwpt.io.containers import hdf5_links, matlab_links, npz_links
from dwpt.model.channels import LINKS, Array, Channels
from dwpt.model.parameters import Choice

MAX_BYTES = 2 * 2**30
MAX_TEXT_BYTES = 256 * 2**20
MAX_NOTES = 10  # about the lines and columns of one table
MATLAB_V7, MATLAB_V7_3 = 1, 2  # as SciPy numbers them
BINARY_SUFFIXES = (".mat", ".npz", ".npy", ".h5", ".hdf5", ".pkl", ".pickle")

DRAWS_FIRST, ANTENNAS_FIRST = "draws,antennas", "antennas,draws"


class Axes(Choice):
    """The axis order of a file, as text or as a pair."""

    def __call__(self, value: object) -> str:
        """The order as "draws,antennas" or "antennas,draws"."""
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        return super().__call__(text.replace(" ", "").strip("()[]"))


AXES = Axes((DRAWS_FIRST, ANTENNAS_FIRST))


def check_size(path: Path) -> None:
    """Refuse a file that is missing or past the limit, without reading it."""
    if not path.is_file():
        raise InputError(f"{path}: {'is a folder' if path.is_dir() else 'no such file'}")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(f"{path}: has {size:,} bytes, and the limit is {MAX_BYTES:,}")


def _matlab_version(path: Path) -> int | None:
    """SciPy's number for the format of a MATLAB file, or None if the file has no such header."""
    from scipy.io.matlab import MatReadError, matfile_version

    try:
        return matfile_version(path, appendmat=False)[0]
    except (MatReadError, ValueError, IndexError):
        return None


def _read_format(path: Path, axes: str | None) -> StoredLinks:
    """The links as a file stores them. Its content decides the format, and not its name."""
    import h5py

    if h5py.is_hdf5(path):
        return StoredLinks(hdf5_links(path, _matlab_version(path) == MATLAB_V7_3), False, [])
    if zipfile.is_zipfile(path):
        return StoredLinks(npz_links(path), False, [])
    if _matlab_version(path) == MATLAB_V7:
        return StoredLinks(matlab_links(path), False, [])
    if path.suffix.lower() in BINARY_SUFFIXES:
        raise InputError(
            "cannot be read: it is damaged, or is not a MATLAB v7 or v7.3, .npz or HDF5 file; "
            "write it with save('-v7', …) or numpy.savez(file, g=…, h_p=…, h_s=…)"
        )
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise InputError(f"has {size:,} bytes, and the limit for text is {MAX_TEXT_BYTES:,}")
    return table_links(path.read_bytes(), axes is not None, axes == ANTENNAS_FIRST)


def _read(path: Path, axes: str | None) -> tuple[StoredLinks, str | None]:
    """The links as a file stores them, and their axes if the caller or the file states them."""
    if axes is not None:
        with at("axes"):
            axes = AXES(axes)
    check_size(path)
    with at(path):
        try:
            stored = _read_format(path, axes)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each format's library has its own ways to meet a damaged file
            raise InputError(f"cannot be read: {type(error).__name__}: {error}") from None
        if stored.names_axes and axes == ANTENNAS_FIRST:
            raise InputError(f"its headings already name the axes, so {axes} cannot apply")
    return stored, DRAWS_FIRST if stored.names_axes else axes


def _draws_first(link: str, values: Array, axes: str | None) -> Array:
    """A stored link as (draws, antennas), or as one vector, without spare axes of length 1."""
    while values.ndim > 2 and 1 in values.shape:
        last_spare = max(axis for axis, size in enumerate(values.shape) if size == 1)
        values = values.squeeze(last_spare)
    if axes is None and values.ndim == 2 and values.shape[0] > 1 and values.shape[1] == 1:
        raise InputError(
            f"{link} is a column of {len(values)}, which is ambiguous. State the axes (--axes, "
            f"channel_axes or axes=): {ANTENNAS_FIRST} for one draw, or {DRAWS_FIRST} for M = 1"
        )
    return values.T if axes == ANTENNAS_FIRST else values


def _channels(links: Links, axes: str | None) -> Channels:
    """The channels g, h_p and h_s of the stored links."""
    return Channels(*(_draws_first(link, links[link], axes) for link in LINKS))


def _phase_notes(links: Links) -> Iterator[str]:
    """A note about the links that are real, if there are any."""
    real = [name for name, values in links.items() if values.any() and not values.imag.any()]
    if real:
        yield (
            f"there is no imaginary part in {', '.join(real)}. If these are magnitudes or gains, "
            "the rates are wrong: the schemes need each entry's phase"
        )


def _notes(stored: StoredLinks, channels: Channels, axes: str | None) -> Iterator[str]:
    """The notes about what was passed over in a file, and about other likely readings of it."""
    yield from stored.notes[:MAX_NOTES]
    if len(stored.notes) > MAX_NOTES:
        yield f"and {len(stored.notes) - MAX_NOTES} more such notes"
    draws, antennas = channels.draws, channels.antennas
    is_vector = draws == 1 and stored.links["g"].ndim <= 2
    if draws < antennas and axes is None and not is_vector:
        yield (
            f"read as {draws} draws of {antennas} antennas. If it is {antennas} draws of {draws}, "
            f"state the axes (--axes, channel_axes or axes=) as {ANTENNAS_FIRST}; if not, as "
            f"{DRAWS_FIRST}"
        )
    yield from _phase_notes(stored.links)


def load_channels(path: str | os.PathLike[str], axes: str | None = None) -> Channels:
    """Read `g`, `h_p` and `h_s` from a MATLAB v7 or v7.3, .npz, HDF5 or CSV file.

    Each is a (draws, antennas) matrix as its own program shows it, or one vector. For the other
    order, give `axes="antennas,draws"`. The values are used as they are, path loss included.
    Where a second reading is likely, or part of a table is passed over, it warns.
    """
    path = Path(path)
    stored, axes = _read(path, axes)
    with at(path):
        channels = _channels(stored.links, axes)
    for note in _notes(stored, channels, axes):
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return channels
