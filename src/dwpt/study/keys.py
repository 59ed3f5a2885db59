"""Every parameter that a config can set, and how its layers combine."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.files.channels import AXES
from dwpt.files.numbers import parse_complex
from dwpt.model.channels import LINKS, Channels
from dwpt.model.parameters import MAX_DRAWS, Choice, Count, Parameter, declared
from dwpt.model.propagation import DRAWS, ST_RATIO, Propagation
from dwpt.model.system import DBM, RADIUS, System


def _complex_entries(link: str, values: Any) -> Any:
    if isinstance(values, list):
        return [_complex_entries(link, each) for each in values]
    try:
        return parse_complex(str(values))
    except ValueError:
        raise InputError(f"{link}: {values!r} is not a number such as 0.1-0.2i") from None


class ChannelSource:
    """A file's name, or inline values, which become `Channels`."""

    def __str__(self) -> str:
        return "a file, or lists `g`, `h_p` and `h_s`"

    def __call__(self, value: Any) -> str | Channels | None:
        if value is None or isinstance(value, str):
            return value or None
        if not isinstance(value, Mapping):
            raise InputError(f"must be {self}, not {value!r}")
        for key in value.keys() - set(LINKS):
            raise InputError(unknown("key", key, LINKS))
        for link in set(LINKS) - value.keys():
            raise InputError(f"{link} is missing")
        channels = Channels(*(_complex_entries(link, value[link]) for link in LINKS))
        links = (channels.g, channels.h_p, channels.h_s)
        if channels.g.shape[1:] == (2,) and not any(link.imag.any() for link in links):
            raise InputError(
                "pairs of real numbers could be [re, im] or two antennas; write entries as 0.1-0.2i"
            )
        return channels


@dataclass(frozen=True)
class OrNull:
    """Another reader's values, or null for "not set"."""

    read: Any

    def __str__(self) -> str:
        return str(self.read)

    def __call__(self, value: Any) -> Any:
        return None if value is None else self.read(value)


SYSTEM = declared(System)
PROPAGATION = declared(Propagation)
STUDY = {
    "draws": DRAWS,
    "method": Parameter(
        Choice(("fast", "paper")),
        "`paper` swaps `optimal` and `robust` for `optimal-sdr` and `robust-sdr`.",
    ),
    "channels": Parameter(
        ChannelSource(), "Your channels, in place of random draws. Sets `draws` and `antennas`."
    ),
    "channel_axes": Parameter(
        OrNull(AXES), "Axis order of the channel file; draws first if unset."
    ),
    "draws_per_job": Parameter(
        OrNull(Count(1, MAX_DRAWS)),
        "Largest job; by the scheme's cost if unset. Changes no result.",
    ),
}
SHORTHANDS = {
    "p_dest_dbm": Parameter(
        DBM, "Sets `p_pr_dbm` and `p_sr_dbm`.", r"Destination power $P_{PR}=P_{SR}$ (dBm)"
    ),
    "eps": Parameter(RADIUS, "Sets `eps_p` and `eps_s`.", r"CSI error radius $\varepsilon$"),
    "st_ratio": ST_RATIO,
}
STANDS_FOR = {
    "p_dest_dbm": ("p_pr_dbm", "p_sr_dbm"),
    "eps": ("eps_p", "eps_s"),
    "st_ratio": ("st_position",),
}
PARAMETERS: dict[str, Parameter] = {**SYSTEM, **PROPAGATION, **STUDY, **SHORTHANDS}


def touched(keys: Any) -> set[str]:
    """The specific parameters that these keys set."""
    return {target for key in keys for target in STANDS_FOR.get(key, (key,))}


def idle(keys: Iterable[str], harvesters: set[str]) -> Iterator[str]:
    """A note for each of these keys that belongs to a harvester not in use."""
    for key in dict.fromkeys(keys):
        needs = "linear" if key == "efficiency" else "logistic" if "harvester_" in key else None
        if needs and needs not in harvesters:
            yield f"{key} has no effect without harvester: {needs}"


def overlay(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    """Lay one mapping over another: mappings merge, and anything else replaces.

    A shorthand clears the keys that it stands for from the earlier layer. So the later layer wins,
    and where a shorthand and a specific key both remain, `expanded` lets the specific one win.
    """
    cleared = touched(layer.keys() & STANDS_FOR.keys())
    merged = {key: value for key, value in base.items() if key not in cleared}
    for key, value in layer.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = overlay(merged[key], value) if both else value
    return merged


def expanded(values: Mapping[str, Any]) -> dict[str, Any]:
    """Fill in what `p_dest_dbm` and `eps` stand for. `propagation` does so for `st_ratio`."""
    filled = {
        target: values[key]
        for key in ("p_dest_dbm", "eps")
        if key in values
        for target in STANDS_FOR[key]
    }
    return {**filled, **values}
