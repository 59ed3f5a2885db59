"""Defines the base classes for the kinds of figure.

Each module of this package defines one `kind` of figure: its config keys, its points, its table and
its picture. The module's name is the `kind`, and its `KIND` is a subclass of `Figure` or `Plot`.
"""

import importlib
import math
import pkgutil
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import Field, PrivateAttr, model_validator

from dwpt.errors import InputError, at, unknown
from dwpt.model.measures import MEASURES
from dwpt.model.parameters import Choice
from dwpt.plots.appearance import Appearance, Row, Statistics, inputs_of
from dwpt.study.config.axis import Axis
from dwpt.study.config.schema import Parameters, Scale, Series, Strict, Style
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.latex import as_tabular
from dwpt.study.tables.quoted import as_numbers
from dwpt.study.tables.rows import laid_over, own_measures, squared_off, tabulate
from dwpt.study.tables.samples import value_range
from dwpt.study.tables.wide import widened
from dwpt.unsupported import check_supported

if TYPE_CHECKING:  # matplotlib is slow to import, and planning does not need it
    from dwpt.plots.canvas import Canvas

KINDS = tuple(module.name for module in pkgutil.iter_modules(__path__))
MAX_SERIES = 50


def kind(name: Any) -> Any:
    """The class of the figures with this `kind`."""
    return importlib.import_module(f"{__name__}.{Choice(KINDS)(name)}").KIND


def check_measure(key: str, name: str, measures: list[str]) -> None:
    """Refuse the `name` that a key gives, unless it is one of these measures."""
    if name not in measures:
        hint = f"choose from {', '.join(measures)}, or define it under `measures`"
        raise InputError(f"{key}: {unknown('value', name, measures, hint)}")


def _largest_possible(results: FigureResults, appearance: Appearance) -> float:
    """The largest value that the measures on a figure's y axis can have: 1 for a probability."""
    maxima = [MEASURES[appearance.y].maximum] if appearance.y in MEASURES else []
    for label, series in results.items():
        if appearance.y_of(label) in appearance.statistics:
            return math.inf
        maxima.append(value_range(series, appearance.y_of(label)).maximum)
    return max(maxima, default=math.inf)


class Figure(Strict):
    """Any figure."""

    kind: str = Field("sweep", description=f"{', '.join(f'`{name}`' for name in KINDS)}.")
    default: bool = Field(True, description="False keeps it out of the bare build.")
    caption: str = Field("", description="Plain text, for the report.")
    set: Parameters = Field(default_factory=Parameters, description="Parameters for this figure.")
    style: Style = Field(default_factory=Style, description="Laid over the top-level `style`.")

    @property
    def over(self) -> list[str]:
        """The name of the parameter or option along each axis."""
        return []

    def check_names(self, figures: dict[str, "Figure"], measures: list[str]) -> None:
        """Refuse a name that the rest of the config does not have."""

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The fields of its `Appearance` that its own keys decide."""
        raise NotImplementedError

    @classmethod
    def table(cls, results: FigureResults, appearance: Appearance) -> list[Row]:
        """The rows of figures/NAME.csv."""
        return []

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> Any:
        """Draw the picture, and return its Axes."""
        raise NotImplementedError


class Plot(Figure):
    """A figure that has results. Each series is solved at every point of the `axes`."""

    series: list[Series] = Field(min_length=1, max_length=MAX_SERIES, description="Its curves.")
    y: str = Field(
        "su_rate",
        description=f"{', '.join(f'`{name}`' for name in MEASURES)}, or one of `measures`.",
    )
    y_label: str | None = Field(None, description="Replaces the axis label.")
    y_scale: Scale = Field("linear", description="`linear` or `log`.")

    exact: ClassVar[bool] = False  # it shows one given channel, so it has no sampling error
    has_blanks: ClassVar[bool] = False  # a point where ST stands on a node is left out
    _statistics: Statistics = PrivateAttr(default_factory=dict)  # those of its study

    @model_validator(mode="after")
    def _series_fit(self) -> Self:
        """Refuse two series with one label, or a series that this kind of figure cannot show."""
        names = [series.name for series in self.series]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"two series are labelled {name!r}; give each its own `label`")
        for series in self.series:
            with at(f"series {series.name!r}"):
                check_supported(f"kind: {self.kind}", series.source)
        return self

    def check_names(self, figures: dict[str, Figure], measures: list[str]) -> None:
        for name in (self.y, *(series.y for series in self.series if series.y)):
            check_measure("y", name, measures)

    def use_statistics(self, statistics: Statistics) -> None:
        """Take the definitions of the study's ratios and quantiles, which a `y` may name."""
        self._statistics = statistics

    def shown_by(self, series: Series) -> list[str]:
        """The names of the measures and statistics that one of its solved series shows."""
        return [series.y or self.y]

    @property
    def shows(self) -> frozenset[str]:
        """The per-draw measures that its solved series show, directly or through a statistic."""
        names = (name for series in self.solved for name in self.shown_by(series))
        return frozenset(each for name in names for each in inputs_of(name, self._statistics))

    @property
    def solved(self) -> list[Series]:
        """Its series that have a scheme, and neither a `curve` nor `data`."""
        return [each for each in self.series if not (each.curve or each.data)]

    @property
    def axes(self) -> list[Axis]:
        """Its `x`, and a map's `x2`."""
        return []

    @property
    def demand_step(self) -> float | None:
        """If set, the PU's demand goes from 0 to each scheme's limit in these steps."""
        return None

    @property
    def swept(self) -> list[str]:
        """The parameters that its axes set."""
        if self.demand_step:
            return self.over
        return [name for axis in self.axes for name in axis.parameters]

    @property
    def over(self) -> list[str]:
        return ["min_pu_rate"] if self.demand_step else [axis.name for axis in self.axes]

    def check_draws(self, draws: list[int]) -> None:
        """Refuse numbers of draws, one for each series, that this kind cannot show."""

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """The fields of its `Appearance`: what its axes show, and its series."""
        y = self.y
        if self.solved and all(series.y not in (None, y) for series in self.solved):
            y = str(self.solved[0].y)  # since every series shows another
        fields: dict[str, Any] = {"y": y, "y_label": self.y_label, "y_scale": self.y_scale}
        for name, axis in zip(("x", "x2"), self.axes, strict=False):
            label = axis.option if axis.label is None else axis.label
            fields |= {f"{name}_label": label, f"{name}_scale": axis.scale}
        return {**fields, "series": [each.shown() for each in self.solved]}

    @classmethod
    def table(cls, results: FigureResults, appearance: Appearance) -> list[Row]:
        """A row for each point of each solved series, followed by the rows of the overlays."""
        rows = tabulate(
            results, appearance.y, appearance.compare_to, cls.exact, own_measures(appearance)
        )
        return squared_off([*rows, *laid_over(appearance)])

    @classmethod
    def point_columns(cls, results: FigureResults) -> tuple[str, ...]:
        """The columns of the table that tell the rows of one series apart."""
        return ("x", "x2") if results.x2_parameter else ("x",)

    @classmethod
    def wide(cls, results: FigureResults, rows: list[Row]) -> list[Row]:
        """The rows of figures/NAME.wide.csv."""
        return widened(rows, cls.point_columns(results), bool(results.appearance.against))

    @classmethod
    def tabular(cls, results: FigureResults, rows: list[Row]) -> str:
        """The text of figures/NAME.tex."""
        over = {"x": results.x_parameter, "x2": results.x2_parameter}
        axes = {
            axis: results.appearance.axis_label(axis, name) for axis, name in over.items() if name
        }
        return as_tabular(rows, axes, results.appearance)

    @classmethod
    def numbers(cls, results: FigureResults, rows: list[Row]) -> str:
        """The data in figures/NAME.numbers.tex."""
        return as_numbers(results, rows, cls.point_columns(results))

    @classmethod
    def draw(
        cls, canvas: "Canvas", appearance: Appearance, results: FigureResults, rows: list[Row]
    ) -> Any:
        """Draw each series as a curve, and return the Axes."""
        from dwpt.plots import curves

        styles, maximum = results.series_styles(), _largest_possible(results, appearance)
        return curves.draw(canvas, appearance, results.x_parameter, styles, rows, maximum)


class Comparison(Plot):
    """A figure whose series can be compared with one of them, draw by draw."""

    compare_to: str | None = Field(
        None, description="A series' label: `NAME.csv` then gives paired differences from it."
    )

    @model_validator(mode="after")
    def _reference_exists(self) -> Self:
        """Refuse a `compare_to` that is no solved series."""
        if self.compare_to not in (None, *(names := [series.name for series in self.solved])):
            raise InputError(f"compare_to: {unknown('solved series', self.compare_to, names)}")
        return self

    def check_draws(self, draws: list[int]) -> None:
        """Refuse series whose draws do not pair."""
        if self.compare_to and len(set(draws)) > 1:
            raise InputError("compare_to pairs draws, so all series need as many")
