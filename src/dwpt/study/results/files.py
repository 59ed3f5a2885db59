"""Reads results/NAME.h5, and defines the `Results` that `load_results` and `sweep` return."""

import contextlib
import dataclasses
import json
import os
import platform
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dwpt.errors import InputError, at, unknown
from dwpt.io.hdf5 import DAMAGE, condition, open_hdf5
from dwpt.model.channels import Array
from dwpt.model.measures import MEASURES
from dwpt.plots.appearance import Appearance
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.version import __version__

if TYPE_CHECKING:
    import h5py

FORMAT_VERSION = (
    2  # docs/files.md describes it. Version 1 lacks only weights and harvesters' tables.
)


def versions() -> dict[str, str]:
    """The versions of dwpt, Python and the numerical packages, which results keep."""
    from importlib import metadata

    packages = ("numpy", "scipy", "numba", "cvxpy", "clarabel", "h5py")
    found = {package: metadata.version(package) for package in packages}
    return {"dwpt": __version__, "python": platform.python_version(), **found}


class Results(FigureResults):
    """A figure's series, by label, in the order of the config."""

    def _showing(self, y: str | None) -> tuple[Any, Appearance]:
        """The class of this kind of figure, and its appearance when it shows the measure `y`."""
        from dwpt.study.kinds import kind  # it needs pydantic, which is slow to import

        if y is None or (
            y == self.appearance.y and not any("y" in each for each in self.appearance.series)
        ):
            return kind(self.kind), self.appearance
        with at("y"):
            if not self.series:
                raise InputError("these results have only curves or data, of their own measure")
            if y not in (known := (*MEASURES, *self.appearance.measures)):
                hint = f"choose from {', '.join(known)}, or list yours under `measures`"
                raise InputError(unknown("value", y, known, hint, likeness=0.7))
        return kind(self.kind), self.appearance.of(y, along_x=not self.x_parameter)

    def table(self, y: str | None = None, compare_to: str | None = None) -> dict[str, Array]:
        """The columns of the figure's CSV, by name. Both arguments are by default the figure's."""
        kind, appearance = self._showing(y)
        appearance = (
            appearance
            if compare_to is None
            else dataclasses.replace(appearance, compare_to=compare_to)
        )
        rows = kind.table(self, appearance)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def plot(self, y: str | None = None, ax: Any = None) -> Any:
        """Draw the figure, in a new pyplot figure or on `ax`, and return the Axes.

        A map of several series takes and returns an Axes for each.
        """
        from dwpt.plots.canvas import drawing

        kind, appearance = self._showing(y)
        with drawing(appearance.style, ax, in_pyplot=True) as canvas:
            axes = kind.draw(
                canvas, appearance, self.shown_as(appearance), kind.table(self, appearance)
            )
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


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read results/NAME.h5 whole: `load_results(path)["Optimal"].su_rate` is (points, draws)."""
    path = Path(path)
    with _reading(path):
        if condition(path) == "damaged":
            raise InputError("is damaged, or is not a figure's results: it fails its checksum")
    with open_results(path) as results, _reading(path):
        loaded = tuple(
            dataclasses.replace(each, columns={n: column[()] for n, column in each.columns.items()})
            for each in results.series
        )
    return dataclasses.replace(results, series=loaded)
