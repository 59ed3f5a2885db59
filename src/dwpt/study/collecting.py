"""A collect job: join a figure's blocks into results/NAME.h5. docs/files.md gives the format."""

import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from dwpt.errors import InputError
from dwpt.files.atomic import atomic, remove_leftovers
from dwpt.schemes.scoring import FAILED, QUANTITIES, STATUSES
from dwpt.study.blocks import BLOCKS, block_path, cover, finished
from dwpt.study.plan import Data, Task
from dwpt.study.results import FORMAT_VERSION
from dwpt.version import __version__

PIECE = 2**17  # draws copied at a time


def versions() -> dict[str, str]:
    found = {"dwpt": __version__, "python": platform.python_version()}
    for package in ("numpy", "scipy", "numba", "cvxpy", "clarabel", "h5py"):
        found[package] = metadata.version(package)
    return found


def _parameters(point: dict[str, Any]) -> dict[str, Any]:
    return {**point["system"], **point.get("propagation", {}), "channels": point.get("channels")}


def _join(group: h5py.Group, key: str, draws: int, x: list[float]) -> int:
    """Fill one series' group from its blocks, and return how many solves failed."""
    task = Task.read(BLOCKS / key / "task.json", key)
    parameters = [_parameters(point) for point in task.points]
    blocks = cover(draws, finished(key), draws)
    if task.region_step:
        with h5py.File(block_path(key, blocks[0]), "r", locking=False) as block:
            x = block["x"][()].tolist()
        parameters = [{**parameters[0], "min_pu_rate": rate} for rate in x]
    file_name = f"{Path(task.scheme_file).name}:" if task.scheme_file else ""
    group.attrs.update(scheme=file_name + task.scheme, options=json.dumps(task.options), task=key)
    if "seed" in parameters[0]:
        group.attrs["seed"] = parameters[0]["seed"]
    group["parameters"] = json.dumps(parameters)
    group["x"] = np.array(x, float)
    group.create_dataset("status", (len(x), draws), np.uint8).attrs["meanings"] = STATUSES
    for name, unit in QUANTITIES.items():
        group.create_dataset(name, (len(x), draws), float).attrs["units"] = unit

    failures = covered = 0
    group.attrs["seconds"] = 0.0
    for held in blocks:
        stop = min(held.stop, draws)
        with h5py.File(block_path(key, held), "r", locking=False) as block:
            group.attrs["seconds"] += block.attrs["seconds"] * (stop - covered) / len(held)
            for name in ("status", *QUANTITIES):
                source, target = block[name], group[name]
                for point in range(len(x)):
                    for first in range(covered, stop, PIECE):
                        last = min(first + PIECE, stop)
                        values = source[point, first - held.start : last - held.start]
                        target[point, first:last] = values
                        failures += int((values == FAILED).sum()) if name == "status" else 0
        covered = stop
    return failures


def collect(data: Data, labels: list[str], output: Path) -> list[str]:
    """Write the results file. Returns a warning for each series with failed solves."""
    if len(labels) != len(data.series):
        raise InputError("another run changed the config meanwhile; run again")
    warnings = []
    remove_leftovers(output)
    with atomic(output) as partial, h5py.File(partial, "w", locking=False) as file:
        file.attrs.update(
            format_version=FORMAT_VERSION,
            figure=data.name,
            kind=data.kind,
            x_parameter=data.x_parameter,
            key=data.key,
            versions=json.dumps(versions()),
        )
        for index, (series, label) in enumerate(zip(data.series, labels, strict=True)):
            group = file.create_group(f"series/{index}")
            group.attrs["label"] = label
            if failures := _join(group, series["task"], series["draws"], data.x_values):
                warnings.append(
                    f"{data.name}: {failures} solves of {label!r} failed, and are left out of the "
                    f"means; see logs/solve/{series['task']}/"
                )
    return warnings
