"""A figure's per-draw results, as `load_results` and `sweep` return them."""

import contextlib
import dataclasses
import functools
import json
import os
import platform
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError, at, unknown
from dwpt.files.hdf5 import open_hdf5
from dwpt.model.channels import Array
from dwpt.model.parameters import Choice
from dwpt.plots.labels import MEASURES
from dwpt.plots.look import Look, Pen
from dwpt.schemes.registry import SCHEMES
from dwpt.schemes.scoring import FAILED, QUANTITIES, status_names
from dwpt.version import __version__

FORMAT_VERSION = 1


def versions() -> dict[str, str]:
    from importlib import metadata

    packages = ("numpy", "scipy", "numba", "cvxpy", "clarabel", "h5py")
    found = {package: metadata.version(package) for package in packages}
    return {"dwpt": __version__, "python": platform.python_version(), **found}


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
    codes: Any  # of the statuses
    su_rate: Any
    pu_rate: Any
    rho: Any
    relay_power: Any
    spent_power: Any
    harvested_power: Any
    x2: Array | None = None
    seconds: float = np.nan  # of processor time, for solving

    @functools.cached_property
    def status(self) -> Array:
        return status_names(self.codes[()])

    def __repr__(self) -> str:
        points, draws = self.codes.shape
        failed = f", {count:,} failed" if (count := (self.codes[()] == FAILED).sum()) else ""
        return f"Series({self.label!r}: {self.scheme}, {points:,} points × {draws:,} draws{failed})"


@dataclass(frozen=True, eq=False, repr=False)
class Results(Mapping[str, SeriesResults]):
    """A figure's series, by label, in the order of the config."""

    figure: str
    kind: str
    x_parameter: str
    versions: dict[str, str]
    series: tuple[SeriesResults, ...]
    x2_parameter: str | None = None
    reading: str = "as_printed"
    look: Look = field(default_factory=Look)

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

    def pens(self) -> list[Pen]:
        pens = []
        for index, series in enumerate(self.series):
            aided = series.parameters[0]["destination_aided"]
            usual = SCHEMES[series.scheme].look[not aided] if series.scheme in SCHEMES else None
            style = self.look.series[index]["style"] if self.look.series else {}
            pens.append(Pen(series.label, series.scheme, aided, usual, style))
        return pens

    def _showing(self, y: str | None) -> tuple[Any, Look]:
        from dwpt.study.kinds import kind

        if y is None or y == self.look.y:
            return kind(self.kind), self.look
        with at("y"):
            return kind(self.kind), self.look.of(
                Choice(tuple(MEASURES))(y), along_x=not self.x_parameter
            )

    def table(self, y: str | None = None) -> dict[str, Array]:
        """The columns of the figure's CSV, by name. `y` is by default what the figure shows."""
        kind, look = self._showing(y)
        rows = kind.table(self, look)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def plot(self, y: str | None = None, ax: Any = None) -> Any:
        """Draw the figure, in a new pyplot figure or on `ax`, and return the Axes.

        A map of several series takes and returns an Axes for each.
        """
        from dwpt.plots.canvas import drawing

        kind, look = self._showing(y)
        with drawing(look.style, ax, in_pyplot=True) as canvas:
            axes = kind.draw(canvas, look, self, kind.table(self, look))
            canvas.finish()
        return axes


def plan_path(results: Path, part: str) -> Path:
    """Where the workflow keeps the "data" or the "look" plan of a results file."""
    return results.parent / "plans" / f"{results.stem}.{part}.json"


def _look(path: Path, attributes: Any) -> Look:
    """Labels and styles can change without the results being written again, so ask their plan."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        look = Look(**json.loads(plan_path(path, "look").read_bytes()))
        if look.data == attributes["key"]:
            return look
    return Look(**json.loads(attributes.get("look", "{}")))


@contextlib.contextmanager
def open_results(path: Path) -> Iterator[Results]:
    """Results whose arrays stay on disk until they are sliced."""
    try:
        file = open_hdf5(path)
    except OSError as error:
        cause = f"is damaged, or is not HDF5: {error}" if path.exists() else "no such file"
        raise InputError(f"{path}: {cause}") from None
    with file:
        if "format_version" not in file.attrs or "series" not in file:
            raise InputError(f"{path}: is not a figure's results, such as results/fig4.h5")
        if (version := file.attrs["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{path}: has format version {version}, which needs a newer dwpt")
        look = _look(path, file.attrs)
        groups = [file[f"series/{index}"] for index in range(len(file["series"]))]
        series = tuple(
            SeriesResults(
                look.series[index]["label"] if look.series else group.attrs["label"],
                group.attrs["scheme"],
                json.loads(group.attrs["options"]),
                group["x"][()],
                json.loads(group["parameters"][()]),
                group["status"],
                **{name: group[name] for name in QUANTITIES},
                x2=group["x2"][()] if "x2" in group else None,
                seconds=float(group.attrs.get("seconds", np.nan)),
            )
            for index, group in enumerate(groups)
        )
        names = ("figure", "kind", "x_parameter", "x2_parameter", "reading")
        header = {name: file.attrs[name] for name in names if name in file.attrs}
        yield Results(
            **header, versions=json.loads(file.attrs["versions"]), series=series, look=look
        )


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read results/NAME.h5 whole: `load_results(path)["Optimal"].su_rate` is (points, draws)."""
    with open_results(Path(path)) as results:
        loaded = tuple(
            dataclasses.replace(
                series, **{name: getattr(series, name)[()] for name in ("codes", *QUANTITIES)}
            )
            for series in results.series
        )
    return dataclasses.replace(results, series=loaded)
