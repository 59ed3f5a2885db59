"""The config's schema. It checks keys and ranges everywhere; docs/config.md is made from it."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    create_model,
    field_validator,
    model_validator,
)

from dwpt.errors import InputError, unknown
from dwpt.model.parameters import Choice, Number
from dwpt.schemes.registry import lookup
from dwpt.schemes.user import parse_reference
from dwpt.study.keys import PARAMETERS
from dwpt.study.statistics import MEASURES

MAX_POINTS = 1000
MAX_SERIES = 50
FIGURE_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,99}"
RESERVED_NAMES = ("claims", "reference")

Scale = Literal["linear", "log"]


def _scheme(name: str) -> str:
    if not parse_reference(name):
        lookup(name)
    return name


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
            if key not in cls.model_fields:
                raise InputError(unknown("key", key, cls.model_fields, cls.hint))
        return values

    def parameters(self) -> dict[str, Any]:
        """The parameters that this mapping sets."""
        return {key: getattr(self, key) for key in PARAMETERS if key in self.model_fields_set}


_FIELDS: dict[str, Any] = {
    key: (Annotated[Any, PlainValidator(parameter.read.__call__)], None)  # type: ignore[operator]
    for key, parameter in PARAMETERS.items()
}
Parameters: Any = create_model("Parameters", __base__=Strict, **_FIELDS)


class Style(Strict):
    color: str | None = Field(None, description="A matplotlib colour.")
    marker: str | None = Field(None, description="A matplotlib marker, such as `o` or `s`.")
    linestyle: str | None = Field(None, description="`-`, `--`, `:` or `-.`.")


class Series(Parameters):
    hint: ClassVar[str] = (
        "a scheme's own arguments go under `options`, and a label with a comma needs quotes"
    )

    label: str | None = Field(
        None, max_length=200, description="Plain text, with `$...$` for maths. The scheme if unset."
    )
    scheme: Annotated[str, AfterValidator(_scheme)] = Field(
        "optimal", description="A built-in scheme, or `FILE.py:FUNCTION`."
    )
    options: dict[str, Any] = Field({}, description="Keyword arguments for the scheme.")
    style: Style = Field(default_factory=Style, description="Overrides the scheme's look.")

    @property
    def name(self) -> str:
        return self.scheme if self.label is None else self.label


class Axis(Strict):
    parameter: str = Field(description="Any numeric parameter but `draws` and `draws_per_job`.")
    values: list[Any] = Field(min_length=1, max_length=MAX_POINTS, description="Its values.")
    label: str | None = Field(None, description="Replaces the axis label.")
    scale: Scale = Field("linear", description="`linear` or `log`.")

    @field_validator("parameter")
    @classmethod
    def _sweepable(cls, name: str) -> str:
        if name in PARAMETERS and not PARAMETERS[name].axis:
            raise InputError(f"{name!r} cannot be an x axis; give each value a series instead")
        return Choice(tuple(key for key, each in PARAMETERS.items() if each.axis))(name)

    @model_validator(mode="after")
    def _values_fit(self) -> Self:
        read = PARAMETERS[self.parameter].checked
        self.values = sorted(read(f"each value of {self.parameter}", x) for x in self.values)
        if len(set(self.values)) < len(self.values):
            raise InputError(f"values: {self.values} holds a value twice")
        if self.scale == "log" and self.values[0] <= 0:
            raise InputError(f"a log scale cannot show the value {self.values[0]}")
        return self


class Figure(Strict):
    kind: Literal["sweep", "region", "diagram"] = Field(
        "sweep", description="`sweep`; `region`, the rate region of one draw; or `diagram`."
    )
    default: bool = Field(True, description="False keeps it out of the bare build.")
    caption: str = Field("", description="Plain text, for the report.")
    x: Axis | None = Field(None, description="The x axis of a sweep.")
    y: Annotated[str, PlainValidator(Choice(tuple(MEASURES)).__call__)] = Field(
        "su_rate", description=f"One of {', '.join(f'`{name}`' for name in MEASURES)}."
    )
    y_label: str | None = Field(None, description="Replaces the axis label.")
    y_scale: Scale = Field("linear", description="`linear` or `log`.")
    set: Parameters = Field(default_factory=Parameters, description="Parameters for this figure.")
    series: list[Series] = Field([], max_length=MAX_SERIES, description="Its curves.")
    compare_to: str | None = Field(
        None, description="A series' label: the table then gives paired differences from it."
    )
    step: Annotated[float, PlainValidator(Number(1e-3, 10).__call__)] = Field(
        0.1, description="A region's step in the PU's demand, in bit/s/Hz."
    )
    diagram: Literal["phases", "geometry"] = Field(
        "geometry", description="What a diagram shows: `phases` or `geometry`."
    )

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if (self.kind == "sweep") != (self.x is not None):
            raise InputError("a sweep needs `x`, and no other kind of figure takes it")
        if (self.kind == "diagram") == bool(self.series):
            raise InputError("a sweep or region needs `series`, and a diagram takes none")
        names = [series.name for series in self.series]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"two series are labelled {name!r}; give each its own `label`")
        if self.compare_to is not None and self.kind != "sweep":
            raise InputError("compare_to: only the series of a sweep share their points")
        if self.compare_to not in (None, *names):
            raise InputError(f"compare_to: {unknown('series', self.compare_to, names)}")
        return self


class Config(Parameters):
    figures: dict[str, Figure] = {}  # noqa: RUF012

    @field_validator("figures", mode="before")
    @classmethod
    def _names_fit(cls, figures: Any) -> Any:
        if not isinstance(figures, dict):
            raise InputError(f"must be a mapping of names to figures, not {figures!r}")
        for name in figures:
            if not re.fullmatch(FIGURE_NAME, str(name)) or name in RESERVED_NAMES:
                raise InputError(
                    f"{name!r} cannot name a figure: use letters, digits, _ and -, "
                    f"and not {' or '.join(RESERVED_NAMES)}"
                )
        return {str(name): figure for name, figure in figures.items() if figure is not None}
