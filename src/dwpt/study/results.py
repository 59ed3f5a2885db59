"""`load_results`: a figure's per-draw arrays, with their coordinates."""

import contextlib
import dataclasses
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.channels import Array
from dwpt.schemes.scoring import QUANTITIES, STATUSES

FORMAT_VERSION = 1


@dataclass(frozen=True)
class SeriesResults:
    """One curve. Arrays are (points, draws), in the units of `dwpt.solve`'s result.

    Row i belongs to `x[i]` and `parameters[i]`. Column j is draw j of `dwpt.draw_channels`.
    """

    label: str
    scheme: str
    options: dict[str, Any]
    x: Array
    parameters: list[dict[str, Any]] = field(repr=False)
    status: Any = field(repr=False)
    su_rate: Any = field(repr=False)
    pu_rate: Any = field(repr=False)
    rho: Any = field(repr=False)
    relay_power: Any = field(repr=False)
    spent_power: Any = field(repr=False)
    harvested_power: Any = field(repr=False)


@dataclass(frozen=True, eq=False)
class Results(Mapping[str, SeriesResults]):
    """A figure's series, by label, in the order of the config."""

    figure: str
    kind: str
    x_parameter: str
    versions: dict[str, str]
    series: tuple[SeriesResults, ...]

    def __getitem__(self, label: str) -> SeriesResults:
        for series in self.series:
            if series.label == label:
                return series
        raise KeyError(unknown("series", label, self))

    def __iter__(self) -> Iterator[str]:
        return (series.label for series in self.series)

    def __len__(self) -> int:
        return len(self.series)


def look_path(results: Path) -> Path:
    """Where the workflow keeps the `Look` of a results file."""
    return results.parent / "plans" / f"{results.stem}.look.json"


def _current_labels(path: Path, key: str) -> list[str] | None:
    """Labels can change without the results being written again; the `Look` has the newest."""
    with contextlib.suppress(OSError, ValueError, KeyError):
        look = json.loads(look_path(path).read_text(encoding="utf-8"))
        if look["data"] == key:
            return [series["label"] for series in look["series"]]
    return None


@contextlib.contextmanager
def open_results(path: Path) -> Iterator[Results]:
    """Results whose arrays stay on disk until they are sliced, with each status as its code."""
    import h5py

    try:
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        cause = f"is damaged, or is not HDF5: {error}" if path.exists() else "no such file"
        raise InputError(f"{path}: {cause}") from None
    with file:
        if "format_version" not in file.attrs or "series" not in file:
            raise InputError(f"{path}: is not a figure's results, such as results/fig4.h5")
        if (version := file.attrs["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{path}: has format version {version}, which needs a newer dwpt")
        groups = [file[f"series/{index}"] for index in range(len(file["series"]))]
        labels = _current_labels(path, file.attrs["key"]) or [g.attrs["label"] for g in groups]
        series = tuple(
            SeriesResults(
                label,
                group.attrs["scheme"],
                json.loads(group.attrs["options"]),
                group["x"][()],
                json.loads(group["parameters"][()]),
                **{name: group[name] for name in ("status", *QUANTITIES)},
            )
            for label, group in zip(labels, groups, strict=True)
        )
        names = (file.attrs[name] for name in ("figure", "kind", "x_parameter"))
        figure, kind, x_parameter = names
        yield Results(figure, kind, x_parameter, json.loads(file.attrs["versions"]), series)


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read results/NAME.h5 whole: `load_results(path)["Optimal"].su_rate` is (points, draws)."""
    with open_results(Path(path)) as results:
        loaded = tuple(
            dataclasses.replace(
                series,
                status=np.array(STATUSES)[series.status[()]],
                **{name: getattr(series, name)[()] for name in QUANTITIES},
            )
            for series in results.series
        )
    return dataclasses.replace(results, series=loaded)
