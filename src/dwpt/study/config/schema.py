"""The parts of a config. They check keys and ranges; docs/config.md is made from them."""

import math
import os
import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    create_model,
    field_validator,
    model_validator,
)

from dwpt.errors import InputError, at, unknown
from dwpt.model.parameters import Choice, Flag, Number, OrNull
from dwpt.plots.labels import AXES
from dwpt.plots.look import LEGEND_PLACES
from dwpt.schemes.registry import lookup
from dwpt.schemes.solve import is_file_scheme
from dwpt.schemes.user.python_file import name_of, split_reference
from dwpt.study.config.keys import PARAMETERS, assumptions

MAX_POINTS = 1000

Scale = Literal["linear", "log"]


def read_by(reader: Any) -> PlainValidator:
    """Check a field with one of the model's readers."""
    return PlainValidator(lambda value: reader(value))


def _scheme(scheme: Any) -> Any:
    if not callable(scheme) and not is_file_scheme(str(scheme)):
        lookup(scheme)
    return scheme


def _function(given: Any) -> Any:
    return given if callable(given) else ":".join(split_reference(given))


def _files(names: Any) -> list[str]:
    listed = names if isinstance(names, list | tuple) else [names]
    if not all(isinstance(name, str | os.PathLike) for name in listed):
        raise InputError(f"must be a file, or a list of files, not {names!r}")
    return list(map(os.fspath, listed))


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
    text = str(value).lower()
    return Choice(LEGEND_PLACES)({"false": "none", "true": "above"}.get(text, text))


class Strict(BaseModel):
    """A mapping that knows all its keys."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)
    hint: ClassVar[str] = ""  # for a key that is near no known one

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            raise InputError(f"must be a mapping of keys to values, not {values!r}")
        for key in values:
            if key in PARAMETERS and key not in cls.model_fields:
                raise InputError(f"{key!r} is a parameter: it belongs in `set` or in a series")
            if key not in cls.model_fields and values[key] is None and re.search("[ :]", str(key)):
                raise InputError(
                    f"{key!r} is no key: put a space after each colon, and quotes around text "
                    "with a comma"
                )
            if key not in cls.model_fields:
                raise InputError(unknown("key", key, cls.model_fields, cls.hint))
        return values

    def parameters(self) -> dict[str, Any]:
        """The parameters that this mapping sets."""
        return {key: getattr(self, key) for key in PARAMETERS if key in self.model_fields_set}


_FIELDS: dict[str, Any] = {
    key: (Annotated[Any, read_by(parameter.read)], None) for key, parameter in PARAMETERS.items()
}
Parameters: Any = create_model("Parameters", __base__=Strict, **_FIELDS)


class Reading(Parameters):
    reason: str = Field(min_length=1, description="One sentence: why the paper could mean this.")


class Style(Strict):
    size: Annotated[Any, read_by(OrNull(_size))] = Field(
        None, description="[width, height] in inches."
    )
    legend: Annotated[Any, read_by(_legend)] = Field(
        "above",
        description="`above`, `below`, `right`, `none`, or inside: `best`, `upper left`, ....",
    )
    bands: Annotated[Any, read_by(Flag())] = Field(True, description="False hides the intervals.")
    monochrome: Annotated[Any, read_by(Flag())] = Field(False, description="Black, white and grey.")
    x_limits: Annotated[Any, read_by(OrNull(_limits))] = Field(
        None, description="[low, high]; null leaves an end free."
    )
    y_limits: Annotated[Any, read_by(OrNull(_limits))] = Field(
        None, description="The same for y; in a map, the range of the colours."
    )
    sheet: Annotated[Any, read_by(OrNull(_files))] = Field(
        None, description="A matplotlib style file, or a list of them, laid over ours in turn."
    )


class LineStyle(Strict):
    color: str | None = Field(None, description="A matplotlib colour.")
    marker: str | None = Field(None, description="A matplotlib marker, such as `o` or `s`.")
    linestyle: str | None = Field(None, description="`-`, `--`, `:` or `-.`.")


class UserMeasure(Strict):
    function: Annotated[Any, read_by(_function)] = Field(
        description="`FILE.py:FUNCTION`, from (channels, system, result) to a value for each draw."
    )
    label: str | None = Field(None, description="The axis label. The measure's name if unset.")


class Series(Parameters):
    hint: ClassVar[str] = (
        "a scheme's own arguments go under `options`, and a label with a comma needs quotes"
    )

    label: str | None = Field(
        None, max_length=200, description="Plain text, with `$...$` for maths. The scheme if unset."
    )
    scheme: Annotated[Any, read_by(_scheme)] = Field(
        "optimal", description="A built-in scheme, `FILE.py:FUNCTION` or `FILE.m`."
    )
    options: dict[str, Any] = Field({}, description="Keyword arguments for the scheme.")
    batch: Annotated[Any, read_by(Flag())] = Field(
        False, description="Your Python function takes many draws at once."
    )
    fit_powers: Annotated[Any, read_by(Flag())] = Field(
        False, description="Scale your F and w to their best powers."
    )
    files: Annotated[Any, read_by(_files)] = Field(
        [], description="Files that your scheme reads from MATLAB or compiled code."
    )
    interpreter: str | None = Field(
        None, description="For `FILE.m`: `matlab`, `octave`, or a path to one."
    )
    assume: Annotated[Any, read_by(assumptions)] = Field(
        {},
        description="Parameters of the system that the scheme designs for, and is not scored on.",
    )
    curve: Annotated[Any, read_by(OrNull(_function))] = Field(
        None,
        description="In place of a scheme: `FILE.py:FUNCTION`, from a point's parameters to y.",
    )
    data: Annotated[Any, read_by(OrNull(_file))] = Field(
        None, description="In place of a scheme: a file of points, with the columns x and y."
    )
    style: LineStyle = Field(default_factory=LineStyle, description="Overrides the scheme's look.")

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if source := "data" if self.data else "curve" if self.curve else None:
            takes = {source, "label", "style", *(PARAMETERS if source == "curve" else ())}
            for key in sorted(self.model_fields_set - takes):
                raise InputError(f"a series with `{source}` solves nothing, so takes no `{key}`")
        return self

    @property
    def name(self) -> str:
        source = self.data or self.curve or self.scheme
        unlabelled = name_of(source) if callable(source) else source
        return unlabelled if self.label is None else self.label

    def shown(self) -> dict[str, Any]:
        return {"label": self.name, "style": self.style.model_dump(exclude_none=True)}


def _option_value(value: Any) -> float:
    """A whole number stays one, for a scheme to count with."""
    with at("values"):
        number = Number(-1e300, 1e300)(value)
    return int(number) if number.is_integer() and not isinstance(value, float) else number


class Axis(Strict):
    parameter: str | None = Field(
        None, description="Any numeric parameter but `draws` and `draws_per_job`."
    )
    option: str | None = Field(
        None, description="In place of `parameter`: a numeric key of the series' `options`."
    )
    values: list[Any] = Field(min_length=1, max_length=MAX_POINTS, description="Its values.")
    label: str | None = Field(None, description="Replaces the axis label.")
    scale: Scale = Field("linear", description="`linear` or `log`.")

    @property
    def name(self) -> str:
        return str(self.parameter or self.option)

    @field_validator("parameter")
    @classmethod
    def _sweepable(cls, name: str | None) -> str | None:
        if name in PARAMETERS and name not in AXES:
            raise InputError(f"{name!r} cannot be an x axis; give each value a series instead")
        if name and name not in AXES:
            hint = f"choose from {', '.join(AXES)}; or for a scheme's own argument, use `option`"
            raise InputError(unknown("value", name, AXES, hint))
        return name

    @model_validator(mode="after")
    def _values_fit(self) -> Self:
        if bool(self.parameter) == bool(self.option):
            raise InputError("an axis needs either `parameter` or `option`")
        if self.parameter:
            read = PARAMETERS[self.parameter].checked
            self.values = [read(f"each value of {self.parameter}", x) for x in self.values]
        self.values = sorted(map(_option_value, self.values))
        if len(set(self.values)) < len(self.values):
            raise InputError(f"values: {self.values} holds a value twice")
        if self.scale == "log" and self.values[0] <= 0:
            raise InputError(f"a log scale cannot show the value {self.values[0]}")
        return self
