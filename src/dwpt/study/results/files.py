"""A figure's per-draw results, as `load_results` and `sweep` return them."""

import contextlib
import dataclasses
import json
import os
import platform
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError, at
from dwpt.io.hdf5 import open_hdf5
from dwpt.model.channels import Array
from dwpt.model.measures import MEASURES
from dwpt.model.parameters import Choice
from dwpt.plots.look import Look
from dwpt.study.planning.plan import Plan
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.version import __version__

FORMAT_VERSION = 2


def format_version(plan: Plan) -> int:
    """The earliest format that holds a figure, so that earlier releases open what they can."""
    points = (point for task in plan.tasks for point in task.points)
    return 2 if any(p.system.harvester_table or p.trial.sampling == "deep" for p in points) else 1


def versions() -> dict[str, str]:
    from importlib import metadata

    packages = ("numpy", "scipy", "numba", "cvxpy", "clarabel", "h5py")
    found = {package: metadata.version(package) for package in packages}
    return {"dwpt": __version__, "python": platform.python_version(), **found}


class Results(FigureResults):
    """A figure's series, by label, in the order of the config."""

    def _showing(self, y: str | None) -> tuple[Any, Look]:
        from dwpt.study.kinds import kind  # it needs pydantic, which is slow to import

        if y is None or y == self.look.y:
            return kind(self.kind), self.look
        with at("y"):
            if not self.series:
                raise InputError("these results have only curves or data, of their own measure")
            y = Choice((*MEASURES, *self.look.measures))(y)
        return kind(self.kind), self.look.of(y, along_x=not self.x_parameter)

    def table(self, y: str | None = None, compare_to: str | None = None) -> dict[str, Array]:
        """The columns of the figure's CSV, by name. Both arguments are by default the figure's."""
        kind, look = self._showing(y)
        look = look if compare_to is None else dataclasses.replace(look, compare_to=compare_to)
        rows = kind.table(self, look)
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def plot(self, y: str | None = None, ax: Any = None) -> Any:
        """Draw the figure, in a new pyplot figure or on `ax`, and return the Axes.

        A map of several series takes and returns an Axes for each.
        """
        from dwpt.plots.canvas import drawing

        kind, look = self._showing(y)
        with drawing(look.style, ax, in_pyplot=True) as canvas:
            axes = kind.draw(canvas, look, self.shown_as(look), kind.table(self, look))
            canvas.finish()
        return axes


def _look(path: Path, attributes: Any) -> Look:
    """A figure is drawn anew without its results being written again, so ask its stamp first.

    Folders of the first releases have the same in plans/.
    """
    for name in (f"stamps/{path.stem}.json", f"plans/{path.stem}.look.json"):
        with contextlib.suppress(OSError, ValueError, TypeError):
            stamp = json.loads((path.parent / name).read_bytes())
            if stamp.get("data") == attributes["key"]:
                return Look.stored(stamp.get("look", stamp))
    return Look.stored(json.loads(attributes.get("look", "{}")))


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
        groups = [file[f"series/{index}"] for index in range(len(file["series"]))]
        series = tuple(
            SeriesResults(
                group.attrs["label"],
                group.attrs["scheme"],
                json.loads(group.attrs["options"]),
                group["x"][()],
                json.loads(group["parameters"][()]),
                {name: column for name, column in group.items() if column.ndim == 2},
                x2=group["x2"][()] if "x2" in group else None,
                seconds=float(group.attrs.get("seconds", np.nan)),
            )
            for index, group in enumerate(groups)
        )
        names = ("figure", "kind", "x_parameter", "x2_parameter", "reading")
        header = {name: file.attrs[name] for name in names if name in file.attrs}
        results = Results(**header, versions=json.loads(file.attrs["versions"]), series=series)
        yield results.shown_as(_look(path, file.attrs))


@contextlib.contextmanager
def open_all(names: Iterable[str], paths: Iterable[str]) -> Iterator[dict[str, Results]]:
    """Several figures' results, by name."""
    with contextlib.ExitStack() as stack:
        named = zip(names, paths, strict=False)
        yield {name: stack.enter_context(open_results(Path(path))) for name, path in named}


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read results/NAME.h5 whole: `load_results(path)["Optimal"].su_rate` is (points, draws)."""
    with open_results(Path(path)) as results:
        loaded = tuple(
            dataclasses.replace(each, columns={n: column[()] for n, column in each.columns.items()})
            for each in results.series
        )
    return dataclasses.replace(results, series=loaded)
