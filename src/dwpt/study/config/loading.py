"""Loads a study by merging config.yaml, the chosen reading, the user's files and --config."""

import functools
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PlainValidator, ValidationError, ValidationInfo, field_validator

from dwpt.errors import InputError, at, unknown
from dwpt.model.channels import LINKS, Channels
from dwpt.model.columns import QUANTITIES
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.measures import MEASURES
from dwpt.model.parameters import Flag
from dwpt.model.propagation import Propagation
from dwpt.model.system import ExtendedSystem, System
from dwpt.plots.appearance import Statistics, inputs_of
from dwpt.study.config.declarations import Declarations, read_declarations
from dwpt.study.config.keys import STANDS_FOR, overlay
from dwpt.study.config.schema import Parameters, Reading, Series, Style, UserMeasure, validated_by
from dwpt.study.config.yaml_files import read_yaml, unquoted
from dwpt.study.kinds import KINDS, Figure, Plot, check_measure, kind
from dwpt.study.results.per_draw import SeriesResults
from dwpt.unsupported import NESTED_STATISTIC, check_supported
from dwpt.user_code.dependencies.sources import Sources

STUDY_DEFAULTS = {"draws": 500, "method": "fast"}
DEFAULTS = {**vars(System()), **vars(Propagation()), **vars(DrawSettings()), **STUDY_DEFAULTS}
NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,99}"
RESERVED_NAMES = (
    "claims",
    "reference",
    "readings",
    "methods",
    "certificates",
)  # used by the reports
VARIATION = "a variation"  # the source of a layer that a report adds
# A kind of figure refuses any of these that it does not take. Other foreign keys get only a note.
SHAPING_KEYS = ("x", "x2", "series", "compare_to", "against", "panels")
RELAY_COLUMNS = ("relay", "relay_x", "relay_y")

Layer = tuple[str, dict[str, Any]]  # where it came from, and its values


def _foreign_keys(entry: dict[str, Any]) -> list[str]:
    """The keys of a figure's entry that only other kinds of figure take."""
    foreign = entry.keys() - kind(entry.get("kind", "sweep")).model_fields.keys()
    return [key for key in foreign if any(key in kind(each).model_fields for each in KINDS)]


def _figure(entry: Any, info: ValidationInfo) -> Figure:
    """Validate a figure's entry by the model of its `kind`."""
    if not isinstance(entry, dict):
        return Figure.model_validate(entry)
    with at("kind"):
        model = kind(name := entry.get("kind", "sweep"))
    foreign = _foreign_keys(entry)
    for key in SHAPING_KEYS:
        if key in foreign and entry[key]:
            raise InputError(f"a {name} takes no `{key}`")
        if (
            key in model.model_fields
            and model.model_fields[key].is_required()
            and not entry.get(key)
        ):
            raise InputError(f"a {name} needs `{key}`")
    own_keys = {key: entry[key] for key in entry if key not in foreign}
    return model.model_validate(own_keys, context=info.context)


class Config(Parameters):
    """The top level of a config."""

    figures: dict[str, Annotated[Any, PlainValidator(_figure)]] = Field(
        {}, description="Figures by name. `null` drops one."
    )
    paper_figures: Annotated[Any, validated_by(Flag())] = Field(
        True, description="False starts from none of the paper's figures or claims."
    )
    measures: dict[str, UserMeasure] = Field(
        {}, description="Custom measures, ratios and quantiles, by name, which `y` can then show."
    )
    parameters: Any = Field(
        None, description="Custom numeric parameters, by name: each a default, or {default, label}."
    )
    nodes: Any = Field(
        None,
        description="Custom nodes, by name: each [x, y], or {position, antennas} with up to "
        "4,096 antennas. These become NAME_x, NAME_y and NAME_antennas.",
    )
    links: Any = Field(None, description="Custom links, by name: each a pair of nodes.")
    style: Style = Field(default_factory=Style, description="The style of every figure.")
    readings: dict[str, Reading] = Field(
        {}, description="Readings of the paper's set-up, by name: parameters, and a `reason`."
    )
    reading: str = Field(
        "as_printed", description="The reading to build under. The study's own keys override it."
    )

    @field_validator("measures", mode="before")
    @classmethod
    def _measures_fit(cls, entries: Any) -> Any:
        """A function alone stands for {function: ...}. Each name becomes a column of a series."""
        if not isinstance(entries, dict):
            return entries
        taken = {*MEASURES, *QUANTITIES, *dir(SeriesResults), *SeriesResults.__annotations__}
        taken |= {*RELAY_COLUMNS, "weight", "wall_seconds"}
        for name in entries:
            if not re.fullmatch(r"[A-Za-z]\w*", str(name)) or name in taken:
                cause = "is taken" if name in taken else "must have only letters, digits and _"
                raise InputError(f"the name {name!r} {cause}")
        return {
            name: entry if isinstance(entry, dict) else {"function": entry}
            for name, entry in entries.items()
            if entry or entry == {}
        }

    @field_validator("figures", "readings", mode="before")
    @classmethod
    def _names_fit(cls, entries: Any) -> Any:
        """Refuse names that cannot name a file, and drop the entries that are null."""
        if not isinstance(entries, dict):
            raise InputError(f"must be a mapping of names to entries, not {entries!r}")
        for name in entries:
            if not re.fullmatch(NAME, str(name)) or name in RESERVED_NAMES:
                raise InputError(
                    f"{name!r} cannot name a figure or a reading: use letters, digits, _ and -, "
                    f"and none of {', '.join(RESERVED_NAMES)}"
                )
        return {str(name): entry for name, entry in entries.items() if entry is not None}


# A user's name becomes a key of a config, an attribute of `system` or `channels`, and an argument
# of `sweep`, so it can be none of those.
TAKEN_NAMES = {
    *Config.model_fields,
    *Series.model_fields,
    *dir(ExtendedSystem),
    *dir(Channels),
    *LINKS,
    *RELAY_COLUMNS,
    *("own_parameters", "parameter", "option", "values", "series", "threads"),
    *("y_label", "y_scale", "compare_to", "kind", "x_label", "x_scale"),
    *("against", "against_label", "against_scale"),
}


@dataclass(frozen=True)
class Study:
    """A valid config. `chosen` names the top-level parameters that the user set."""

    config: Config  # its `measures` are only those that have a value in each draw
    statistics: Statistics  # the ratios and quantiles, which no job computes
    measure_labels: dict[str, str]  # of the custom measures and the statistics
    declared: Declarations
    parameters: dict[str, Any]  # the reading's included
    chosen: tuple[str, ...]
    notes: dict[str, list[str]]  # on each figure's entry
    layers: tuple[Layer, ...]
    files: tuple[Path, ...]  # the user's config files
    # The workflow sets this, since it stores results. `sweep` has no need of any sources.
    find_sources: Callable[[str, str | None, tuple[str, ...] | None], Sources] | None = None

    @property
    def folders(self) -> tuple[Path, ...]:
        """The folders of the user's config files."""
        return tuple(file.parent for file in self.files)

    @property
    def figures(self) -> dict[str, Figure]:
        """Its figures' entries, by name."""
        return self.config.figures

    def varied(self, **values: Any) -> "Study":
        """This study with one more layer."""
        varied = study_of([*self.layers, (VARIATION, values)], self.files)
        return replace(varied, find_sources=self.find_sources)

    def locate(self, name: str | Path) -> Path:
        """Find a user's file in the working directory, or else beside a config file."""
        path = os.path.expanduser(name)  # noqa: PTH111 - Path's raises for an unknown ~user
        places = [folder / path for folder in (Path(), *self.folders)]
        found = list({place.resolve(): place for place in places[::-1] if place.exists()}.values())
        if len(found) > 1:
            raise InputError(f"{name} is ambiguous: both {found[0]} and {found[1]} exist")
        if not found:
            raise InputError(f"{name}: no such file, in the working directory or beside the config")
        return found[0]


def _explain(error: ValidationError, layers: Sequence[Layer]) -> str:
    """A line for each invalid value: the file that set the value, the key, and the cause."""
    lines = []
    for problem in error.errors():
        place, source = problem["loc"], layers[0][0]
        cause = problem["msg"].removeprefix("Value error, ")
        for name, layer in layers:
            if place and _reaches(layer, place[:2]):
                source = name
            # A problem with a top-level key has no place, but its message starts with that key.
            if not place and any(
                re.match(rf"(unknown key )?'?{re.escape(str(key))}[':]", cause) for key in layer
            ):
                source = name
        if problem["type"] not in ("value_error", "missing", "too_long", "too_short"):
            cause += f", not {problem['input']!r}"
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)
        lines.append(": ".join(filter(None, (source, key.lstrip("."), cause))))
    return "\n".join(lines)


def _reaches(values: Any, place: Sequence[Any]) -> bool:
    """Whether nested mappings have a value at this path of keys."""
    if not place:
        return True
    return (
        isinstance(values, Mapping) and place[0] in values and _reaches(values[place[0]], place[1:])
    )


def _inherited(paper: Mapping[str, Any], own: Mapping[str, Any]) -> Iterator[str]:
    """What a figure keeps of the paper's figure of the same name."""
    for key, value in overlay(paper, own).items():
        if isinstance(value, Mapping) and (key == "set" or key in own):
            kept = _inherited(paper.get(key) or {}, own.get(key) or {})
            yield from (f"{key}.{each}" for each in kept)
        elif key not in own:
            is_long = isinstance(value, Mapping | list) or key == "caption"
            yield key if is_long else f"{key} = {value}"


def _notes(name: str, layers: Sequence[Layer]) -> Iterator[str]:
    """Notes on a figure's entry: keys of another kind, and what it keeps of the paper's."""
    paper, *own = (
        {str(k): v for k, v in (values.get("figures") or {}).items()}.get(name) or {}
        for source, values in layers
        if source != VARIATION
    )
    mine: dict[str, Any] = functools.reduce(overlay, own, {})
    for key in _foreign_keys(entry := overlay(paper, mine)):
        if key not in SHAPING_KEYS:
            yield f"{key} has no effect in a {entry.get('kind', 'sweep')}"
    if {"series", "panels"} & mine.keys() and (kept := list(_inherited(paper, mine))):
        yield (
            f"it inherits {', '.join(kept)} from the paper's figure of that name; "
            "`paper_figures: false` starts from nothing"
        )


def _checked_statistics(measures: Mapping[str, UserMeasure]) -> Statistics:
    """The definitions of the ratios and quantiles among a config's `measures`."""
    statistics = {name: each.statistic for name, each in measures.items() if each.statistic}
    per_draw = [name for name in (*MEASURES, *measures) if name not in statistics]
    for name, definition in statistics.items():
        with at(f"measures.{name}"):
            for measure in inputs_of(name, statistics):
                if measure in statistics:
                    check_supported(*definition, NESTED_STATISTIC)
                check_measure("ratio" if "ratio" in definition else "of", measure, per_draw)
    return statistics


def study_of(layers: Sequence[Layer], files: Sequence[Path] = ()) -> Study:
    """Merge and validate the layers, or raise an `InputError` that lists every problem."""
    (shipped_source, shipped), *own_layers = layers
    has_paper_figures = True
    for source, values in own_layers:
        with at(f"{source}: paper_figures"):
            has_paper_figures = Flag()(values.get("paper_figures", has_paper_figures))
    if not has_paper_figures:
        layers = [(shipped_source, shipped | {"figures": {}}), *own_layers]
    merged: dict[str, Any] = functools.reduce(
        overlay, (values for _, values in layers), dict(STUDY_DEFAULTS)
    )
    declared = read_declarations(merged, TAKEN_NAMES)
    try:
        config = Config.model_validate(merged, context=declared)
    except ValidationError as error:
        raise InputError(_explain(error, layers)) from None
    statistics = _checked_statistics(config.measures)
    labels = {name: each.label or name for name, each in config.measures.items()}
    config.measures = {name: each for name, each in config.measures.items() if not each.statistic}
    for name, figure in config.figures.items():
        with at(f"figures.{name}"):
            figure.check_names(config.figures, [*MEASURES, *labels])
            if isinstance(figure, Plot):
                figure.use_statistics(statistics)

    # The user chose a value if one of their layers has it, or if they edited it in config.yaml.
    parameters = config.given_parameters()
    chosen = {
        key: value
        for key, value in parameters.items()
        if any(key in values for _, values in own_layers)
        or value != DEFAULTS.get(STANDS_FOR.get(key, (key,))[0])
    }
    if config.reading in config.readings:
        parameters = overlay(
            overlay(parameters, config.readings[config.reading].given_parameters()), chosen
        )
    elif config.reading != Config.model_fields["reading"].default:
        raise InputError(f"reading: {unknown('reading', config.reading, config.readings)}")
    notes = {name: list(_notes(name, layers)) for name in config.figures}
    return Study(
        config,
        statistics,
        labels,
        declared,
        parameters,
        tuple(chosen),
        notes,
        tuple(layers),
        tuple(files),
    )


def _as_in_a_file(value: Any, is_typed: bool) -> Any:
    """A value from Snakemake as `read_yaml` would give it.

    Snakemake hands over `null`, and numbers such as 1e-3, as text. If a value `is_typed` after
    --config, any number inside it may be text.
    """
    if isinstance(value, Mapping):
        return {key: _as_in_a_file(each, is_typed) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_in_a_file(each, is_typed) for each in value]
    if isinstance(value, str) and value in ("null", "Null", "NULL", "~"):
        return None
    if isinstance(value, str) and (is_typed or "e" in value.lower()):
        return unquoted(value)
    return value


def load_study(
    defaults: Path,
    files: Sequence[Path] = (),
    overrides: Mapping[str, Any] | None = None,
    source: str = "--config",
) -> Study:
    """The study of config.yaml, the user's files, and the `overrides` that `source` gave."""
    layers = [(file.name, read_yaml(file)) for file in (defaults, *files)]
    layers.append((source, _as_in_a_file(overrides or {}, source == "--config")))
    return study_of(layers, files)
