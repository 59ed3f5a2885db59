"""Defines `kind: sweep`, the usual figure, which plots a measure against a parameter."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from dwpt.errors import InputError, at
from dwpt.model.parameters import Number
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.config.axis import Axis
from dwpt.study.config.schema import Scale, Series, validated_by
from dwpt.study.kinds import Comparison, Figure, check_measure
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.crossings import warn_of_missing_crossings
from dwpt.study.tables.latex import as_tabular, one_above_another
from dwpt.study.tables.rows import tabulate
from dwpt.unsupported import check_supported

ENDS = ("", "_low", "_high")  # of the names of a mean's column, and of those of its interval
MAX_TARGETS = 20


def checked_targets(given: Any) -> list[float]:
    """Validate `targets`, which is one number or a list of them."""
    if given is None:
        return []
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    targets = [Number(-1e300, 1e300)(each) for each in (given if is_list else [given])]
    if len(targets) > MAX_TARGETS:
        raise InputError(f"has {len(targets):,} values, and the limit is {MAX_TARGETS}")
    return list(dict.fromkeys(targets))


class Sweep(Comparison):
    """The mean of `y` against one parameter, or against another measure."""

    x: Axis = Field(description="The x axis.")
    against: str | None = Field(
        None, description="A measure: each point stands at its mean, in place of its x."
    )
    against_label: str | None = Field(None, description="Replaces that measure's label.")
    against_scale: Scale = Field("linear", description="`linear` or `log`.")
    targets: Annotated[Any, validated_by(checked_targets)] = Field(
        [], description="Values of `y`. The x at which each curve crosses one can be quoted."
    )

    @field_validator("y", mode="before")
    @classmethod
    def _is_one_measure(cls, y: Any) -> Any:
        """Refuse a list of measures."""
        if isinstance(y, list | tuple):
            raise InputError(
                "a sweep shows one measure; for several, use `against` or `kind: bars`"
            )
        return y

    @model_validator(mode="after")
    def _against_fits(self) -> Self:
        """Refuse what needs x along the horizontal axis, or else what needs `against` there."""
        if self.against is None:
            if self.against_label is not None or self.against_scale == "log":
                raise InputError("against_label and against_scale need `against`")
            return self
        for series in self.series:
            with at(f"series {series.name!r}"):
                check_supported("against", series.source)
        if self.targets:
            check_supported("targets", "against")
        if self.x.scale == "log":
            raise InputError("x.scale: with `against`, x is not drawn; use against_scale")
        return self

    def check_names(self, figures: dict[str, Figure], measures: list[str]) -> None:
        """Refuse a measure that the study does not have."""
        super().check_names(figures, measures)
        if self.against is not None:
            check_measure("against", self.against, measures)

    def shown_by(self, series: Series) -> list[str]:
        """The names of what a series shows along both axes."""
        return [*super().shown_by(series), *([self.against] if self.against else [])]

    @property
    def axes(self) -> list[Axis]:
        """Its one axis."""
        return [self.x]

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The fields of the sweep's `Appearance`."""
        fields = {
            **super().shown(parameters),
            "compare_to": self.compare_to,
            "targets": self.targets,
        }
        if self.against:
            fields |= {"against": self.against, "against_label": self.against_label}
            fields["x_scale"] = self.against_scale
        return fields

    @classmethod
    def table(cls, results: FigureResults, appearance: Appearance) -> list[Row]:
        """A row for each point of each series. With `against`, that mean follows the rest."""
        rows = super().table(results, appearance)
        if appearance.against:
            for row, other in zip(rows, tabulate(results, appearance.against), strict=True):
                row |= {f"against{end}": other[f"y{end}"] for end in ENDS}
        warn_of_missing_crossings(rows, appearance)
        return rows

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """The LaTeX table of `y`, and below it that of `against`."""
        appearance, of_y = results.appearance, super().tabular(results, rows)
        if not appearance.against:
            return of_y
        others = [row | {f"y{end}": row[f"against{end}"] for end in ENDS} for row in rows]
        axes = {"x": appearance.axis_label("x", results.x_parameter)}
        return one_above_another([of_y, as_tabular(others, axes, appearance.of_against)])


KIND = Sweep
