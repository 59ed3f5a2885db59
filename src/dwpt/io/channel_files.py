"""`load_channels`: g, h_p and h_s from MATLAB, NumPy, HDF5 and CSV files. Nothing is unpickled."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, at
from dwpt.io.channel_table import table_links
from dwpt.io.containers import Links, hdf5_links, matlab_links, npz_links
from dwpt.model.channels import LINKS, Array, Channels
from dwpt.model.parameters import Choice

MAX_BYTES = 2 * 2**30
MAX_TEXT_BYTES = 256 * 2**20

DRAWS_FIRST, ANTENNAS_FIRST = "draws,antennas", "antennas,draws"


class Axes(Choice):
    """The axis order of a file, as text or as a pair."""

    def __call__(self, value: Any) -> str:
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        return super().__call__(text.replace(" ", "").strip("()[]"))


AXES = Axes((DRAWS_FIRST, ANTENNAS_FIRST))


def check_size(path: Path) -> None:
    """Refuse a file that is missing or past the limit, without reading it."""
    if not path.is_file():
        raise InputError(f"{path}: {'is a folder' if path.is_dir() else 'no such file'}")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(f"{path}: has {size:,} bytes, and the limit is {MAX_BYTES:,}")


def _read(path: Path, axes: str | None) -> tuple[Links, bool, list[str]]:
    """The links as stored, whether the file names their axes, and doubts. Content decides."""
    with path.open("rb") as file:
        start = file.read(520)
    if b"\x89HDF" in (start[:4], start[512:516]):
        return hdf5_links(path, matlab=start.startswith(b"MATLAB")), False, []
    if start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI"):
        return matlab_links(path), False, []
    if start.startswith(b"PK"):
        return npz_links(path), False, []
    if path.suffix.lower() in (".mat", ".npz", ".npy", ".h5", ".hdf5", ".pkl", ".pickle"):
        raise InputError(
            "is not a MATLAB v7 or v7.3, .npz or HDF5 file; write it with "
            "save('-v7', …) or numpy.savez(file, g=…, h_p=…, h_s=…)"
        )
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise InputError(f"has {size:,} bytes, and the limit for text is {MAX_TEXT_BYTES:,}")
    return table_links(path.read_bytes(), axes is not None, axes == ANTENNAS_FIRST)


def _oriented(link: str, values: Array, axes: str | None) -> Array:
    while values.ndim > 2 and 1 in values.shape:
        values = values.squeeze(max(axis for axis, size in enumerate(values.shape) if size == 1))
    if axes is None and values.ndim == 2 and values.shape[0] > 1 and values.shape[1] == 1:
        raise InputError(
            f"{link} is a column of {len(values)}, which is ambiguous. State the axes (--axes, "
            f"channel_axes or axes=): {ANTENNAS_FIRST} for one draw, or {DRAWS_FIRST} for M = 1"
        )
    return values.T if axes == ANTENNAS_FIRST else values


def _second_readings(links: Links, channels: Channels, axes_known: bool) -> Iterator[str]:
    draws, antennas = channels.draws, channels.antennas
    is_vector = draws == 1 and links["g"].ndim <= 2
    if draws < antennas and not (axes_known or is_vector):
        yield (
            f"read as {draws} draws of {antennas} antennas. If it is {antennas} draws of {draws}, "
            f"state the axes (--axes, channel_axes or axes=) as {ANTENNAS_FIRST}; if not, as "
            f"{DRAWS_FIRST}"
        )
    if real := [link for link in LINKS if links[link].any() and not links[link].imag.any()]:
        yield (
            f"there is no imaginary part in {', '.join(real)}. If these are magnitudes or gains, "
            "the rates are wrong: the schemes need each entry's phase"
        )


def load_channels(path: str | os.PathLike[str], axes: str | None = None) -> Channels:
    """Read `g`, `h_p` and `h_s` from a MATLAB v7 or v7.3, .npz, HDF5 or CSV file.

    Each is a (draws, antennas) matrix as its own program shows it, or one vector. For the other
    order, give `axes="antennas,draws"`. The values are used as they are, path loss included.
    Where a second reading is likely, or part of a table is passed over, it warns.
    """
    path = Path(path)
    with at("axes"):
        axes = None if axes is None else AXES(axes)
    check_size(path)
    with at(path):
        try:
            links, named, doubts = _read(path, axes)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each format's library has its own ways to meet a damaged file
            raise InputError(f"cannot be read: {type(error).__name__}: {error}") from None
        if named and axes == ANTENNAS_FIRST:
            raise InputError(f"its headings already name the axes, so {axes} cannot apply")
        axes = DRAWS_FIRST if named else axes
        channels = Channels(*(_oriented(link, links[link], axes) for link in LINKS))
    more = [f"and {len(doubts) - 10} more such doubts"] * (len(doubts) > 10)
    for doubt in (*doubts[:10], *more, *_second_readings(links, channels, axes is not None)):
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    return channels
