"""The links in a MATLAB, HDF5 or .npz file, wherever it keeps them. Nothing is unpickled."""

import contextlib
import functools
import math
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dwpt.errors import InputError, at
from dwpt.io.hdf5 import open_hdf5
from dwpt.model.channels import LINKS, Array

MAX_ENTRIES = 2**25  # of one link: 8 million draws at M = 4
MAX_DEPTH = 8  # of structs or groups

Links = dict[str, Array]


class Entry(NamedTuple):
    """One variable, with its shape as its own program shows it."""

    path: tuple[str, ...]
    shape: tuple[int, ...]
    read: Callable[[], Any]


def _numeric(values: Any) -> Array:
    values = np.asarray(values)
    for real, imaginary in (("real", "imag"), ("re", "im"), ("r", "i")):
        if set(values.dtype.names or ()) == {real, imaginary}:
            return values[real] + 1j * values[imaginary]
    if values.dtype == object and values.size and values.size == max(values.shape, default=0):
        cells = [_numeric(cell) for cell in values.ravel()]  # MATLAB's cell: a vector for each draw
        if len(cells) == 1:
            return cells[0]
        if len({cell.size for cell in cells}) > 1 or cells[0].squeeze().ndim > 1:
            raise InputError("a cell must hold one vector for each draw, all of one length")
        return np.stack([cell.ravel() for cell in cells])
    if values.dtype.kind not in "iufc":
        raise InputError(f"holds {values.dtype} values, not numbers")
    return values


def _chosen(entries: list[Entry]) -> list[Entry]:
    """The one place that has all three links. Exact names beat near ones, such as `Hp`."""
    places: dict[tuple[str, ...], list[Entry]] = defaultdict(list)
    for entry in entries:
        places[entry.path[:-1]].append(entry)
    fitting, unclear = {}, []
    for place, members in places.items():
        found = [
            [each for each in members if each.path[-1] == link]
            or [e for e in members if e.path[-1].lower().replace("_", "") == link.replace("_", "")]
            for link in LINKS
        ]
        if all(found):
            fitting[place] = [each[0] for each in found]
            unclear += [each for each in found if len(each) > 1]
    if [entry.path for entry in fitting.get((), [])] == [(link,) for link in LINKS]:
        return fitting[()]
    if len(fitting) == 1 and not unclear:
        return fitting.popitem()[1]
    held = [
        f"{'/'.join(e.path)} ({' × '.join(map(str, e.shape))})".removesuffix(" ()") for e in entries
    ]
    problem = (
        "could hold g, h_p and h_s in more than one way"
        if fitting
        else "has no g, h_p and h_s together"
    )
    raise InputError(
        f"{problem}; it holds {', '.join(held[:30]) or 'nothing'}{', …' * (len(held) > 30)}. Write "
        "just those three, each (draws, antennas): save('FILE.mat', 'g', 'h_p', 'h_s'), or "
        "numpy.savez(FILE, g=…, h_p=…, h_s=…)"
    )


def _links(entries: Iterable[Entry]) -> Links:
    links = {}
    for link, entry in zip(LINKS, _chosen(list(entries)), strict=True):
        with at("/".join(entry.path)):
            if math.prod(entry.shape) > MAX_ENTRIES:
                raise InputError(
                    f"has shape {entry.shape}, and the limit is {MAX_ENTRIES:,} entries"
                )
            links[link] = _numeric(entry.read())
    return links


def _refuse(cause: str) -> None:
    raise InputError(cause)


def _dataset(dataset: Any, by_columns: bool) -> Any:
    import h5py

    if dataset.external or dataset.is_virtual:
        raise InputError("is stored in another file; store the array itself")
    if "MATLAB_empty" in dataset.attrs or dataset.attrs.get("MATLAB_class") == b"char":
        raise InputError("must be a numeric array that is not empty")
    values = np.asarray(dataset[()])
    if h5py.check_ref_dtype(dataset.dtype):
        for place in np.ndindex(values.shape):
            values[place] = _dataset(dataset.file[values[place]], by_columns)
    return values.T if by_columns else values


def _hdf5_entries(
    group: Any, path: tuple[str, ...], matlab: bool, seen: set[Any]
) -> Iterator[Entry]:
    import h5py

    seen.add(group.id)
    for name in (name for name in group if not name.startswith("#")):
        if isinstance(group.get(name, getlink=True), h5py.ExternalLink):
            cause = "is a link to another file; store the array itself"
            yield Entry((*path, name), (), functools.partial(_refuse, cause))
            continue
        if (item := group.get(name)) is None:
            continue
        # MATLAB and Octave store by columns, so HDF5 shows their axes reversed.
        octave = "OCTAVE_NEW_FORMAT" in item.attrs and "value" in item
        by_columns = matlab or octave or "MATLAB_class" in item.attrs
        item = item["value"] if octave else item
        if isinstance(item, h5py.Dataset):
            shape = (item.shape or ())[:: -1 if by_columns else 1]
            yield Entry((*path, name), shape, functools.partial(_dataset, item, by_columns))
        elif isinstance(item, h5py.Group) and item.id not in seen and len(path) < MAX_DEPTH:
            yield from _hdf5_entries(item, (*path, name), matlab, seen)


def hdf5_links(path: Path, matlab: bool) -> Links:
    with open_hdf5(path) as file:
        return _links(_hdf5_entries(file, (), matlab, set()))


def _fields(path: tuple[str, ...], value: Any) -> Iterator[Entry]:
    """The arrays inside a struct. A field of a struct array is a cell, with an entry for each."""
    if not getattr(value, "dtype", np.dtype(float)).names or len(path) > MAX_DEPTH:
        yield Entry(path, np.shape(value), lambda: value)
        return
    for name in value.dtype.names:
        yield from _fields((*path, name), value[name].item() if value.size == 1 else value[name])


def _matlab_entries(file: Any) -> Iterator[Entry]:
    """A variable at a time, since SciPy cannot even list a string, a table or a datetime."""
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import varmats_from_mat

    def read(name: str, part: Any) -> Any:
        return loadmat(part)[name]

    for name, part in varmats_from_mat(file):
        shape, sort = (), "object"
        with contextlib.suppress(TypeError, ValueError):
            ((_, shape, sort),) = whosmat(part)
        if sort == "struct":
            yield from _fields((name,), read(name, part))
        elif name not in ("", "None"):
            yield Entry((name,), shape, functools.partial(read, name, part))


def matlab_links(path: Path) -> Links:
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        return _links(_matlab_entries(file))


def npz_links(path: Path) -> Links:
    def entry(name: str) -> Entry:
        with archive.open(name) as member:
            old = np.lib.format.read_magic(member) == (1, 0)
            header = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = header(member)
        pickled = f"holds {dtype} values, not numbers; nothing is unpickled"
        parts = tuple(name.removesuffix(".npy").split("/"))
        return Entry(parts, shape, lambda: _refuse(pickled) if dtype.hasobject else arrays[name])

    with zipfile.ZipFile(path) as archive, np.load(path, allow_pickle=False) as arrays:
        if "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist():
            raise InputError("is a spreadsheet; save it as CSV")
        return _links(entry(name) for name in archive.namelist() if name.endswith(".npy"))
