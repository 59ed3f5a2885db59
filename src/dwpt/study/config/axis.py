"""Defines and validates an axis of a figure: the parameter or option to vary, and its values."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from dwpt.errors import InputError, at, unknown
from dwpt.model.parameters import Number
from dwpt.plots.labels import AXES
from dwpt.study.config.keys import PARAMETERS, touched
from dwpt.study.config.schema import OWN_HINT, Scale, Strict, declared_in

MAX_POINTS = 1000
POSITIONS = ("pt_position", "st_position", "pr_position", "sr_position")


def _option_value(value: Any) -> float:
    """Validate a value of an axis. A whole number typed without a point stays an int."""
    with at("values"):
        number = Number(-1e300, 1e300)(value)
    return int(number) if number.is_integer() and not isinstance(value, float) else number


def check_apart(names: Iterable[str]) -> None:
    """Refuse two names that set the same parameter, as `p_dest_dbm` and `p_pr_dbm` do."""
    for first, second in itertools.combinations(names, 2):
        if touched([first]) & touched([second]):
            raise InputError(f"{first} and {second} set the same thing")


class Axis(Strict):
    """A parameter or an option that varies, and the parameters that move with it."""

    parameter: str | None = Field(
        None, description="Any numeric parameter but `draws` and `draws_per_job`."
    )
    option: str | None = Field(
        None, description="In place of `parameter`: a numeric key of the series' `options`."
    )
    values: list[Any] = Field(min_length=1, max_length=MAX_POINTS, description="Its values.")
    moving: dict[str, list[Any]] = Field(
        {},
        alias="with",
        description="Numeric parameters or positions that move with it, each with as many values.",
    )
    label: str | None = Field(None, description="Replaces the axis label.")
    scale: Scale = Field("linear", description="`linear` or `log`.")

    @property
    def name(self) -> str:
        """The parameter or the option that it varies."""
        return str(self.parameter or self.option)

    @property
    def parameters(self) -> list[str]:
        """The parameters that it sets: its own, unless it varies an option, and those of `with`."""
        return [self.parameter, *self.moving] if self.parameter else [*self.moving]

    def parameters_at(self, x: float) -> dict[str, Any]:
        """The parameters that it sets at one of its values."""
        own = {self.parameter: x} if self.parameter else {}
        return own | {name: each[self.values.index(x)] for name, each in self.moving.items()}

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

    @field_validator("moving", mode="before")
    @classmethod
    def _movable(cls, given: Any, info: ValidationInfo) -> dict[str, list[Any]]:
        """Validate `with`. A null drops it, or one of its parameters, from an earlier layer."""
        if not isinstance(given, Mapping | None):
            raise InputError(f"must be a mapping such as {{p_dest_dbm: [30, 20]}}, not {given!r}")
        own, moving = declared_in(info).parameters, {}
        movable = [*AXES, *POSITIONS, *own]
        for name, values in (given or {}).items():
            if name in PARAMETERS and name not in movable:
                raise InputError(f"{name!r} cannot move with an axis; give each value a series")
            if name not in movable:
                raise InputError(unknown("parameter", name, movable, OWN_HINT, 0.8))
            if values is None:
                continue
            if isinstance(values, str | Mapping | set) or not isinstance(values, Iterable):
                raise InputError(f"{name} needs a list, with a value for each of `values`")
            read = (PARAMETERS | own)[name].checked
            moving[name] = [read(f"each value of {name}", value) for value in values]
        return moving

    @model_validator(mode="after")
    def _values_fit(self, info: ValidationInfo) -> Self:
        """Check the values, and put them in rising order, along with those of `with`."""
        if bool(self.parameter) == bool(self.option):
            raise InputError("an axis needs either `parameter` or `option`")
        if self.parameter:
            read = (PARAMETERS | declared_in(info).parameters)[self.parameter].checked
            self.values = [read(f"each value of {self.parameter}", x) for x in self.values]
        typed = list(map(_option_value, self.values))
        order = sorted(range(len(typed)), key=typed.__getitem__)
        self.values = [typed[index] for index in order]
        with at("with"):
            check_apart(self.parameters)
            for name, values in self.moving.items():
                if len(values) != len(order):
                    raise InputError(
                        f"{name} has a list of {len(values)}, but `values` has {len(order)}"
                    )
                self.moving[name] = [values[index] for index in order]
        if len(set(self.values)) < len(self.values):
            raise InputError(f"values: {self.values} holds a value twice")
        if self.scale == "log" and self.values[0] <= 0:
            raise InputError(f"a log scale cannot show the value {self.values[0]}")
        return self
