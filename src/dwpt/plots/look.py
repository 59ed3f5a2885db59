"""How a figure is shown, as plain values. This module does not load matplotlib."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from dwpt.errors import InputError
from dwpt.model.measures import MEASURES
from dwpt.plots.labels import AXES

Row = dict[str, Any]  # of a table

OUTSIDE = {
    "above": "outside upper center",
    "below": "outside lower center",
    "right": "outside right upper",
}
INSIDE = (
    *(f"{row} {side}" for row in ("upper", "center", "lower") for side in ("left", "right")),
    *("upper center", "center", "lower center", "best"),
)
LEGEND_PLACES = (*OUTSIDE, "none", *INSIDE)


class SeriesStyle(NamedTuple):
    """What decides how one series is drawn."""

    label: str
    scheme: str
    aided: bool
    usual: str | None  # a built-in scheme's colour and marker
    style: dict[str, Any]  # the user's own
    is_misled: bool = False  # it designs on what is not true, so a violated draw is no fault


def overlay_pen(overlay: dict[str, Any]) -> SeriesStyle:
    """A computed curve is a thin line with no markers, and points from elsewhere have no line."""
    label, style = overlay["label"], overlay["style"]
    if overlay["source"] == "curve":
        return SeriesStyle(
            label, "curve", True, "black o", {"marker": "", "linewidth": 0.7, "zorder": 5, **style}
        )
    return SeriesStyle(
        label, label, True, None, {"linestyle": "none", "zorder": 5, "markevery": 1, **style}
    )


@dataclass(frozen=True)
class Look:
    """Labels, scales and styles. A label of None is the usual one."""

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
    series: list[dict[str, Any]] = field(default_factory=list)  # each has `label` and `style`
    overlays: list[dict[str, Any]] = field(default_factory=list)  # and these `source` and `points`
    measures: dict[str, str] = field(default_factory=dict)  # the labels of the user's
    grid: list[list[float]] = field(default_factory=list)  # the values along a map's axes
    panels: list[str] = field(default_factory=list)  # the names of other figures
    columns: int = 1  # of panels
    width: str = "column"
    nodes: dict[str, list[float]] = field(default_factory=dict)  # positions to mark, in metres
    style: dict[str, Any] = field(default_factory=dict)  # the config's, with the text of each sheet

    @classmethod
    def stored(cls, values: dict[str, Any]) -> "Look":
        """From JSON, of this release or an earlier one."""
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    def __post_init__(self) -> None:
        for name, scale in (("x_limits", self.x_scale), ("y_limits", self.y_scale)):
            ends = [end for end in self.style.get(name) or () if end is not None]
            if scale == "log" and ends and min(ends) <= 0:
                raise InputError(f"style.{name}: a log scale cannot show {min(ends):g}")

    @property
    def measure(self) -> str:
        usual = MEASURES[self.y].label if self.y in MEASURES else self.measures[self.y]
        return usual if self.y_label is None else self.y_label

    def axis_label(self, axis: str, parameter: Any) -> str:
        """Of "x" or "x2"."""
        return AXES[parameter] if (own := getattr(self, f"{axis}_label")) is None else own

    def of(self, y: str, along_x: bool) -> "Look":
        """The look for another measure, without what was chosen for this one."""
        limits = "x_limits" if along_x else "y_limits"
        style = {key: value for key, value in self.style.items() if key != limits}
        return replace(self, y=y, y_label=None, y_scale="linear", style=style, overlays=[])

    @property
    def texts(self) -> list[str]:
        """The user's own words."""
        labels = [self.x_label, self.x2_label, self.y_label, self.measures.get(self.y)]
        labels += [each["label"] for each in (*self.series, *self.overlays)]
        return [label for label in labels if label]

    @property
    def is_plain(self) -> bool:
        """Whether it is sure to draw: no maths, no script past Greek, no sheet, no line style."""
        simple = all("$" not in text and max(text) < "\u03d0" for text in self.texts)
        styled = any(each["style"] for each in (*self.series, *self.overlays))
        return simple and not (self.style.get("sheet") or styled)
