"""A figure's per-draw results: plain data, in memory or still on disk."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from dwpt.errors import unknown
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, status_names
from dwpt.plots.look import Look, SeriesStyle, overlay_pen
from dwpt.schemes.registry import SCHEMES


@dataclass(frozen=True, repr=False)
class SeriesResults:
    """One curve. Arrays are (points, draws), in the units of `dwpt.solve`'s result.

    Row i belongs to `x[i]` (in a map, with `x2[i]`) and `parameters[i]`. Column j is draw j of
    `dwpt.draw_channels`.
    """

    label: str
    scheme: str
    options: dict[str, Any]
    x: Array
    parameters: list[dict[str, Any]]
    columns: dict[str, Any]  # each is an attribute too
    x2: Array | None = None
    seconds: float = np.nan  # of processor time, for solving

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("columns", ()):
            raise AttributeError(f"this series has no {name!r}")
        return self.columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.columns]

    def __post_init__(self) -> None:
        if table := self.parameters[0].get("harvester_table"):  # it is stored only once
            for point in self.parameters:
                point["harvester_table"] = table

    @property
    def codes(self) -> Any:
        return self.columns["status"]

    @property
    def is_weighted(self) -> bool:
        return "weight" in self.columns

    @functools.cached_property
    def status(self) -> Array:
        return status_names(self.codes[()])

    def __repr__(self) -> str:
        points, draws = self.codes.shape
        failed = f", {count:,} failed" if (count := (self.codes[()] == FAILED).sum()) else ""
        return f"Series({self.label!r}: {self.scheme}, {points:,} points × {draws:,} draws{failed})"


@dataclass(frozen=True, eq=False, repr=False)
class FigureResults(Mapping[str, SeriesResults]):
    """A figure's series by label, as each kind of figure takes them."""

    figure: str
    kind: str
    x_parameter: str
    versions: dict[str, str]
    series: tuple[SeriesResults, ...]
    x2_parameter: str | None = None
    reading: str = "as_printed"
    look: Look = field(default_factory=Look)
    panels: tuple["FigureResults", ...] = ()  # the figures that it is made of, if any

    def __getitem__(self, label: str) -> SeriesResults:
        for series in self.series:
            if series.label == label:
                return series
        raise KeyError(unknown("series", label, self))

    def __iter__(self) -> Iterator[str]:
        return (series.label for series in self.series)

    def __len__(self) -> int:
        return len(self.series)

    def __repr__(self) -> str:
        over = " and ".join(filter(None, (self.x_parameter, self.x2_parameter)))
        title = f"Results({self.figure}: {self.kind}{over and f' over {over}'}, {self.reading})"
        more = [f"and {len(self) - 8} more"] if len(self) > 8 else []
        return "\n  ".join([title, *map(repr, self.series[:8]), *more])

    def shown_as(self, look: Look) -> Self:
        """The same results, with the labels of this look."""
        labels = [each["label"] for each in look.series] or list(self)
        series = (replace(s, label=label) for s, label in zip(self.series, labels, strict=True))
        return replace(self, series=tuple(series), look=look)

    def pens(self) -> list[SeriesStyle]:
        pens = []
        for index, series in enumerate(self.series):
            last = series.parameters[-1]
            aided, misled = last["destination_aided"], last.get("csi_error") or last.get("assume")
            usual = SCHEMES[series.scheme].look[not aided] if series.scheme in SCHEMES else None
            style = self.look.series[index]["style"] if self.look.series else {}
            source = series.scheme
            if (rule := last.get("selection", "best")) != "best":  # each rule has its own colour
                source, usual = f"{source} {rule}", None
            pens.append(SeriesStyle(series.label, source, aided, usual, style, bool(misled)))
        return pens + [overlay_pen(each) for each in self.look.overlays if each["points"]]


def axes_of(coordinates: Any) -> dict[str, Array]:
    """`x`, and a map's `x2`, from each point's coordinates. A figure with no axis has x = NaN."""
    axes = np.array(coordinates, float).T
    return dict(zip(("x", "x2"), axes if len(axes) else np.array([[np.nan]]), strict=False))
