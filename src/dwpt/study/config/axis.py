"""An axis of a figure: the parameter or the option that it varies, and its values."""

from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from dwpt.errors import InputError, at, unknown
from dwpt.model.parameters import Number
from dwpt.plots.labels import AXES
from dwpt.study.config.keys import PARAMETERS
from dwpt.study.config.schema import OWN_HINT, Scale, Strict, declared_in

MAX_POINTS = 1000


def _option_value(value: Any) -> float:
    """Read a value of an axis. One typed as a whole number stays an int, to count with."""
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
        """The parameter or the option that it varies."""
        return str(self.parameter or self.option)

    def parameters_at(self, x: float) -> dict[str, Any]:
        """The parameters that it sets at one of its values. An axis of an option sets none."""
        return {self.parameter: x} if self.parameter else {}

    @field_validator("parameter")
    @classmethod
    def _sweepable(cls, name: str | None, info: ValidationInfo) -> str | None:
        own = declared_in(info).parameters
        if name in PARAMETERS and name not in AXES:
            raise InputError(f"{name!r} cannot be an x axis; give each value a series instead")
        if name and name not in AXES and name not in own:
            hint = f"for a scheme's own argument use `option`, or else {OWN_HINT}"
            raise InputError(unknown("value", name, [*AXES, *own], hint, 0.8))
        return name

    @model_validator(mode="after")
    def _values_fit(self, info: ValidationInfo) -> Self:
        if bool(self.parameter) == bool(self.option):
            raise InputError("an axis needs either `parameter` or `option`")
        if self.parameter:
            read = (PARAMETERS | declared_in(info).parameters)[self.parameter].checked
            self.values = [read(f"each value of {self.parameter}", x) for x in self.values]
        self.values = sorted(map(_option_value, self.values))
        if len(set(self.values)) < len(self.values):
            raise InputError(f"values: {self.values} holds a value twice")
        if self.scale == "log" and self.values[0] <= 0:
            raise InputError(f"a log scale cannot show the value {self.values[0]}")
        return self
