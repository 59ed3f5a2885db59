"""Find the channels g, h_p and h_s among the variables of a MATLAB, HDF5 or .npz file."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dwpt.errors import InputError, at
from dwpt.model.channels import LINKS, Array

MAX_ENTRIES = 2**25  # of one link: 8 million draws at M = 4
MAX_LISTED = 30  # variables in a message
COMPOUND_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"))  # of a complex number


class Variable(NamedTuple):
    """One array in a file, which is read only if it is needed."""

    path: tuple[str, ...]  # the structs or groups that it lies in, and then its name
    shape: tuple[int, ...]  # as the program that wrote it shows it
    read: Callable[[], ArrayLike]


def _numeric(stored: ArrayLike) -> Array:
    """A stored array as numbers. It may be a compound of two parts, or a MATLAB cell of vectors."""
    values = np.asarray(stored)
    for real, imaginary in COMPOUND_FIELDS:
        if set(values.dtype.names or ()) == {real, imaginary}:
            return values[real] + 1j * values[imaginary]
    is_vector = values.size > 0 and values.size == max(values.shape, default=0)
    if values.dtype == object and is_vector:
        cells = [_numeric(cell) for cell in values.ravel()]
        if len(cells) == 1:
            return cells[0]
        if len({cell.size for cell in cells}) > 1 or cells[0].squeeze().ndim > 1:
            raise InputError("a cell must hold one vector for each draw, all of one length")
        return np.stack([cell.ravel() for cell in cells])
    if values.dtype.kind not in "iufc":
        raise InputError(f"holds {values.dtype} values, not numbers")
    return values


def _loosely(name: str) -> str:
    """A name without case or underscores, so that `Hp` equals `h_p`."""
    return name.lower().replace("_", "")


def _named(link: str, variables: list[Variable]) -> list[Variable]:
    """The variable that has exactly a link's name, or else all that nearly have it."""
    exact = [each for each in variables if each.path[-1] == link]
    return exact or [each for each in variables if _loosely(each.path[-1]) == _loosely(link)]


def _listed(variables: list[Variable]) -> str:
    """The names and shapes of variables, for a message."""
    names = []
    for path, shape, _ in variables[:MAX_LISTED]:
        size = f" ({' × '.join(map(str, shape))})" if shape else ""
        names.append("/".join(path) + size)
    if len(variables) > MAX_LISTED:
        names.append("…")
    return ", ".join(names) or "nothing"


def _place_of_links(variables: list[Variable]) -> list[Variable]:
    """The variables of the one struct or group that has g, h_p and h_s.

    If the top level of the file has exactly those names, it is chosen, and nested groups are
    ignored.
    """
    places: dict[tuple[str, ...], list[Variable]] = defaultdict(list)
    for variable in variables:
        places[variable.path[:-1]].append(variable)
    if set(LINKS) <= {variable.path[-1] for variable in places[()]}:
        return places[()]
    fitting = [place for place in places.values() if all(_named(link, place) for link in LINKS)]
    if len(fitting) == 1 and all(len(_named(link, fitting[0])) == 1 for link in LINKS):
        return fitting[0]
    if fitting:
        problem = "could hold g, h_p and h_s in more than one way"
    else:
        problem = "has no g, h_p and h_s together"
    raise InputError(
        f"{problem}; it holds {_listed(variables)}. Write just those three, each (draws, "
        "antennas): save('FILE.mat', 'g', 'h_p', 'h_s'), or numpy.savez(FILE, g=…, h_p=…, h_s=…)"
    )


def _read(variable: Variable) -> Array:
    """The numbers of a variable, unless it is too large."""
    with at("/".join(variable.path)):
        if math.prod(variable.shape) > MAX_ENTRIES:
            raise InputError(
                f"has shape {variable.shape}, and the limit is {MAX_ENTRIES:,} entries"
            )
        return _numeric(variable.read())


def _further_link(name: str, place: list[Variable], names: Collection[str]) -> Variable:
    """The variable of a custom link. A variable with another link's exact name is never chosen."""
    others = {*LINKS, *names} - {name}
    found = _named(name, [each for each in place if each.path[-1] not in others])
    if len(found) > 1:
        raise InputError(f"could hold {name} in more than one way: {_listed(found)}")
    if not found:
        raise InputError(
            f"has no {name} beside g, h_p and h_s; beside them it holds {_listed(place)}"
        )
    return found[0]


def links_among(variables: Iterable[Variable], further: Collection[str]) -> dict[str, Array]:
    """The arrays g, h_p and h_s among a file's variables, and the `further` links beside them."""
    place = _place_of_links(list(variables))
    chosen = {link: _named(link, place)[0] for link in LINKS}
    chosen |= {name: _further_link(name, place, further) for name in further}
    return {name: _read(variable) for name, variable in chosen.items()}
