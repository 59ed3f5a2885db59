"""Defines `kind: region`, which plots the rate region of one draw, as in the paper's Fig. 3."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import Field

from dwpt.errors import InputError
from dwpt.model.parameters import Number
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.config.schema import validated_by
from dwpt.study.kinds import Plot
from dwpt.study.results.per_draw import FigureResults

if TYPE_CHECKING:
    from dwpt.plots.canvas import Canvas


class Region(Plot):
    """`y` against the PU's demand on one draw, from 0 to the most that each scheme can meet."""

    step: Annotated[float, validated_by(Number(1e-3, 10))] = Field(
        0.1, description="The step in the PU's demand, in bit/s/Hz."
    )
    exact: ClassVar[bool] = True

    @property
    def demand_step(self) -> float:
        return self.step

    def check_draws(self, draws: list[int]) -> None:
        if max(draws, default=0) > 1:
            raise InputError(
                f"a region is that of one draw, not {max(draws)}; set `draws: 1` or `channels`. "
                "For the mean region of many draws, make it a sweep of min_pu_rate"
            )

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> Any:
        axes = super().draw(canvas, appearance, results, rows)
        axes.set_xlim(left=0)
        return axes


KIND = Region
