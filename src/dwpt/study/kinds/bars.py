"""Defines `kind: bars`, which compares several measures of the series at one point."""

from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, field_validator, model_validator

from dwpt.errors import InputError
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.config.schema import Scale, Series
from dwpt.study.kinds import Comparison, Figure, check_measure
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.latex import series_by_measures
from dwpt.study.tables.rows import tabulate
from dwpt.study.tables.wide import widened

if TYPE_CHECKING:  # matplotlib is slow to import, and planning does not need it
    from matplotlib.axes import Axes

    from dwpt.plots.canvas import Canvas

MAX_MEASURES = 12


class Bars(Comparison):
    """The series at one point, with a panel of bars for each measure."""

    # Where other figures have one of each, bars have a list.
    y: list[str] = Field(  # type: ignore[assignment]
        ["su_rate"], min_length=1, max_length=MAX_MEASURES, description="A list of measures."
    )
    y_label: list[str | None] | None = Field(  # type: ignore[assignment]
        None, description="A label for each measure; null keeps its own."
    )
    y_scale: list[Scale] = Field(  # type: ignore[assignment]
        ["linear"], description="One scale for all measures, or one for each."
    )

    @field_validator("y", "y_label", "y_scale", mode="before")
    @classmethod
    def _as_list(cls, given: Any) -> Any:
        """Read one word as a list of one."""
        return [given] if isinstance(given, str) else given

    @model_validator(mode="after")
    def _fits_bars(self) -> Self:
        """Refuse lists that do not match, and the keys of lines and of an x axis."""
        for name in self.y:
            if self.y.count(name) > 1:
                raise InputError(f"y: lists {name} twice")
        if self.y_label is None:
            self.y_label = [None] * len(self.y)
        if len(self.y_scale) == 1:
            self.y_scale = self.y_scale * len(self.y)
        for key, values in (("y_label", self.y_label), ("y_scale", self.y_scale)):
            if len(values) != len(self.y):
                raise InputError(f"{key} has a list of {len(values)}, but `y` has {len(self.y)}")
        if self.style.x_limits:
            raise InputError("style.x_limits: bars have no x; y_limits gives their range")
        for series in self.series:
            if series.y:
                raise InputError(f"series {series.name!r}: in bars, only the figure takes `y`")
        return self

    def check_names(self, figures: dict[str, Figure], measures: list[str]) -> None:
        """Refuse a measure that the study does not have."""
        for name in self.y:
            check_measure("y", name, measures)

    def shown_by(self, series: Series) -> list[str]:
        """The names of what its panels show, which is the same for every series."""
        return self.y

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The fields of the bars' `Appearance`, which has no single `y`."""
        bars = [
            {"y": name, "y_label": label, "y_scale": scale}
            for name, label, scale in zip(self.y, self.y_label or (), self.y_scale, strict=True)
        ]
        series = [each.shown() for each in self.series]
        return {"y": "", "bars": bars, "series": series, "compare_to": self.compare_to}

    @classmethod
    def table(cls, results: FigureResults, appearance: Appearance) -> list[Row]:
        """A row for each measure of each series."""
        tables = {
            each.y: tabulate(results, each.y, appearance.compare_to)
            for each in appearance.per_measure()
        }
        return [
            {"series": series.label, "scheme": series.scheme, "measure": measure} | rows[index]
            for index, series in enumerate(results.series)
            for measure, rows in tables.items()
        ]

    @classmethod
    def point_columns(cls, results: FigureResults) -> tuple[str, ...]:
        """The column that tells the rows of one series apart."""
        return ("measure",)

    @classmethod
    def wide(cls, results: FigureResults, rows: list[Row]) -> list[Row]:
        """The wide table: a row for each measure, in the order of `y`."""
        order = [each.y for each in results.appearance.per_measure()]
        return sorted(widened(rows, ("measure",)), key=lambda row: order.index(row["measure"]))

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """The LaTeX table: series by measures."""
        return series_by_measures(rows, results.appearance)

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> "Axes | list[Axes]":
        """Draw the bars, and return their Axes: a list if there are several measures."""
        from dwpt.plots import bars

        panels = bars.draw(canvas, appearance, results.series_styles(), rows)
        return panels if len(panels) > 1 else panels[0]


KIND = Bars
