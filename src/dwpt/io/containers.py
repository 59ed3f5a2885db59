"""List and read the variables of a MATLAB, HDF5 or .npz file, including nested ones.

Nothing is unpickled, so reading a file cannot run code.
"""

import contextlib
import functools
import warnings
import zipfile
from collections.abc import Collection, Hashable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NoReturn

import numpy as np

from dwpt.errors import InputError
from dwpt.io.hdf5 import open_hdf5
from dwpt.io.variables import Variable, links_among
from dwpt.model.channels import Array

if TYPE_CHECKING:  # it is slow to import
    import h5py

MAX_DEPTH = 8  # of structs or groups


def _refuse(cause: str) -> NoReturn:
    """Raise an InputError. This is the `read` of a variable that must not be read."""
    raise InputError(cause)


def _read_dataset(dataset: "h5py.Dataset", by_columns: bool) -> Array:
    """The values of an HDF5 dataset. A MATLAB cell holds references, which are followed."""
    import h5py

    if dataset.external or dataset.is_virtual:
        raise InputError("is stored in another file; store the array itself")
    if "MATLAB_empty" in dataset.attrs or dataset.attrs.get("MATLAB_class") == b"char":
        raise InputError("must be a numeric array that is not empty")
    values = np.asarray(dataset[()])
    if h5py.check_ref_dtype(dataset.dtype):
        for index in np.ndindex(values.shape):
            values[index] = _read_dataset(dataset.file[values[index]], by_columns)
    return values.T if by_columns else values


def _hdf5_variables(
    group: "h5py.Group", path: tuple[str, ...], from_matlab: bool, seen: set[Hashable]
) -> Iterator[Variable]:
    """The datasets in and below a group. `seen` has the groups so far, since links may loop."""
    import h5py

    seen.add(group.id)
    for name in group:
        if name.startswith("#"):  # MATLAB's own
            continue
        if isinstance(group.get(name, getlink=True), h5py.ExternalLink):
            cause = "is a link to another file; store the array itself"
            yield Variable((*path, name), (), functools.partial(_refuse, cause))
            continue
        item = group.get(name)
        if item is None:  # a link to nothing
            continue
        from_octave = "OCTAVE_NEW_FORMAT" in item.attrs and "value" in item
        # MATLAB and Octave store by columns, so HDF5 shows their axes reversed.
        by_columns = from_matlab or from_octave or "MATLAB_class" in item.attrs
        if from_octave:
            item = item["value"]
        if isinstance(item, h5py.Dataset):
            shape = item.shape or ()
            read = functools.partial(_read_dataset, item, by_columns)
            yield Variable((*path, name), shape[::-1] if by_columns else shape, read)
        elif isinstance(item, h5py.Group) and item.id not in seen and len(path) < MAX_DEPTH:
            yield from _hdf5_variables(item, (*path, name), from_matlab, seen)


def hdf5_links(path: Path, further: Collection[str], has_matlab_version: bool) -> dict[str, Array]:
    """The links g, h_p and h_s, and the `further` ones, in an HDF5 or MATLAB v7.3 file."""
    with open_hdf5(path) as file:
        # MATLAB's header lies in a user block. Without one, HDF5's own bytes may look like it.
        from_matlab = has_matlab_version and file.userblock_size > 0
        return links_among(_hdf5_variables(file, (), from_matlab, set()), further)


def _struct_variables(path: tuple[str, ...], value: Array) -> Iterator[Variable]:
    """The arrays inside a MATLAB struct. A field of an array of structs is taken as a cell."""
    fields = value.dtype.names if hasattr(value, "dtype") else None
    if not fields or len(path) > MAX_DEPTH:
        yield Variable(path, np.shape(value), lambda: value)
        return
    for name in fields:
        field = value[name].item() if value.size == 1 else value[name]
        yield from _struct_variables((*path, name), field)


def _read_matlab_variable(name: str, file: BinaryIO) -> Array:
    """The value of one variable in a MATLAB v7 file."""
    from scipy.io import loadmat

    return loadmat(file)[name]


def _matlab_variables(file: BinaryIO) -> Iterator[Variable]:
    """The variables of a MATLAB v7 file.

    Each is taken on its own, since SciPy cannot even list a string, a table or a datetime.
    """
    from scipy.io import whosmat
    from scipy.io.matlab import varmats_from_mat

    for name, own_file in varmats_from_mat(file):
        shape, matlab_class = (), "object"
        with contextlib.suppress(TypeError, ValueError):
            ((_, shape, matlab_class),) = whosmat(own_file)
        read = functools.partial(_read_matlab_variable, name, own_file)
        if matlab_class == "struct":
            yield from _struct_variables((name,), read())
        elif name not in ("", "None"):
            yield Variable((name,), shape, read)


def matlab_links(path: Path, further: Collection[str]) -> dict[str, Array]:
    """The links g, h_p and h_s, and the `further` ones, in a MATLAB v7 file."""
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        return links_among(_matlab_variables(file), further)


def _npz_variable(archive: zipfile.ZipFile, arrays: np.lib.npyio.NpzFile, name: str) -> Variable:
    """The variable in one member of an .npz file, of which only the header is read."""
    with archive.open(name) as member:
        if np.lib.format.read_magic(member) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(member)
    path = tuple(name.removesuffix(".npy").split("/"))
    if dtype.hasobject:
        cause = f"holds {dtype} values, not numbers; nothing is unpickled, so save a numeric array"
        return Variable(path, shape, functools.partial(_refuse, cause))
    return Variable(path, shape, lambda: arrays[name])


def npz_links(path: Path, further: Collection[str]) -> dict[str, Array]:
    """The links g, h_p and h_s, and the `further` ones, in an .npz file."""
    with zipfile.ZipFile(path) as archive, np.load(path, allow_pickle=False) as arrays:
        members = archive.namelist()
        if "[Content_Types].xml" in members or "mimetype" in members:
            raise InputError("is a spreadsheet; save it as CSV")
        names = [name for name in members if name.endswith(".npy")]
        return links_among([_npz_variable(archive, arrays, name) for name in names], further)
