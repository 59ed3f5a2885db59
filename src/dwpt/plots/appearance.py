"""Describes a figure's labels, scales and styles as plain values, without loading matplotlib."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from dwpt.errors import InputError
from dwpt.model.measures import MEASURES
from dwpt.plots.labels import AXES

Row = dict[str, Any]  # of a table, by the name of the column
Keywords = dict[str, Any]  # arguments for matplotlib
# The definition of each statistic, by name: {"ratio": [a, b]} or {"quantile": q, "of": a}.
Statistics = Mapping[str, Mapping[str, Any]]

# The places of a legend outside the axes, by their names in a config and in matplotlib.
OUTSIDE = {
    "above": "outside upper center",
    "below": "outside lower center",
    "right": "outside right upper",
}
INSIDE = (
    "upper left",
    "upper right",
    "center left",
    "center right",
    "lower left",
    "lower right",
    "upper center",
    "center",
    "lower center",
    "best",
)
LEGEND_PLACES = (*OUTSIDE, "none", *INSIDE)
END_OF_GREEK = "\u03d0"  # the default fonts have the characters before this one

# Under a custom signal model, an outage can also be a draw that breaks the model's own constraint.
ANY_OUTAGE = "Outage probability"


def inputs_of(name: str, statistics: Statistics) -> list[str]:
    """The per-draw measures from which a statistic is computed, or else the measure itself."""
    if name not in statistics:
        return [name]
    return list(statistics[name].get("ratio") or [statistics[name]["of"]])


class SeriesStyle(NamedTuple):
    """What decides how one series is drawn."""

    label: str
    scheme: str  # for points from elsewhere, their label
    style: Keywords  # the user's own
    source: str = "solved"  # or "curve" or "data"
    aided: bool = True  # whether the destinations send power
    selection: str = "best"  # the rule that selects the relay

    @property
    def family(self) -> tuple[str, str, bool, str]:
        """What the series that may share a colour have in common."""
        return self.source, self.scheme, self.aided, self.selection


def overlay_style(overlay: dict[str, Any]) -> SeriesStyle:
    """The style of one of `Appearance.overlays`.

    A computed curve is a thin line with no markers, and points from elsewhere have no line.
    """
    label, style = overlay["label"], overlay["style"]
    if overlay["source"] == "curve":
        thin_line = {"marker": "", "linewidth": 0.7, "zorder": 5}
        return SeriesStyle(label, "", thin_line | style, source="curve")
    only_markers = {"linestyle": "none", "zorder": 5, "markevery": 1}
    return SeriesStyle(label, label, only_markers | style, source="data")


@dataclass(frozen=True)
class Appearance:
    """The labels, scales and styles of a figure. A label of None stands for the usual one."""

    kind: str = "sweep"
    caption: str = ""
    x_label: str | None = None
    x_scale: str = "linear"
    x2_label: str | None = None
    x2_scale: str = "linear"
    y: str = "su_rate"
    y_label: str | None = None
    y_scale: str = "linear"
    compare_to: str | None = None
    targets: list[float] = field(default_factory=list)  # values of y, whose crossings are found
    against: str | None = None  # the measure whose mean stands in place of x, on the `x_scale`
    against_label: str | None = None
    # What bars show in place of one `y`: the `y`, `y_label` and `y_scale` of each of their panels.
    bars: list[dict[str, Any]] = field(default_factory=list)
    series: list[dict[str, Any]] = field(default_factory=list)  # each has `label` and `style`
    # The series that are not solved. Each also has `points`, and a `source`: "curve" or "data".
    overlays: list[dict[str, Any]] = field(default_factory=list)
    measures: dict[str, str] = field(default_factory=dict)  # labels of custom measures, by name
    statistics: Statistics = field(default_factory=dict)  # those of `measures` that are statistics
    has_signal_model: bool = False  # whether any series has a custom one
    grid: list[list[float]] = field(default_factory=list)  # the values along a map's axes
    panels: list[str] = field(default_factory=list)  # the names of other figures
    columns: int = 1  # of panels
    width: str = "column"
    nodes: dict[str, list[float]] = field(default_factory=dict)  # positions to mark, in metres
    style: dict[str, Any] = field(default_factory=dict)  # the config's, with the text of each sheet

    @classmethod
    def stored(cls, values: dict[str, Any]) -> "Appearance":
        """The appearance that this release, or an earlier one, has stored as JSON."""
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    def __post_init__(self) -> None:
        """Refuse limits and targets that a log scale cannot show."""
        scales = [("x_limits", self.x_scale), ("y_limits", self.y_scale)]
        for name, scale in scales + [("y_limits", each["y_scale"]) for each in self.bars]:
            ends = [end for end in self.style.get(name) or () if end is not None]
            if scale == "log" and ends and min(ends) <= 0:
                raise InputError(f"style.{name}: a log scale cannot show {min(ends):g}")
        if self.y_scale == "log" and self.targets and min(self.targets) <= 0:
            raise InputError(f"targets: a log scale cannot show {min(self.targets):g}")

    @property
    def decimals(self) -> int | None:
        """The number of decimals in tables and quotes, or None to suit each value's interval."""
        return self.style.get("decimals")

    def y_of(self, label: str) -> str:
        """The name of the measure that the series with this label shows."""
        return next(
            (each.get("y", self.y) for each in self.series if each["label"] == label), self.y
        )

    @property
    def measure(self) -> str:
        """The label of the measure `y`."""
        if self.y_label is not None:
            return self.y_label
        if self.y == "outage" and self.has_signal_model:
            return ANY_OUTAGE
        return MEASURES[self.y].label if self.y in MEASURES else self.measures[self.y]

    @property
    def of_against(self) -> "Appearance":
        """The appearance that has the measure `against` as its `y`."""
        return replace(self, y=str(self.against), y_label=self.against_label)

    def per_measure(self) -> list["Appearance"]:
        """An appearance with one `y` for each measure that bars show."""
        return [replace(self, bars=[], **each) for each in self.bars] or [self]

    def axis_label(self, axis: str, parameter: str) -> str:
        """The label of the axis "x" or "x2", along which this parameter runs."""
        own = self.x_label if axis == "x" else self.x2_label
        return AXES[parameter] if own is None else own

    def of(self, y: str, along_x: bool) -> "Appearance":
        """The appearance for another measure, without this one's label, scale, limits and targets.

        `along_x` says that the measure runs along the horizontal axis. A CDF then has its limits
        in `x_limits`, while bars keep theirs in `y_limits`.
        """
        limits = "x_limits" if along_x and not self.bars else "y_limits"
        style = {key: value for key, value in self.style.items() if key != limits}
        series = [{key: each[key] for key in each if key != "y"} for each in self.series]
        if y == self.y:  # only the series that had their own `y` change
            return replace(self, series=series)
        plain = replace(self, style=style, series=series, overlays=[], bars=[])
        return replace(plain, y=y, y_label=None, y_scale="linear", targets=[])

    @property
    def texts(self) -> list[str]:
        """The labels that the user wrote."""
        labels = [self.x_label, self.x2_label, self.against_label]
        labels.append(self.measures.get(self.against or ""))
        for each in self.per_measure():
            labels += [each.y_label, self.measures.get(each.y)]
        labels += [series["label"] for series in (*self.series, *self.overlays)]
        return [label for label in labels if label]

    @property
    def is_plain(self) -> bool:
        """Whether drawing cannot fail: there is no maths, other script, sheet or line style."""
        simple_texts = all("$" not in text and max(text) < END_OF_GREEK for text in self.texts)
        has_line_styles = any(each["style"] for each in (*self.series, *self.overlays))
        return simple_texts and not has_line_styles and not self.style.get("sheet")
