"""Load a study: config.yaml, then the user's files, then --config, each laid over the last."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from dwpt.errors import InputError
from dwpt.model.propagation import Propagation
from dwpt.model.system import System
from dwpt.study.keys import PARAMETERS, STANDS_FOR, overlay
from dwpt.study.schema import Config, Figure

MAX_BYTES = 2**20
STUDY_DEFAULTS = {"draws": 500, "method": "fast"}
DEFAULTS = {**vars(System()), **vars(Propagation()), **STUDY_DEFAULTS}

Layer = tuple[str, dict[str, Any]]  # where it came from, and its values


@dataclass(frozen=True)
class Study:
    """A valid config. `chosen` names the top-level parameters that the user set."""

    parameters: dict[str, Any]
    figures: dict[str, Figure]
    chosen: tuple[str, ...]
    folders: tuple[Path, ...]  # of the user's config files

    def locate(self, name: str | Path) -> Path:
        """Find a user's file in the working directory, or else beside a config file."""
        places = [folder / Path(name).expanduser() for folder in (Path(), *self.folders)]
        found = list({place.resolve(): place for place in places[::-1] if place.exists()}.values())
        if len(found) > 1:
            raise InputError(f"{name} is ambiguous: both {found[0]} and {found[1]} exist")
        if not found:
            raise InputError(f"{name}: no such file, in the working directory or beside the config")
        return found[0]


class _Loader(yaml.SafeLoader):
    """YAML without two of its silent surprises: repeated keys, and numbers in other bases."""

    def construct_number(self, node: yaml.ScalarNode) -> Any:
        """A number, if it prints as it was typed. Else the text, for its key's reader to judge.

        YAML takes 010 for 8 and MATLAB's range 3:12 for 192, and would shorten the label 0.10.
        """
        number = yaml.SafeLoader.yaml_constructors[node.tag](self, node)
        as_typed = str(number) == node.value or str(number) in ("inf", "-inf", "nan")
        return number if as_typed else node.value

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise InputError(f"line {key.start_mark.line + 1} repeats the key {key.value!r}")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.construct_number)


def read_layer(path: Path) -> Layer:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"is over {MAX_BYTES:,} bytes; put channels in a file of their own")
        values = yaml.load(path.read_bytes(), _Loader)
    except (InputError, OSError, yaml.YAMLError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error)
        cause = str(cause).replace('in "<byte string>", ', "at ")
        if "double-quoted scalar" in cause and "escape" in cause:
            cause += "\nPut single quotes around text with a backslash."
        raise InputError(f"{path}: {cause}") from None
    if not isinstance(values, dict | None):
        raise InputError(f"{path}: must be a mapping of keys to values")
    return path.name, values or {}


def _explain(error: ValidationError, layers: Sequence[Layer], merged: dict[str, Any]) -> str:
    """A line for each problem: the file that set the value, the key, and the cause."""
    lines = []
    for problem in error.errors():
        place, source, values = problem["loc"], layers[0][0], merged
        for name, layer in layers:
            if not place or _reaches(layer, place[:2]):
                source = name
        cause = problem["msg"].removeprefix("Value error, ")
        if problem["type"] not in ("value_error", "missing", "too_long", "too_short"):
            cause += f", not {problem['input']!r}"
        if not place:  # an unknown top-level key
            stray = next(key for key in values if key not in Config.model_fields)
            source = next(name for name, layer in layers if stray in layer)
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)
        lines.append(": ".join(filter(None, (source, key.lstrip("."), cause))))
    return "\n".join(lines)


def _reaches(values: Any, place: Sequence[Any]) -> bool:
    if not place:
        return True
    return (
        isinstance(values, Mapping) and place[0] in values and _reaches(values[place[0]], place[1:])
    )


def load_study(
    defaults: Path, files: Sequence[Path] = (), overrides: Mapping[str, Any] | None = None
) -> Study:
    """Merge and validate the layers, or raise an `InputError` that lists every problem."""
    layers = [*map(read_layer, (defaults, *files)), ("--config", dict(overrides or {}))]
    merged = functools.reduce(overlay, (values for _, values in layers), dict(STUDY_DEFAULTS))
    try:
        config = Config.model_validate(merged)
    except ValidationError as error:
        raise InputError(_explain(error, layers, merged)) from None

    # A value is the user's if a layer of theirs has it, or if they edited it in config.yaml.
    parameters = config.parameters()
    chosen = tuple(
        key
        for key in PARAMETERS
        if key in parameters
        and (
            any(key in values for _, values in layers[1:])
            or parameters[key] != DEFAULTS.get(STANDS_FOR.get(key, (key,))[0])
        )
    )
    return Study(parameters, config.figures, chosen, tuple(file.parent for file in files))
