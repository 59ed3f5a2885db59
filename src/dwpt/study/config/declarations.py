"""Read and check the custom `parameters`, `nodes` and `links` that a study declares.

They are read before the rest of the config, because they decide which other keys are valid.
"""

import keyword
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from dwpt.errors import InputError, at, unknown
from dwpt.model.own_model import PAPER_NODES, OwnModel
from dwpt.model.parameters import COORDINATE, MAX_ANTENNAS, Count, Number, Pair, Parameter
from dwpt.model.propagation import Position, Propagation

LIMITS = {"parameters": 100, "nodes": 32, "links": 32}
NAME = r"[A-Za-z][A-Za-z0-9_]{0,59}"  # with _x after it, still a field's name in MATLAB
ANY_NUMBER = Number(-1e300, 1e300)
ANTENNAS = Parameter(Count(1, MAX_ANTENNAS), "")  # of a node
MAX_ENTRIES = 2**20  # of all custom links in one draw: 16 MB


def _number(value: Any) -> float:
    """The value of a custom parameter. A whole number becomes an int, so that it can be a count."""
    number = ANY_NUMBER(value)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


@dataclass(frozen=True)
class Declarations:
    """The custom parameters, nodes and links of a study.

    `parameters`, `defaults` and `labels` include each node's NAME_x and NAME_y, and the
    NAME_antennas of a node that declares its antennas.
    """

    parameters: dict[str, Parameter] = field(default_factory=dict)
    defaults: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # of their axes
    nodes: list[str] = field(default_factory=list)
    links: dict[str, tuple[str, str]] = field(default_factory=dict)
    antennas: dict[str, str] = field(default_factory=dict)  # from NAME to NAME_antennas

    @property
    def coordinates(self) -> list[str]:
        """The names of the parameters that give the custom nodes' coordinates."""
        return [f"{node}_{axis}" for node in self.nodes for axis in "xy"]

    def at(self, values: Mapping[str, Any]) -> OwnModel:
        """The custom parameters, nodes and links at a point. Missing `values` get defaults."""
        parameters = {name: values.get(name, default) for name, default in self.defaults.items()}
        nodes = {node: (parameters[f"{node}_x"], parameters[f"{node}_y"]) for node in self.nodes}
        antennas = {node: int(parameters[name]) for node, name in self.antennas.items()}
        own = OwnModel(parameters, nodes, self.links, antennas)
        if (entries := own.entries(values.get("antennas", Propagation.antennas))) > MAX_ENTRIES:
            raise InputError(
                f"links: they have {entries:,} entries in one draw, and the limit is "
                f"{MAX_ENTRIES:,}; give the nodes at their ends fewer antennas"
            )
        return own

    def _antennas_of(self, nodes: Iterable[str]) -> set[str]:
        """The parameters that count the antennas of these nodes."""
        return {self.antennas[node] for node in nodes if node in self.antennas}

    def listed(self, uses: Iterable[str]) -> frozenset[str]:
        """The parameters and links that a `uses` names.

        Naming a node includes its parameters. Naming a link includes the numbers of antennas at
        its ends, because they decide the link's shape.
        """
        names = set()
        for name in uses:
            if name in self.nodes:
                names |= {f"{name}_x", f"{name}_y", *self._antennas_of([name])}
            elif name in self.links:
                names |= {name, *self._antennas_of(self.links[name])}
            elif name in self.parameters:
                names.add(name)
            else:
                known = [*self.parameters, *self.nodes, *self.links]
                hint = "list only names that are declared under `parameters`, `nodes` and `links`"
                raise InputError(unknown("name", name, known, hint))
        return frozenset(names)


def _entries(config: Mapping[str, Any], key: str) -> Iterator[tuple[str, Any]]:
    """The names and entries under a key such as `nodes`, except those that are set to null."""
    entries = config.get(key) or {}
    if not isinstance(entries, Mapping):
        raise InputError(f"{key}: must be a mapping of names to entries, not {entries!r}")
    if len(entries) > LIMITS[key]:
        raise InputError(f"{key}: there are {len(entries):,}, and the limit is {LIMITS[key]}")
    return ((str(name), entry) for name, entry in entries.items() if entry is not None)


def _check_keys(entry: Mapping[str, Any], needed: str, optional: str) -> None:
    """Raise an InputError if an entry lacks the `needed` key, or has a key other than these two."""
    for key in entry:
        if key not in (needed, optional):
            raise InputError(unknown("key", key, (needed, optional)))
    if needed not in entry:
        raise InputError(f"needs a `{needed}`")


def _default_and_label(name: str, entry: Any) -> tuple[float, str]:
    """Read a parameter's entry, which is a number or {default: NUMBER, label: TEXT}."""
    if not isinstance(entry, Mapping):
        return _number(entry), name
    _check_keys(entry, needed="default", optional="label")
    with at("default"):
        return _number(entry["default"]), str(entry.get("label") or name)


def _position_and_antennas(entry: Any) -> tuple[Position, int | None]:
    """Read a node's entry, which is [x, y] or {position: [x, y], antennas: N}."""
    if not isinstance(entry, Mapping):
        return Pair()(entry), None
    _check_keys(entry, needed="position", optional="antennas")
    with at("position"):
        position = Pair()(entry["position"])
    if entry.get("antennas") is None:
        return position, None
    return position, ANTENNAS.checked("antennas", entry["antennas"])


def _ends(entry: Any, own_nodes: list[str]) -> tuple[str, str]:
    """Read a link's entry, which names the two nodes that it joins."""
    if not (isinstance(entry, list | tuple) and len(entry) == 2):
        raise InputError(f"must be a pair of nodes, such as [st, eve], not {entry!r}")
    nodes = [*PAPER_NODES, *own_nodes]
    for node in entry:
        if node not in nodes:
            hint = f"choose from {', '.join(nodes)}, or declare it under `nodes`"
            raise InputError(unknown("node", node, nodes, hint))
    return str(entry[0]), str(entry[1])


def read_declarations(config: Mapping[str, Any], reserved: Collection[str]) -> Declarations:
    """Read a config's declarations. The `reserved` names are built in, and cannot be declared."""
    declared, taken = Declarations(), set(reserved)

    def claim(name: str) -> None:
        if not re.fullmatch(NAME, name):
            raise InputError(
                f"the name {name!r} must start with a letter, and have at most 60 letters, digits "
                "and _, so that Python and MATLAB can use it"
            )
        if name in taken or keyword.iskeyword(name) or name.lower() in PAPER_NODES:
            raise InputError(f"the name {name!r} is taken; choose another name")
        taken.add(name)

    def add_parameter(name: str, parameter: Parameter, default: float, label: str) -> None:
        claim(name)
        declared.parameters[name] = parameter
        declared.defaults[name], declared.labels[name] = default, label

    for name, entry in _entries(config, "parameters"):
        with at(f"parameters.{name}"):
            add_parameter(name, Parameter(_number, ""), *_default_and_label(name, entry))
    for name, entry in _entries(config, "nodes"):
        with at(f"nodes.{name}"):
            claim(name)
            position, antennas = _position_and_antennas(entry)
            for axis, value in zip("xy", position, strict=True):
                label = f"Position of {name}, ${axis}$ (m)"
                add_parameter(f"{name}_{axis}", Parameter(COORDINATE, ""), value, label)
            if antennas:
                add_parameter(f"{name}_antennas", ANTENNAS, antennas, f"Antennas at {name}")
                declared.antennas[name] = f"{name}_antennas"
            declared.nodes.append(name)
    for name, entry in _entries(config, "links"):
        with at(f"links.{name}"):
            claim(name)
            declared.links[name] = _ends(entry, declared.nodes)
    return declared
