"""Holds the per-draw results of a figure and of its series, in memory or still on disk."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, status_names
from dwpt.plots.appearance import Appearance, SeriesStyle, overlay_style

MAX_PRINTED = 8  # series in the repr of a figure


@dataclass(frozen=True, repr=False)
class SeriesResults:
    """The per-draw results of one series of a figure.

    In each array of shape (points, draws), row i belongs to `x[i]` and `parameters[i]`, and column
    j is draw j of `dwpt.draw_channels`. Each custom measure is also such an array, under its own
    name. A ratio or a quantile has no value in a single draw, so only `Results.table` gives it.

    Attributes
    ----------
    label, scheme : str
        The label of the series, and the name of its scheme.
    options : dict
        The options of the scheme.
    x : array of shape (points,)
        The values along the x axis. Bars and a CDF have one point, whose x is NaN.
    x2 : array of shape (points,) or None
        In a map, the values along the vertical axis.
    parameters : list of dict
        All parameters of each point.
    status : array of str, of shape (points, draws)
        "ok", "outage", "violated" or "failed".
    su_rate, pu_rate : arrays of shape (points, draws)
        The rates in bit/s/Hz. The SU's rate is 0 in an outage.
    rho : array of shape (points, draws)
        The power split. It is NaN in a draw that has no design.
    relay_power, spent_power, harvested_power : arrays of shape (points, draws)
        ST's powers in mW.
    wall_seconds : array of shape (points, draws)
        The time that each draw took, which `y: seconds` shows.
    seconds : float
        The processor time that solving the whole series took.
    relay, relay_x, relay_y : arrays of shape (points, draws)
        Only with relays: the number of the chosen candidate, from 0, and its position in metres.
        They are −1 and NaN where a custom selection rule chose no candidate.
    weight : array of shape (points, draws)
        Only under `sampling: deep`: the weight w of each draw. A mean must then be Σwy / Σw.

    Examples
    --------
    >>> import dwpt
    >>> series = dwpt.sweep("p_dest_dbm", [20, 30])["optimal"]
    >>> print(series.su_rate.mean(axis=1).round(2))
    [1.37 3.16]
    """

    label: str
    scheme: str
    options: dict[str, Any]
    x: Array
    parameters: list[dict[str, Any]]
    columns: dict[str, Any]  # arrays or open HDF5 datasets; each is an attribute too
    x2: Array | None = None
    seconds: float = np.nan  # of processor time, for solving
    # The signal model's entries that cannot be shown until the study gives their `in_outage`.
    needs_in_outage: tuple[str, ...] = ()

    def __getattr__(self, name: str) -> Any:
        """The column of this name."""
        if name not in vars(self).get("columns", ()):  # a copy that is being made has none yet
            raise AttributeError(f"this series has no {name!r}")
        return self.columns[name]

    def __dir__(self) -> list[str]:
        """The attributes and the columns, for completion."""
        return [*super().__dir__(), *self.columns]

    def __post_init__(self) -> None:
        """Give every point the harvester's table, which is stored only with the first."""
        if table := self.parameters[0].get("harvester_table"):
            for point in self.parameters:
                point["harvester_table"] = table

    @property
    def codes(self) -> Any:
        """The column of status codes, as an array or an open HDF5 dataset."""
        return self.columns["status"]

    @property
    def is_weighted(self) -> bool:
        """Whether each draw has a weight, as under `sampling: deep`."""
        return "weight" in self.columns

    @functools.cached_property
    def status(self) -> Array:
        """The status of each draw, by name."""
        return status_names(self.codes[()])

    def __repr__(self) -> str:
        """One line with the label, the scheme, the size and the failures."""
        points, draws = self.codes.shape
        failures = (self.codes[()] == FAILED).sum()
        failed = f", {failures:,} failed" if failures else ""
        return f"Series({self.label!r}: {self.scheme}, {points:,} points × {draws:,} draws{failed})"


@dataclass(frozen=True, eq=False, repr=False)
class FigureResults(Mapping[str, SeriesResults]):
    """The results of a figure's series, by label."""

    figure: str
    kind: str
    x_parameter: str
    versions: dict[str, str]
    series: tuple[SeriesResults, ...]
    x2_parameter: str | None = None
    reading: str = "as_printed"
    appearance: Appearance = field(default_factory=Appearance)
    panels: tuple["FigureResults", ...] = ()  # the figures that it is made of, if any

    def __getitem__(self, label: str) -> SeriesResults:
        """The series with this label."""
        for series in self.series:
            if series.label == label:
                return series
        raise KeyError(unknown("series", label, self))

    def __iter__(self) -> Iterator[str]:
        """The labels of the series, in order."""
        return (series.label for series in self.series)

    def __len__(self) -> int:
        """The number of series."""
        return len(self.series)

    def __repr__(self) -> str:
        """A line for the figure, and one for each of its first series."""
        parameters = [name for name in (self.x_parameter, self.x2_parameter) if name]
        over = f" over {' and '.join(parameters)}" if parameters else ""
        lines = [f"Results({self.figure}: {self.kind}{over}, {self.reading})"]
        lines += [repr(series) for series in self.series[:MAX_PRINTED]]
        if len(self) > MAX_PRINTED:
            lines.append(f"and {len(self) - MAX_PRINTED} more")
        return "\n  ".join(lines)

    def shown_as(self, appearance: Appearance) -> Self:
        """The same results, with this appearance and its labels."""
        labels = [each["label"] for each in appearance.series] or list(self)
        relabelled = tuple(
            replace(series, label=label) for series, label in zip(self.series, labels, strict=True)
        )
        has_model = any(series.parameters[0].get("signal_model") for series in self.series)
        appearance = replace(appearance, has_signal_model=has_model)
        return replace(self, series=relabelled, appearance=appearance)

    def series_styles(self) -> list[SeriesStyle]:
        """What decides how each series is drawn: first the solved ones, and then the overlays."""
        styles = []
        for index, series in enumerate(self.series):
            last = series.parameters[-1]
            styles.append(
                SeriesStyle(
                    series.label,
                    series.scheme,
                    style=self.appearance.series[index]["style"] if self.appearance.series else {},
                    aided=last["destination_aided"],
                    selection=last.get("selection", "best"),
                )
            )
        return styles + [overlay_style(each) for each in self.appearance.overlays if each["points"]]


def check_in_outage(series: SeriesResults, measure: str) -> None:
    """Refuse to show an entry of a signal model whose value in an outage has not been decided."""
    if measure in series.needs_in_outage:
        raise InputError(
            f"the signal model of {series.label!r} gives {measure} a value in draws that are "
            "outages or violated, and dwpt cannot know whether that value should count; give the "
            "measure `in_outage: 0` (or another number), `in_outage: keep` or `in_outage: omit`"
        )


def axes_of(coordinates: Sequence[Sequence[float]]) -> dict[str, Any]:
    """The arrays `x`, and a map's `x2`, from the coordinates of each point.

    A figure with no axis has one point, whose x is NaN.
    """
    axes = np.array(coordinates, float).T
    if len(axes) == 0:
        return {"x": np.array([np.nan])}
    return dict(zip(("x", "x2"), axes, strict=False))
