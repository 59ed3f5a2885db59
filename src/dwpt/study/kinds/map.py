"""`kind: map`, `y` as a colour over two parameters."""

import itertools
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from dwpt.errors import InputError
from dwpt.plots.look import Look, Row
from dwpt.study.config.keys import touched
from dwpt.study.config.schema import Axis
from dwpt.study.kinds import Plot
from dwpt.study.results.per_draw import FigureResults
from dwpt.study.tables.rows import BLANK, squared_off

if TYPE_CHECKING:
    from dwpt.plots.canvas import Canvas

MAX_CELLS = 10_000


def _edges(centres: list[float], scale: str) -> Any:
    """Each cell reaches halfway to its neighbours."""
    x = np.log(centres) if scale == "log" else np.array(centres)
    x = np.r_[2 * x[0] - x[1], x, 2 * x[-1] - x[-2]] if len(x) > 1 else x + np.array([-1, 0, 1])
    return np.exp((x[1:] + x[:-1]) / 2) if scale == "log" else (x[1:] + x[:-1]) / 2


def _mark_nodes(axes: Any, parameters: dict[str, Any], order: int) -> None:
    box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "black", "lw": 0.4}
    for node in ("pt", "pr", "sr"):  # a node off the map is not drawn
        place = parameters[f"{node}_position"][::order]
        axes.annotate(node.upper(), place, ha="center", va="center", fontsize="x-small", bbox=box)


class Map(Plot):
    """The mean of `y` as a colour over two parameters, with a panel for each series."""

    x: Axis = Field(description="The horizontal axis.")
    x2: Axis = Field(description="The vertical axis.")
    has_blanks: ClassVar[bool] = True

    @model_validator(mode="after")
    def _axes_fit(self) -> Self:
        if touched([self.x.name]) & touched([self.x2.name]):
            raise InputError(f"x: {self.x.name} and x2: {self.x2.name} set the same thing")
        if (cells := len(self.x.values) * len(self.x2.values)) > MAX_CELLS:
            raise InputError(f"has {cells:,} cells, and the limit is {MAX_CELLS:,}")
        for series in self.series:
            if series.style.model_fields_set:
                raise InputError(
                    f"series {series.name!r}: a map draws no line, so takes no `style` there"
                )
        return self

    @property
    def axes(self) -> list[Axis]:
        return [self.x, self.x2]

    def shown(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return {**super().shown(parameters), "grid": [self.x.values, self.x2.values]}

    @classmethod
    def table(cls, results: FigureResults, look: Look) -> list[Row]:
        """A row for each cell. A blank one has no draws."""
        solved = {(r["series"], r["x"], r["x2"]): r for r in super().table(results, look)}
        # The results of earlier releases have no `grid`.
        grid = look.grid or [sorted(set(each)) for each in [*zip(*solved, strict=True)][1:]]
        return squared_off(
            [
                solved.get((each.label, x, x2))
                or {"series": each.label, "scheme": each.scheme, "x": x, "x2": x2} | BLANK
                for each in results.series
                for x, x2 in itertools.product(*grid)
            ]
        )

    @classmethod
    def draw(cls, canvas: "Canvas", look: Look, results: FigureResults, rows: list[Row]) -> Any:
        from matplotlib import colors, rcParams

        from dwpt.plots import curves
        from dwpt.plots.style import literal

        names = (results.x_parameter, str(results.x2_parameter))
        xs, x2s = (sorted({row[axis] for row in rows}) for axis in ("x", "x2"))
        edges = _edges(xs, look.x_scale), _edges(x2s, look.x2_scale)
        values = np.reshape([row["y"] for row in rows], (len(results), len(xs), len(x2s)))
        is_log, is_plane = look.y_scale == "log", set(names) == {"st_x", "st_y"}
        shown = values[values > 0] if is_log else values[np.isfinite(values)]
        norm: Any = (colors.LogNorm if is_log else colors.Normalize)(*canvas.take_limits("y"))
        norm.autoscale_None(shown if len(shown) else [0.1, 1])
        if is_log:  # white is for blank cells, so a 0 takes the colour below the scale
            values = np.where(values <= 0, norm.vmin / 2, values)
        past = (values < norm.vmin).any() + 2 * int((values > norm.vmax).any())
        greys = colors.LinearSegmentedColormap.from_list("", ["0.1", "0.88"])  # a blank is white

        columns = 1 if len(results) < 3 else 2
        aspect = np.clip(np.ptp(edges[1]) / np.ptp(edges[0]), 0.3, 1.2) if is_plane else 0.7
        shape = (columns, 0.15 + -(-len(results) // columns) * (0.1 + aspect))
        panels = canvas.panels(len(results), columns, shape, sharex=True, sharey=True)
        for index, (axes, pen) in enumerate(zip(panels, results.pens(), strict=True)):
            axes.set(xscale=look.x_scale, yscale=look.x2_scale)
            for axis, centres in ((axes.xaxis, xs), (axes.yaxis, x2s)):
                if len(centres) <= 8:
                    axis.set_ticks(centres, [f"{each:g}".replace("-", "−") for each in centres])
                    axis.set_ticks([], minor=True)
            mesh = axes.pcolormesh(
                *edges,
                values[index].T,
                norm=norm,
                cmap=greys if canvas.monochrome else rcParams["image.cmap"],
            )
            mesh.set(edgecolor="face", linewidth=0.1)  # else a PDF viewer shows seams
            remark = curves.remark(pen, rows)
            axes.set_title(literal(pen.label + remark))
            axes.grid(False)
            if index >= len(results) - columns or canvas.given is not None:
                axes.set_xlabel(literal(look.axis_label("x", names[0])))
                axes.tick_params(labelbottom=True)
            if index % columns == 0:
                axes.set_ylabel(literal(look.axis_label("x2", names[1])))
            if is_plane:
                axes.set_aspect("equal" if look.x_scale == look.x2_scale else "auto")
                _mark_nodes(
                    axes, results.series[index].parameters[0], 1 if names[0] == "st_x" else -1
                )
        bar = canvas.figure.colorbar(
            mesh,
            ax=panels,
            label=literal(look.measure),
            aspect=30,
            extend=("neither", "min", "max", "both")[past],
        )
        bar.solids.set(rasterized=False, edgecolor="face")
        return panels if len(panels) > 1 else panels[0]


KIND = Map
