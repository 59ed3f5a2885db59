"""`kind: sweep`, the usual figure."""

from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from dwpt.errors import InputError, unknown
from dwpt.study.config.axis import Axis
from dwpt.study.kinds import Plot


class Sweep(Plot):
    """The mean of `y` against one parameter."""

    x: Axis = Field(description="The x axis.")
    compare_to: str | None = Field(
        None, description="A series' label: `NAME.csv` then gives paired differences from it."
    )
    overlays: ClassVar[tuple[str, ...]] = ("curve", "data")

    @model_validator(mode="after")
    def _reference_exists(self) -> Self:
        if self.compare_to not in (None, *(names := [series.name for series in self.solved])):
            raise InputError(f"compare_to: {unknown('solved series', self.compare_to, names)}")
        return self

    @property
    def axes(self) -> list[Axis]:
        return [self.x]

    def check_draws(self, draws: list[int]) -> None:
        if self.compare_to and len(set(draws)) > 1:
            raise InputError("compare_to pairs draws, so all series need as many")

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return {**super().shown(parameters), "compare_to": self.compare_to}


KIND = Sweep
