"""Reads results/NAME.h5, and defines the `Results` that `load_results` and `sweep` return."""

import contextlib
import dataclasses
import json
import os
import platform
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from dwpt.errors import InputError, at, unknown
from dwpt.io.hdf5 import DAMAGE, condition, open_hdf5
from dwpt.model.channels import Array
from dwpt.model.measures import MEASURES
from dwpt.model.parameters import Number
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.unsupported import check_supported
from dwpt.version import __version__

if TYPE_CHECKING:
    import h5py

# docs/files.md describes the format. Version 1 lacks only weights and harvesters' tables.
FORMAT_VERSION = 2


def versions() -> dict[str, str]:
    """The versions of dwpt, Python and the numerical packages, which results keep."""
    from importlib import metadata

    packages = ("numpy", "scipy", "numba", "cvxpy", "clarabel", "h5py")
    found = {package: metadata.version(package) for package in packages}
    return {"dwpt": __version__, "python": platform.python_version(), **found}


class Results(FigureResults):
    """The per-draw results of a figure, as `sweep` and `load_results` return them.

    It is a mapping from the label of each solved series to its `SeriesResults`, in the order of the
    config.

    Attributes
    ----------
    figure : str
        The name of the figure.
    kind : str
        The kind of figure, such as "sweep" or "bars".
    x_parameter : str
        The parameter or option on the x axis. It is empty for bars and for a CDF.
    x2_parameter : str or None
        The parameter on the vertical axis of a map.
    reading : str
        The reading of the paper under which the figure was solved.
    versions : dict
        The versions of dwpt, Python and the numerical packages that solved it.

    Examples
    --------
    >>> import dwpt
    >>> results = dwpt.sweep("p_dest_dbm", [20, 30], ["optimal", "zf"])
    >>> list(results), results.x_parameter
    (['optimal', 'zf'], 'p_dest_dbm')
    """

    def _showing(self, y: str | None, **changes: Any) -> Self:
        """The same results, set to show `y`, and with these `changes` to their appearance."""
        appearance = self.appearance
        if y is not None:
            with at("y"):
                if not self.series and y != appearance.y:
                    raise InputError("these results have only curves or data, of their own measure")
                if y not in (known := (*MEASURES, *appearance.measures)):
                    hint = f"choose from {', '.join(known)}, or define it under `measures`"
                    raise InputError(unknown("value", y, known, hint, likeness=0.7))
            appearance = appearance.of(y, along_x=not self.x_parameter)
        given = {name: value for name, value in changes.items() if value is not None}
        return self.shown_as(dataclasses.replace(appearance, **given))

    def _rows(self) -> list[Row]:
        """The rows of its table."""
        from dwpt.study.kinds import kind  # it needs pydantic, which is slow to import

        return kind(self.kind).table(self, self.appearance)

    def table(self, y: str | None = None, compare_to: str | None = None) -> dict[str, Array]:
        """Compute the figure's table, with the same columns as figures/NAME.csv.

        Parameters
        ----------
        y : str, optional
            A measure, ratio or quantile to show in place of the figure's own.
        compare_to : str, optional
            The label of the series from which paired differences are taken. The default is the
            figure's own.

        Returns
        -------
        dict of arrays, each of shape (rows,)
            The columns by name, with a row for each point of each series. `y` is the value, and
            `y_low` and `y_high` are the ends of its 95% confidence interval.

        Examples
        --------
        >>> import dwpt
        >>> results = dwpt.sweep("p_dest_dbm", [20, 30])
        >>> print(results.table("outage")["y"])
        [0.348 0.1  ]
        """
        rows = self._showing(y, compare_to=compare_to)._rows()
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def crossings(
        self, target: float, y: str | None = None, compare_to: str | None = None
    ) -> dict[str, Array]:
        """Find the x at which each curve of a sweep crosses a target value of y.

        Each curve is interpolated linearly in the figure's scales, and is never extrapolated. A
        curve that does not cross the target exactly once gets NaN and a warning.

        Parameters
        ----------
        target : float
            The value of y, such as 0.01 for an outage probability.
        y : str, optional
            A measure, ratio or quantile to use in place of the figure's own. As in `plot`, another
            measure has a linear scale.
        compare_to : str, optional
            The label of the series from which gaps are taken. The default is the figure's own.

        Returns
        -------
        dict of arrays, each of shape (series,)
            `series` has the labels, including those of `curve` and `data` series. `x` is the
            crossing. `x_low` and `x_high` are where the ends of the curve's 95% confidence interval
            cross; they do not include the error of interpolation. `gap` is the x of `compare_to`
            minus the series' own, which on an axis in dBm is the gain in dB.

        Examples
        --------
        >>> import dwpt
        >>> series = [{"label": "Aided"}, {"label": "Baseline", "destination_aided": False}]
        >>> results = dwpt.sweep("p_pt_dbm", [25, 30, 35], series, y="outage", y_scale="log")
        >>> print(results.crossings(0.1, compare_to="Baseline")["gap"].round(1))
        [2.9 0. ]
        """
        from dwpt.study.tables.crossings import crossings

        with at("target"):
            target = Number(-1e300, 1e300)(target)
        if self.kind != "sweep":
            raise InputError(f"crossings need a sweep, and this figure has kind: {self.kind}")
        if self.appearance.against:
            check_supported("targets", "against")
        shown = self._showing(y, compare_to=compare_to, targets=[target])
        rows = crossings(shown._rows(), target, shown.appearance)
        names = ("series", "x", "x_low", "x_high", "gap")
        return {name: np.array([row[name] for row in rows]) for name in names}

    def plot(self, y: str | None = None, ax: Any = None) -> Any:
        """Draw the figure with matplotlib.

        Parameters
        ----------
        y : str, optional
            A measure, ratio or quantile to show in place of the figure's own.
        ax : Axes or a list of Axes, optional
            Where to draw. The default is a new pyplot figure in dwpt's style. On your own Axes,
            your matplotlib settings and any log scale are kept, and the lines have labels for your
            own legend. A map needs one Axes for each series, and bars need one for each measure.

        Returns
        -------
        Axes or a list of Axes
            The Axes that were drawn on.

        Examples
        --------
        >>> import dwpt
        >>> from matplotlib.figure import Figure
        >>> results = dwpt.sweep("p_dest_dbm", [20, 30])
        >>> results.plot("outage", ax=Figure().subplots()).get_ylabel()
        'PU outage probability'
        """
        from dwpt.plots.canvas import drawing
        from dwpt.study.kinds import kind

        shown = self._showing(y)
        with drawing(shown.appearance.style, ax, in_pyplot=True) as canvas:
            axes = kind(self.kind).draw(canvas, shown.appearance, shown, shown._rows())
            canvas.finish()
        return axes


def _appearance(path: Path, attributes: Mapping[str, Any]) -> Appearance:
    """The labels and curves with which the figure of these results was last drawn.

    A figure can be drawn anew without its results being written again, so its stamp comes first.
    """
    file = path.parent / f"stamps/{path.stem}.json"
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError):
        if file.exists() and (stamp := json.loads(file.read_bytes()))["data"] == attributes["key"]:
            return Appearance.stored(stamp["look"])
    return Appearance.stored(json.loads(attributes.get("look", "{}")))


def _series(group: "h5py.Group") -> SeriesResults:
    """The series in a group of a results file, with its arrays still on disk."""
    return SeriesResults(
        group.attrs["label"],
        group.attrs["scheme"],
        json.loads(group.attrs["options"]),
        group["x"][()],
        json.loads(group["parameters"][()]),
        {name: column for name, column in group.items() if column.ndim == 2},
        x2=group["x2"][()] if "x2" in group else None,
        seconds=float(group.attrs.get("seconds", np.nan)),
        needs_in_outage=tuple(json.loads(group.attrs.get("needs_in_outage", "[]"))),
    )


def _results(path: Path, file: "h5py.File") -> Results:
    """The results in an open file of any format so far."""
    if "format_version" not in file.attrs or "series" not in file:
        raise InputError("is not a figure's results, such as results/fig4.h5")
    if (version := file.attrs["format_version"]) > FORMAT_VERSION:
        raise InputError(f"has format version {version}, which needs a newer dwpt")
    series = tuple(_series(file[f"series/{index}"]) for index in range(len(file["series"])))
    names = ("figure", "kind", "x_parameter", "x2_parameter", "reading")
    header = {name: file.attrs[name] for name in names if name in file.attrs}
    results = Results(**header, versions=json.loads(file.attrs["versions"]), series=series)
    return results.shown_as(_appearance(path, file.attrs))


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in reading a file into one line that names it."""
    with at(path):
        try:
            yield
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError("no such file") from None
        except DAMAGE as error:
            raise InputError(f"is damaged, or is not HDF5: {error}") from None


@contextlib.contextmanager
def open_results(path: Path) -> Iterator[Results]:
    """A figure's results, whose arrays stay on disk until they are sliced."""
    with contextlib.ExitStack() as stack:
        with _reading(path):
            results = _results(path, stack.enter_context(open_hdf5(path)))
        yield results


def load_results(path: str | os.PathLike[str], *, checksum: bool = True) -> Results:
    """Read the per-draw results that a study has stored for one figure.

    The labels, curves, ratios, quantiles and targets are those with which the figure was last
    drawn. A file that was moved out of results/ has those with which it was written.

    Parameters
    ----------
    path : str or Path
        The file, such as "results/fig4.h5". All of it is read into memory.
    checksum : bool, optional
        False reads a file whose checksum no longer fits, such as one that h5repack has rewritten.

    Returns
    -------
    Results
        The per-draw results of each series, by label.

    Examples
    --------
    >>> import dwpt
    >>> results = dwpt.load_results("results/fig4.h5")
    >>> results.x_parameter
    'p_dest_dbm'
    """
    path = Path(path)
    with _reading(path):
        if checksum and condition(path) == "damaged":
            raise InputError(
                "is damaged or was changed, since it fails its checksum. Build its figure again to "
                "replace it. If a tool such as h5repack changed it, pass checksum=False to read it"
            )
    with open_results(path) as results, _reading(path):
        loaded = tuple(
            dataclasses.replace(each, columns={n: column[()] for n, column in each.columns.items()})
            for each in results.series
        )
    return dataclasses.replace(results, series=loaded)
