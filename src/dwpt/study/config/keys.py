"""Every parameter that a config can set, and how its layers combine."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.io.channel_files import AXES
from dwpt.io.numbers import parse_complex
from dwpt.model import system
from dwpt.model.channels import LINKS, Channels
from dwpt.model.draw_settings import DrawSettings, NameOrFunction
from dwpt.model.harvester_rows import as_rows
from dwpt.model.parameters import MAX_DRAWS, Choice, Count, OrNull, Parameter, declared
from dwpt.model.propagation import DRAWS, PLACEMENTS, Propagation


def _complex_entries(link: str, values: Any) -> Any:
    """A link as a config spells it, with each entry read as a complex number."""
    if isinstance(values, list):
        return [_complex_entries(link, each) for each in values]
    try:
        return parse_complex(str(values))
    except ValueError:
        raise InputError(f"{link}: {values!r} is not a number such as 0.1-0.2i") from None


class TableSource:
    """The validator of `harvester_table`: rows, or a file's name, which planning will look for."""

    def __str__(self) -> str:
        return "a [file](files.md#harvester-tables)"

    def __call__(self, value: Any) -> Any:
        return os.fspath(value) if isinstance(value, str | os.PathLike) else as_rows(value)


class ChannelSource:
    """The validator of `channels`: a file's name, or inline values, which become `Channels`."""

    def __str__(self) -> str:
        return "a file, or lists `g`, `h_p` and `h_s`"

    def __call__(self, value: Any) -> str | Channels | None:
        if isinstance(value, str | os.PathLike):
            return os.fspath(value) or None
        if value is None or isinstance(value, Channels):
            return value
        if not isinstance(value, Mapping):
            raise InputError(f"must be {self}, not {value!r}")
        for key in value:
            if key not in LINKS:
                raise InputError(unknown("key", key, LINKS))
        for link in LINKS:
            if link not in value:
                raise InputError(f"{link} is missing")
        channels = Channels(*(_complex_entries(link, value[link]) for link in LINKS))
        links = (channels.g, channels.h_p, channels.h_s)
        if channels.g.shape[1:] == (2,) and not any(link.imag.any() for link in links):
            raise InputError(
                "pairs of real numbers could be [re, im] or two antennas; write entries as 0.1-0.2i"
            )
        return channels


class NameList:
    """The validator of one name, or of a list of names."""

    def __str__(self) -> str:
        return "a list of names"

    def __call__(self, value: Any) -> tuple[str, ...]:
        names = [value] if isinstance(value, str) else value
        if not isinstance(names, list | tuple | set) or not all(isinstance(n, str) for n in names):
            raise InputError(f"must be {self}, not {value!r}")
        return tuple(sorted(names))


class FileList:
    """The validator of one file's name, or of a list of them."""

    def __str__(self) -> str:
        return "a list of files"

    def __call__(self, value: Any) -> list[str]:
        names = value if isinstance(value, list | tuple) else [value]
        if not all(isinstance(name, str | os.PathLike) for name in names):
            raise InputError(f"must be a file, or {self}, not {value!r}")
        return list(map(os.fspath, names))


class ModelSource:
    """The validator of `signal_model`: a function, or {function, files} if it has its own files."""

    def __str__(self) -> str:
        return f"{NameOrFunction()}, or that as `function`, with `files`"

    def __call__(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return NameOrFunction()(value)
        if value.keys() != {"function", "files"}:
            raise InputError(f"as a mapping, it needs `function` and `files`, not {list(value)}")
        return {
            "function": NameOrFunction()(value["function"]),
            "files": FileList()(value["files"]),
        }


SYSTEM = declared(system.System)
SYSTEM["harvester_table"] = Parameter(OrNull(TableSource()), SYSTEM["harvester_table"].meaning)
PROPAGATION = declared(Propagation)
DRAW_SETTINGS = declared(DrawSettings)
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
    "signal_model": Parameter(
        OrNull(ModelSource()),
        "A [signal model](guide/signal_model.md) of your own. Unset, it is the paper's.",
    ),
    "uses": Parameter(
        OrNull(NameList()),
        "The custom parameters, nodes and links that a scheme, a selection rule or a fading "
        "function may see. Under `sampling: deep`, these links get deep fades.",
    ),
    "estimated": Parameter(
        OrNull(NameList()),
        "The custom links that ST knows only as estimates under `csi_error`, with the same error "
        "as h_p. A series that has `csi_error` and `uses` a link must state it, if only as `[]`.",
    ),
    "files": Parameter(
        OrNull(FileList()),
        "The files, folders and patterns that your custom functions read.",
    ),
    "draws_per_job": Parameter(
        OrNull(Count(1, MAX_DRAWS)),
        "Largest job; by the scheme's cost if unset.",
    ),
}
SHORTHANDS = {**system.SHORTHANDS, **PLACEMENTS}
STANDS_FOR = {**system.STANDS_FOR, "st_ratio": ("st_position",)}
PARAMETERS: dict[str, Parameter] = {**SYSTEM, **PROPAGATION, **DRAW_SETTINGS, **STUDY, **SHORTHANDS}
OF_SYSTEM = {*SYSTEM, *system.SHORTHANDS}
OF_RANDOM_DRAWS = {*PROPAGATION, *PLACEMENTS}
# The harvester that each of these keys belongs to.
HARVESTER_OF = {
    "efficiency": "linear",
    "harvester_saturation_mw": "logistic",
    "harvester_midpoint_mw": "logistic",
    "harvester_steepness_per_mw": "logistic",
    "harvester_table": "table",
}
# When a later layer gives one of these keys a new value, those that it lists are dropped.
OUTDATES = {
    "y": ["y_label"],
    "against": ["against_label"],
    "parameter": ["label", "option"],
    "option": ["label", "parameter"],
    "relay_area": ["relay_positions"],
    "relay_positions": ["relay_area"],
}


def touched(keys: Iterable[str]) -> set[str]:
    """The specific parameters that these keys set, with each shorthand spelt out."""
    targets = {target for key in keys for target in STANDS_FOR.get(key, (key,))}
    return targets | {"st_x", "st_y"} if "st_position" in targets else targets


def idle(keys: Iterable[str], harvesters: set[str]) -> Iterator[str]:
    """A note for each of these keys that belongs to a harvester not in use."""
    for key in dict.fromkeys(keys):
        if key in HARVESTER_OF and HARVESTER_OF[key] not in harvesters:
            yield f"{key} has no effect without harvester: {HARVESTER_OF[key]}"


def overlay(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    """Lay one mapping over another: mappings merge, and anything else replaces.

    A key clears the narrower ones that it covers from the earlier layer. So the later layer wins,
    and where a shorthand and a specific key both remain, the specific one does.
    """
    changed = (key for key in OUTDATES if key in layer and layer[key] is not None)
    outdated = {
        each for key in changed if str(layer[key]) != str(base.get(key)) for each in OUTDATES[key]
    }
    cleared = (touched(layer) | outdated) - layer.keys()
    merged = {key: value for key, value in base.items() if key not in cleared}
    for key, value in layer.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = overlay(merged[key], value) if both else value
    return merged


def system_of(values: Mapping[str, Any]) -> system.System:
    """The system that these values describe. A shorthand with nothing left to set is dropped."""
    spent = {key for key, targets in STANDS_FOR.items() if values.keys() >= set(targets)}
    return system.System(**{key: values[key] for key in OF_SYSTEM - spent & values.keys()})


def assumptions(values: Any) -> dict[str, Any]:
    """Read a series' `assume`, which maps parameters of the system to values."""
    if not isinstance(values, Mapping):
        raise InputError(f"must be a mapping such as {{min_pu_rate: 2.8}}, not {values!r}")
    if "protocol" in values:
        raise InputError("protocol cannot be assumed, since it decides what ρ means")
    for key in values:
        if key not in OF_SYSTEM:
            hint = "it takes none of your own, so give your scheme a margin by its `options`"
            raise InputError(unknown("parameter of the system", key, sorted(OF_SYSTEM), hint, 0.8))
    return {key: PARAMETERS[key].checked(key, value) for key, value in values.items()}
