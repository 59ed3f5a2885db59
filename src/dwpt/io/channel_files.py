"""Read channels, and a study's custom links, from MATLAB, NumPy, HDF5 and CSV files.

This module recognises the file's format, and puts the draws on the first axis. containers.py reads
the binary formats, and channel_table.py reads CSV.
"""

import os
import warnings
import zipfile
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

import numpy as np

from dwpt.errors import InputError, at
from dwpt.io.channel_table import Links, StoredLinks, table_links
from dwpt.io.containers import hdf5_links, matlab_links, npz_links
from dwpt.model.channels import LINKS, Array, Channels, complex_array
from dwpt.model.parameters import Choice

MAX_BYTES = 2 * 2**30
MAX_TEXT_BYTES = 256 * 2**20
MAX_NOTES = 10  # about the lines and columns of one table
MATLAB_V7, MATLAB_V7_3 = 1, 2  # as SciPy numbers them
BINARY_SUFFIXES = (".mat", ".npz", ".npy", ".h5", ".hdf5", ".pkl", ".pickle")

DRAWS_FIRST, ANTENNAS_FIRST = "draws,antennas", "antennas,draws"

AT_ST = 0  # in a custom link's shape, this stands for the number of ST's antennas in the file
# The shape of one draw of each custom link, by name: (), (antennas,) or a matrix.
Shapes = Mapping[str, tuple[int, ...]]


class Axes(Choice):
    """The axis order of a file, as text or as a pair."""

    def __call__(self, value: object) -> str:
        """The order as "draws,antennas" or "antennas,draws"."""
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        return super().__call__(text.replace(" ", "").strip("()[]"))


AXES = Axes((DRAWS_FIRST, ANTENNAS_FIRST))


def check_size(path: Path) -> None:
    """Raise an InputError if a file is missing or too large. The file is not read."""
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


def _read_format(
    path: Path, axes: str | None, further: Shapes, skipped: Collection[str]
) -> StoredLinks:
    """The links as a file stores them. The format is recognised from the file's content."""
    import h5py

    if h5py.is_hdf5(path):
        links = hdf5_links(path, further, _matlab_version(path) == MATLAB_V7_3)
        return StoredLinks(links, False, [])
    if zipfile.is_zipfile(path):
        return StoredLinks(npz_links(path, further), False, [])
    if _matlab_version(path) == MATLAB_V7:
        return StoredLinks(matlab_links(path, further), False, [])
    if path.suffix.lower() in BINARY_SUFFIXES:
        raise InputError(
            "cannot be read: it is damaged, or is not a MATLAB v7 or v7.3, .npz or HDF5 file; "
            "write it with save('-v7', …) or numpy.savez(file, g=…, h_p=…, h_s=…)"
        )
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise InputError(f"has {size:,} bytes, and the limit for text is {MAX_TEXT_BYTES:,}")
    for name, shape in further.items():
        if len(shape) == 2:
            raise InputError(
                f"{name} is a matrix in each draw, which a table cannot hold; save the channels as "
                ".npz, .mat or HDF5"
            )
    return table_links(
        path.read_bytes(), further, skipped, axes is not None, axes == ANTENNAS_FIRST
    )


def _read(
    path: Path, axes: str | None, further: Shapes, skipped: Collection[str] = ()
) -> tuple[StoredLinks, str | None]:
    """The links as a file stores them, and their axes if the caller or the file states them.

    `further` are the custom links to read too. `skipped` are custom links that the file may have,
    but that are not read now.
    """
    if axes is not None:
        with at("axes"):
            axes = AXES(axes)
    check_size(path)
    with at(path):
        try:
            stored = _read_format(path, axes, further, skipped)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each format's library raises its own errors on a damaged file
            raise InputError(f"cannot be read: {type(error).__name__}: {error}") from None
        if stored.names_axes and axes == ANTENNAS_FIRST:
            raise InputError(f"its headings already name the axes, so remove the setting {axes}")
    return stored, DRAWS_FIRST if stored.names_axes else axes


def _draws_first(link: str, values: Array, axes: str | None) -> Array:
    """A stored link as (draws, antennas), or as one vector, without extra axes of length 1."""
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
    """Notes about the parts of a file that were skipped, and about other likely interpretations."""
    yield from stored.notes[:MAX_NOTES]
    if len(stored.notes) > MAX_NOTES:
        yield f"and {len(stored.notes) - MAX_NOTES} more such notes"
    draws, antennas = channels.draws, channels.antennas
    is_vector = draws == 1 and stored.links["g"].ndim <= 2
    if draws < antennas and axes is None and not is_vector:
        yield (
            f"read as {draws} draws of {antennas} antennas. If it is {antennas} draws of {draws}, "
            f"state the axes (--axes, channel_axes or axes=) as {ANTENNAS_FIRST}. Otherwise, state "
            f"them as {DRAWS_FIRST} to remove this warning"
        )
    yield from _phase_notes(stored.links)


def read_channels(
    path: str | os.PathLike[str], axes: str | None = None, further: Collection[str] = ()
) -> tuple[Channels, list[str]]:
    """The channels that `load_channels` returns, and its warnings as notes without the file's name.

    `further` names the custom links in the file. They are skipped without a note.
    """
    path = Path(path)
    stored, axes = _read(path, axes, {}, skipped=further)
    with at(path):
        channels = _channels(stored.links, axes)
    return channels, list(_notes(stored, channels, axes))


def load_channels(path: str | os.PathLike[str], axes: str | None = None) -> Channels:
    """Read channels from a MATLAB v7 or v7.3, NumPy .npz, HDF5 or CSV file.

    The file holds `g`, `h_p` and `h_s`. Each is a complex matrix of shape (draws, antennas), or one
    vector for a single draw. The values are used as they are, so they must include the path loss.
    docs/files.md#channels describes each format.

    The function gives a warning if it skips a part of a table, or if the file could also be read in
    another likely way.

    Parameters
    ----------
    path : str or path-like
        The file to read.
    axes : {"draws,antennas", "antennas,draws"}, optional
        The order of the axes in the file. By default, each row is a draw. If each row is an
        antenna, give `"antennas,draws"`. If each link is a single column, you must give the order.

    Returns
    -------
    Channels
        The channels `g`, `h_p` and `h_s`, each of shape (draws, M), or (M,) if the file holds
        one-dimensional vectors.

    Raises
    ------
    InputError
        If the file is missing, cannot be read, or is ambiguous.

    Examples
    --------
    >>> import dwpt
    >>> dwpt.load_channels("channels.csv")
    Channels(draws=12, antennas=4)
    """
    channels, notes = read_channels(path, axes)
    for note in notes:
        warnings.warn(f"{Path(path)}: {note}", stacklevel=2)
    return channels


def _vector_link(
    name: str, stored: Array, expected: tuple[int, ...], axes: str | None, is_at_st: bool
) -> Array:
    """A custom link with antennas at one end, in the `expected` shape (draws, antennas)."""
    is_column = stored.ndim == 2 and stored.shape[1] == 1
    values = stored if is_column and axes is None else _draws_first(name, stored, axes)
    if np.atleast_2d(values).shape != expected:
        end = "ST" if is_at_st else "a node with `antennas`"
        raise InputError(
            f"{name} is a link at {end}, so it must have {expected[0]} draws of {expected[1]} "
            f"antennas in the same order as g, but its shape is {stored.shape}"
        )
    return np.atleast_2d(values)


def _matrix_link(name: str, stored: Array, expected: tuple[int, ...], axes: str | None) -> Array:
    """A custom link with antennas at both ends, in the `expected` shape (draws, rows, columns).

    Where the draws come last, a file may have (rows, columns, draws), as MATLAB's users write it,
    or all axes reversed, as from Julia or `h5write`. Only the shape can tell which.
    """
    draws, rows, columns = expected
    orders = [(0, 1, 2)]  # in which the file may have the expected axes
    if axes == ANTENNAS_FIRST:
        orders = [(1, 2, 0), (2, 1, 0)]
        if rows == columns > 1:
            raise InputError(
                f"{name} is square, so under {ANTENNAS_FIRST} its rows and columns could be "
                "confused; save all links with the draws first"
            )
    for order in orders:
        shape = [expected[axis] for axis in order]
        if stored.squeeze().shape == tuple(size for size in shape if size > 1):  # MATLAB drops 1s
            return stored.reshape(shape).transpose(np.argsort(order)).copy()
    raise InputError(
        f"{name} has {draws} draws of {rows} × {columns} antennas, so it must have the shape "
        f"{tuple(expected[axis] for axis in orders[0])}, but its shape is {stored.shape}"
    )


def _single_link(name: str, stored: Array, channels: Channels, repeats: bool) -> Array:
    """A custom link between single antennas as (draws,). It may be stored as a row or a column.

    With `repeats`, it may also have the same value for each antenna of a draw.
    """
    if repeats and stored.shape == (channels.draws, channels.antennas):
        differs = (stored != stored[:, :1]).any(axis=1)
        if differs.any():
            raise InputError(
                f"{name} joins single antennas, so it must have one value for each draw, but "
                f"draw {differs.argmax() + 1} has several"
            )
        return stored[:, 0]
    if stored.size != channels.draws or stored.squeeze().ndim > 1:
        raise InputError(
            f"{name} joins single antennas, so it must have one value for each of the "
            f"{channels.draws} draws, but its shape is {stored.shape}"
        )
    return stored.ravel()


def load_links(
    path: str | os.PathLike[str], shapes: Shapes, axes: str | None = None
) -> dict[str, Array]:
    """Read a study's custom links from a channel file, where they are stored beside g, h_p and h_s.

    Each link is complex. Its shape is (draws,) followed by its entry in `shapes`. This function
    warns only about the custom links, because `read_channels` reports on the rest of the file.
    """
    path = Path(path)
    stored, axes = _read(path, axes, further=shapes)
    links = {}
    with at(path):
        channels = _channels(stored.links, axes)
        for name, shape in shapes.items():
            values = complex_array(name, stored.links[name])
            if not np.isfinite(values).all():
                index = np.argwhere(~np.isfinite(values))[0].tolist()
                raise InputError(
                    f"{name} must be finite, but holds NaN or infinity at index {index}"
                )
            sizes = [channels.antennas if size == AT_ST else size for size in shape]
            expected = (channels.draws, *sizes)
            if len(shape) == 2:
                links[name] = _matrix_link(name, values, expected, axes)
            elif len(shape) == 1:
                links[name] = _vector_link(name, values, expected, axes, AT_ST in shape)
            else:  # a table with a row for each antenna can only repeat it
                links[name] = _single_link(name, values, channels, repeats=stored.names_axes)
    for note in _phase_notes(links):
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return links
