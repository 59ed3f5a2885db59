"""Defines the sections of a config, and validates their keys. docs/config.md is made from them."""

import math
import os
import re
from collections.abc import Collection
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    create_model,
    model_validator,
)

from dwpt.errors import InputError, unknown
from dwpt.model.parameters import Choice, Count, Flag, Number, OrNull
from dwpt.plots.appearance import LEGEND_PLACES
from dwpt.schemes.registry import is_file_scheme, lookup
from dwpt.study.config.declarations import Declarations
from dwpt.study.config.keys import PARAMETERS, FileList, assumptions
from dwpt.user_code.loading import name_of, split_reference

OWN_VALUES = "own_values"  # the field that holds a mapping's values of the user's own parameters
OWN_HINT = "declare a custom name under `parameters`, `nodes` or `links`"

Scale = Literal["linear", "log"]


def validated_by(validator: Any) -> PlainValidator:
    """Check a field with a function that returns the valid value, or raises `InputError`."""
    return PlainValidator(lambda value: validator(value))


def _scheme(scheme: Any) -> Any:
    """Validate a scheme: a function, a file, or the name of a built-in one."""
    if not callable(scheme) and not is_file_scheme(str(scheme)):
        lookup(scheme)
    return scheme


def _function(given: Any) -> Any:
    """Validate a custom function: the function itself, or "FILE.py:FUNCTION"."""
    return given if callable(given) else ":".join(split_reference(given))


def _file(name: Any) -> str:
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"must be a file, not {name!r}")
    return os.fspath(name)


def _pair(value: Any, meaning: str) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"must be a pair {meaning}, not {value!r}")
    return value


def _size(value: Any) -> list[float]:
    return [Number(1, 30)(inches) for inches in _pair(value, "[width, height] in inches")]


def _limits(value: Any) -> list[float | None]:
    ends = _pair(value, "[low, high], with null for a free end")
    low, high = (None if end is None else Number(-1e300, 1e300)(end) for end in ends)
    if (-math.inf if low is None else low) >= (math.inf if high is None else high):
        raise InputError(f"the low end must be below the high one, not {value!r}")
    return [low, high]


def _legend(value: Any) -> str:
    """Validate the place of a legend. True stands for the usual one, and false for none."""
    text = str(value).lower()
    return Choice(LEGEND_PLACES)({"false": "none", "true": "above"}.get(text, text))


def _in_outage(value: Any) -> float | str:
    """Validate a measure's `in_outage`: a number, `keep` or `omit`."""
    if value in ("keep", "omit"):
        return str(value)
    try:
        return Number(-1e300, 1e300)(value)
    except InputError:
        raise InputError(f"must be a number, `keep` or `omit`, not {value!r}") from None


def _ratio(value: Any) -> list[str]:
    """Validate a measure's `ratio`: the names of its numerator and its denominator."""
    return [str(name) for name in _pair(value, "of measures [numerator, denominator]")]


def _quantile(value: Any) -> float:
    """Validate a measure's `quantile`, which lies strictly between 0 and 1."""
    level = Number(-1e300, 1e300)(value)
    if not 0 < level < 1:
        raise InputError(f"must be above 0 and below 1 (0.05 is the 5th percentile), not {value}")
    return level


def declared_in(info: ValidationInfo) -> Declarations:
    """The user's own names, which whoever validates a config passes as its context."""
    return info.context or Declarations()


class Strict(BaseModel):
    """A mapping of a config, which refuses any key that it does not know."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)
    hint: ClassVar[str] = ""  # for a key that is near no known one

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any, info: ValidationInfo) -> Any:
        """Check the keys. Those of the user's own parameters are gathered under OWN_VALUES."""
        if not isinstance(values, dict):
            raise InputError(f"must be a mapping of keys to values, not {values!r}")
        own = declared_in(info).parameters
        fields = [each.alias or key for key, each in cls.model_fields.items() if key != OWN_VALUES]
        takes_parameters = OWN_VALUES in cls.model_fields
        known = [*fields, *own] if takes_parameters else fields
        for key in values:
            if key not in known:
                raise InputError(cls._complaint(key, values[key], known, own))
        if not takes_parameters:
            return values
        own_values = {key: own[key].checked(key, values[key]) for key in values if key in own}
        return {key: values[key] for key in values if key not in own} | {OWN_VALUES: own_values}

    @classmethod
    def _complaint(cls, key: Any, value: Any, known: list[str], own: Collection[str]) -> str:
        """What to tell the user about a key that does not belong here."""
        if key in PARAMETERS or key in own:
            return f"{key!r} is a parameter: it belongs in `set` or in a series"
        node = str(key).removesuffix("_position")
        if f"{node}_x" in own:
            return f"{key!r} is no key: move that node with {node}_x and {node}_y"
        if value is None and re.search("[ :]", str(key)):
            return (
                f"{key!r} is no key: put a space after each colon, and quotes around text with a "
                "comma"
            )
        if OWN_VALUES in cls.model_fields:  # among so many keys, a loose match would mislead
            return unknown("key", key, known, cls.hint + OWN_HINT, likeness=0.8)
        return unknown("key", key, known, cls.hint)

    def given_parameters(self) -> dict[str, Any]:
        """The parameters that this mapping sets, both built-in and custom."""
        built_in = {key: getattr(self, key) for key in PARAMETERS if key in self.model_fields_set}
        return built_in | getattr(self, OWN_VALUES, {})


# A mapping that may set any parameter: the top level, a reading, a figure's `set`, or a series.
_FIELDS: dict[str, Any] = {
    key: (Annotated[Any, validated_by(parameter.read)], None)
    for key, parameter in PARAMETERS.items()
}
_FIELDS[OWN_VALUES] = (dict[str, Any], {})
Parameters: Any = create_model("Parameters", __base__=Strict, **_FIELDS)


class Reading(Parameters):
    reason: str = Field(min_length=1, description="One sentence: why the paper could mean this.")


class Style(Strict):
    size: Annotated[Any, validated_by(OrNull(_size))] = Field(
        None, description="[width, height] in inches."
    )
    legend: Annotated[Any, validated_by(_legend)] = Field(
        "above",
        description="`above`, `below`, `right`, `none`, or inside: `best`, `upper left`, ....",
    )
    bands: Annotated[Any, validated_by(Flag())] = Field(
        True, description="False hides the intervals."
    )
    monochrome: Annotated[Any, validated_by(Flag())] = Field(
        False, description="Black, white and grey."
    )
    x_limits: Annotated[Any, validated_by(OrNull(_limits))] = Field(
        None, description="[low, high]; null leaves an end free."
    )
    y_limits: Annotated[Any, validated_by(OrNull(_limits))] = Field(
        None, description="The same for y; in a map, the range of the colours."
    )
    decimals: Annotated[Any, validated_by(OrNull(Count(0, 15)))] = Field(
        None, description="Decimals in the LaTeX table and in quoted results, which then have no ±."
    )
    sheet: Annotated[Any, validated_by(OrNull(FileList()))] = Field(
        None,
        description="A matplotlib style file, or a list of them, applied in order.",
    )


class LineStyle(Strict):
    color: str | None = Field(None, description="A matplotlib colour.")
    marker: str | None = Field(None, description="A matplotlib marker, such as `o` or `s`.")
    linestyle: str | None = Field(None, description="`-`, `--`, `:` or `-.`.")


class UserMeasure(Strict):
    function: Annotated[Any, validated_by(OrNull(_function))] = Field(
        None,
        description="`FILE.py:FUNCTION`, from (channels, system, result) to a value for each draw. "
        "Unset, the measure is the number of its name that a scheme or a signal model reports.",
    )
    label: str | None = Field(None, description="The axis label. The measure's name if unset.")
    files: Annotated[Any, validated_by(OrNull(FileList()))] = Field(
        None, description="The files, folders and patterns that the function reads."
    )
    in_outage: Annotated[Any, validated_by(OrNull(_in_outage))] = Field(
        None,
        description="Its value in a draw that is an outage or violated: a number, `keep` for the "
        "computed value, or `omit` to leave the draw out of the mean.",
    )
    ratio: Annotated[Any, validated_by(OrNull(_ratio))] = Field(
        None, description="In place of `function`: [a, b] is the mean of a over the mean of b."
    )
    quantile: Annotated[Any, validated_by(OrNull(_quantile))] = Field(
        None, description="In place of `function`: a level, such as 0.05 for the 5th percentile."
    )
    of: str | None = Field(None, description="The measure whose `quantile` is taken.")

    @property
    def statistic(self) -> dict[str, Any]:
        """The keys that define its ratio or its quantile. A per-draw measure has none."""
        return self.model_dump(include={"ratio", "quantile", "of"}, exclude_none=True)

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        """Refuse keys that belong to different kinds of measure."""
        if (self.quantile is None) != (self.of is None):
            raise InputError("`quantile` and `of` go together, as in {quantile: 0.05, of: su_rate}")
        if self.ratio and self.quantile:
            raise InputError("a measure is either a `ratio` or a `quantile`")
        for key in ("function", "files", "in_outage"):
            if self.statistic and getattr(self, key) is not None:
                raise InputError(
                    f"a ratio or a quantile is computed from other measures, so it takes no `{key}`"
                )
        if self.files and not self.function:
            raise InputError("a measure with no `function` reads no `files`")
        return self


class Series(Parameters):
    hint: ClassVar[str] = (
        "a scheme's own arguments go under `options`, and a label with a comma needs quotes; "
    )

    label: str | None = Field(
        None, max_length=200, description="Plain text, with `$...$` for maths. The scheme if unset."
    )
    scheme: Annotated[Any, validated_by(_scheme)] = Field(
        "optimal", description="A built-in scheme, `FILE.py:FUNCTION` or `FILE.m`."
    )
    options: dict[str, Any] = Field({}, description="Keyword arguments for the scheme.")
    batch: Annotated[Any, validated_by(Flag())] = Field(
        False, description="Your Python function takes many draws at once."
    )
    fit_powers: Annotated[Any, validated_by(Flag())] = Field(
        False,
        description="Scale F and w to the powers with the highest SU rate that meet every "
        "constraint.",
    )
    y: str | None = Field(None, description="What this series shows, in place of the figure's `y`.")
    interpreter: str | None = Field(
        None, description="For `FILE.m`: `matlab`, `octave`, or a path to one."
    )
    assume: Annotated[Any, validated_by(assumptions)] = Field(
        {},
        description="Parameters of the system that the scheme designs for, and is not scored on.",
    )
    curve: Annotated[Any, validated_by(OrNull(_function))] = Field(
        None,
        description="In place of a scheme: `FILE.py:FUNCTION`, from a point's parameters to y.",
    )
    data: Annotated[Any, validated_by(OrNull(_file))] = Field(
        None, description="In place of a scheme: a file of points, with the columns x and y."
    )
    style: LineStyle = Field(
        default_factory=LineStyle, description="Overrides the scheme's line style."
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        """Refuse the keys of a scheme in a series that has `data` or a `curve` instead."""
        parameters = self.given_parameters()
        if self.data:
            source, takes = "data", {"data", "label", "style"}
        elif self.curve:
            source, takes = "curve", {"curve", "label", "style", *parameters}
        else:
            return self
        if others := sorted({*self.model_fields_set, *parameters} - takes - {OWN_VALUES}):
            raise InputError(f"a series with `{source}` solves nothing, so takes no `{others[0]}`")
        return self

    @property
    def source(self) -> str:
        """The key that gives its points: "curve", "data" or "scheme"."""
        if self.data:
            return "data"
        return "curve" if self.curve else "scheme"

    @property
    def name(self) -> str:
        """Its label, or else the name of its scheme, curve or file."""
        source = self.data or self.curve or self.scheme
        unlabelled = name_of(source) if callable(source) else source
        return unlabelled if self.label is None else self.label

    def shown(self) -> dict[str, Any]:
        """Its entry in an `Appearance`: its label, its style, and its own `y` if it has one."""
        entry = {"label": self.name, "style": self.style.model_dump(exclude_none=True)}
        return entry | {"y": self.y} if self.y else entry
