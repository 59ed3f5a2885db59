"""Draws a measure as a colour over two parameters, with a panel for each series."""

import math
from collections.abc import Mapping, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize

from dwpt.model.channels import Array
from dwpt.plots.appearance import Appearance, Row, SeriesStyle
from dwpt.plots.canvas import Canvas
from dwpt.plots.curves import remark
from dwpt.plots.text import literal, short_number, verbatim, with_remark

GREYS = LinearSegmentedColormap.from_list("", ["0.1", "0.88"])  # white is for blank cells
MAX_OWN_TICKS = 8  # with no more cells along an axis, each has a tick

Nodes = Mapping[str, tuple[float, float]]  # places on a map's two axes, by name


def _edges(centres: Sequence[float], scale: str) -> Array:
    """The edges of the cells along one axis. Each cell reaches halfway to its neighbours."""
    x = np.log(centres) if scale == "log" else np.array(centres)
    if len(x) > 1:
        before, after = 2 * x[0] - x[1], 2 * x[-1] - x[-2]
    else:
        before, after = x[0] - 1, x[0] + 1
    x = np.array([before, *x, after])
    edges = (x[1:] + x[:-1]) / 2
    return np.exp(edges) if scale == "log" else edges


def _colour_scale(values: Array, scale: str, limits: Sequence[float | None]) -> Normalize:
    """The scale of colours for all panels. An end that `limits` leaves free follows the values."""
    low, high = limits
    norm = LogNorm(low, high) if scale == "log" else Normalize(low, high)
    shown = values[values > 0] if scale == "log" else values[np.isfinite(values)]
    norm.autoscale_None(shown if len(shown) else [0.1, 1])
    return norm


def _ends_passed(values: Array, norm: Normalize) -> str:
    """The ends of the colour bar that some value lies beyond, as `colorbar` names them."""
    below, above = (values < norm.vmin).any(), (values > norm.vmax).any()
    if below and above:
        return "both"
    if below:
        return "min"
    return "max" if above else "neither"


def _tick_each_cell(axis: Axis, centres: Sequence[float]) -> None:
    """Put a tick at each cell along an axis, if they are few."""
    if len(centres) <= MAX_OWN_TICKS:
        axis.set_ticks(centres, [short_number(centre) for centre in centres])
        axis.set_ticks([], minor=True)


def _mark_nodes(axes: Axes, nodes: Nodes) -> None:
    """Write each node's name at its place. One that lies off the map is not drawn."""
    box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "black", "lw": 0.4}
    for name, place in nodes.items():
        axes.annotate(verbatim(name), place, ha="center", va="center", fontsize="x-small", bbox=box)


def draw(
    canvas: Canvas,
    appearance: Appearance,
    parameters: tuple[str, str],
    all_series: Sequence[SeriesStyle],
    rows: Sequence[Row],
    nodes: Sequence[Nodes] | None,
) -> list[Axes]:
    """Draw a map over two `parameters` from rows that run by series, x and x2. Return its panels.

    If the axes are the coordinates of a plane, `nodes` has the nodes to mark for each series.
    """
    count = len(all_series)
    xs, x2s = sorted({row["x"] for row in rows}), sorted({row["x2"] for row in rows})
    x_edges, x2_edges = _edges(xs, appearance.x_scale), _edges(x2s, appearance.x2_scale)
    values = np.reshape([row["y"] for row in rows], (count, len(xs), len(x2s)))
    norm = _colour_scale(values, appearance.y_scale, canvas.take_limits("y"))
    if appearance.y_scale == "log" and norm.vmin is not None:
        values = np.where(values <= 0, norm.vmin / 2, values)  # else a 0 would look blank
    colours = GREYS if canvas.monochrome else matplotlib.rcParams["image.cmap"]

    columns = 1 if count < 3 else 2
    aspect = 0.7 if nodes is None else np.clip(np.ptp(x2_edges) / np.ptp(x_edges), 0.3, 1.2)
    shape = (columns, 0.15 + math.ceil(count / columns) * (0.1 + aspect))
    panels = canvas.panels(count, columns, shape, sharex=True, sharey=True)
    for index, (axes, series) in enumerate(zip(panels, all_series, strict=True)):
        axes.set(xscale=appearance.x_scale, yscale=appearance.x2_scale)
        _tick_each_cell(axes.xaxis, xs)
        _tick_each_cell(axes.yaxis, x2s)
        mesh = axes.pcolormesh(x_edges, x2_edges, values[index].T, norm=norm, cmap=colours)
        mesh.set(edgecolor="face", linewidth=0.1)  # else a PDF viewer shows seams
        axes.set_title(literal(with_remark(series.label, remark(series, rows))))
        axes.grid(False)
        is_lowest = index >= count - columns
        if is_lowest or canvas.users_axes is not None:
            axes.set_xlabel(literal(appearance.axis_label("x", parameters[0])))
            axes.tick_params(labelbottom=True)
        if index % columns == 0:
            axes.set_ylabel(literal(appearance.axis_label("x2", parameters[1])))
        if nodes is not None:
            axes.set_aspect("equal" if appearance.x_scale == appearance.x2_scale else "auto")
            _mark_nodes(axes, nodes[index])
    bar = canvas.figure.colorbar(
        mesh,
        ax=panels,
        label=literal(appearance.measure),
        aspect=30,
        extend=_ends_passed(values, norm),
    )
    if bar.solids is not None:
        bar.solids.set(rasterized=False, edgecolor="face")
    return panels
