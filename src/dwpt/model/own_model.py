"""The parameters, nodes and links that a study adds to the paper's model.

A custom scheme may see only those that its series lists under `uses`. The dicts here raise an error
if it asks for any other.
"""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn, Self, TypeVar

from dwpt.errors import UnlistedError

Value = TypeVar("Value")

PAPER_NODES = ("pt", "st", "pr", "sr")

_refusals: list[str] = []  # a user's code is never threaded


def refuse_unlisted(name: str) -> NoReturn:
    """Stop a function that asks for a parameter, link or node that its series does not list."""
    _refusals.append(
        f"it asks for {name}, which `uses` does not list; add `uses: [{name}]` to its series"
    )
    raise UnlistedError(_refusals[-1])


@contextlib.contextmanager
def refusals_stop(function: str) -> Iterator[None]:
    """Raise, naming a user's function, if it asks for anything unlisted inside this block.

    That holds even if the function has caught the error itself, as around a solver it may.
    """
    before = len(_refusals)
    try:
        yield
    finally:
        refused, _refusals[before:] = _refusals[before:], []
        if refused:
            raise UnlistedError(f"{function}: {refused[0]}") from None


class Visible(dict[str, Value]):
    """The values that a function may see. Asking for one of the `hidden` names is an error.

    So is asking whether it is there, or asking with a default: the function would take its own.
    """

    def __init__(self, values: Mapping[str, Value], hidden: frozenset[str] = frozenset()) -> None:
        super().__init__(values)
        self.hidden = hidden

    def _ask_for(self, name: object) -> None:
        if name in self.hidden:
            refuse_unlisted(str(name))

    def __missing__(self, name: str) -> NoReturn:
        self._ask_for(name)
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        self._ask_for(name)
        return super().__contains__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self._ask_for(name)
        return super().get(name, default)

    def pop(self, name: str, *default: Any) -> Any:
        self._ask_for(name)
        return super().pop(name, *default)

    def setdefault(self, name: str, default: Any = None) -> Any:
        self._ask_for(name)
        return super().setdefault(name, default)


class VisibleParameters(Visible[Any]):
    """The dict of parameters that a user's function gets. To go through it is to ask for them all.

    Otherwise `defaults | parameters` would quietly give a hidden parameter the function's default.
    """

    def _ask_for_all(self) -> None:
        if self.hidden:
            refuse_unlisted(", ".join(sorted(self.hidden)))

    def __iter__(self) -> Iterator[str]:
        self._ask_for_all()
        return super().__iter__()

    def keys(self) -> Any:
        self._ask_for_all()
        return super().keys()

    def items(self) -> Any:
        self._ask_for_all()
        return super().items()

    def __reduce__(self) -> tuple[Any, ...]:
        """A deep copy, such as each call gets, asks for nothing."""
        return type(self), (dict(super().items()), self.hidden)


class Link(NamedTuple):
    """One of the user's links at one point of a sweep, with its ends in the written order."""

    name: str
    ends: tuple[str, str]  # the names of the two nodes
    positions: tuple[tuple[float, float], ...]  # of the ends; a candidate relay replaces ST's
    antennas: tuple[int | None, ...]  # of each end, or None for an end that has no axis

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one draw: (), (antennas,), or (the first end's, the second end's)."""
        return tuple(count for count in self.antennas if count)


@dataclass(frozen=True)
class OwnModel:
    """The user's additions at one point of a sweep.

    `parameters` holds their numbers, with NAME_x, NAME_y and any NAME_antennas of each node.
    `nodes` holds the nodes' positions in metres, and `links` the names of the two nodes that each
    link joins. `antennas` holds the number of antennas of each node that declares one.
    """

    parameters: dict[str, float] = field(default_factory=dict)
    nodes: dict[str, tuple[float, float]] = field(default_factory=dict)
    links: dict[str, tuple[str, str]] = field(default_factory=dict)
    antennas: dict[str, int] = field(default_factory=dict)

    def names(self) -> frozenset[str]:
        """The names of all its parameters, nodes and links."""
        return frozenset([*self.parameters, *self.nodes, *self.links])

    def link_shape(self, name: str, antennas: int) -> tuple[int, ...]:
        """The shape of one draw of a link, where ST has so many `antennas`.

        It has an axis for each end that is ST or declares its antennas, in the written order.
        """
        counts = self.antennas | {"st": antennas}
        return tuple(counts[node] for node in self.links[name] if node in counts)

    def entries(self, antennas: int) -> int:
        """The complex entries of all its links in one draw, where ST has so many `antennas`."""
        return sum(math.prod(self.link_shape(name, antennas)) for name in self.links)

    def link(self, name: str, positions: dict[str, tuple[float, float]], antennas: int) -> Link:
        """A link, where the paper's nodes have these `positions` and ST so many `antennas`."""
        ends = self.links[name]
        places, counts = positions | self.nodes, self.antennas | {"st": antennas}
        return Link(name, ends, tuple(places[node] for node in ends), tuple(map(counts.get, ends)))

    def link_key(self, name: str, positions: dict[str, tuple[float, float]] | None) -> list[Any]:
        """Plain values of all that decides a link's draws, beyond the point's `Propagation`.

        Those are the place and the antennas of each end. `positions` are those of the paper's
        nodes, or None for given channels, which have no places.
        """
        key: list[Any] = []
        for node in self.links[name]:
            if node == "st":
                key.append("st")
            elif positions is None:
                key.append([None, self.antennas.get(node)])
            else:
                x, y = (positions | self.nodes)[node]
                key.append([[float(x), float(y)], self.antennas.get(node)])
        return key

    def only(self, uses: frozenset[str]) -> Self:
        """The part that `uses` lists. A node is in it if both its coordinates are."""
        return type(self)(
            {name: value for name, value in self.parameters.items() if name in uses},
            {name: at for name, at in self.nodes.items() if {f"{name}_x", f"{name}_y"} <= uses},
            {name: ends for name, ends in self.links.items() if name in uses},
            self.antennas,
        )
