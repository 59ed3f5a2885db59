"""From a figure's config entry to its plans. Compatibility is checked here, for it alone."""

import contextlib
import functools
import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.files.atomic import atomic
from dwpt.files.channels import check_size, load_channels
from dwpt.model.channels import Channels, batched
from dwpt.model.propagation import Propagation, propagation
from dwpt.model.system import System
from dwpt.schemes.registry import check_compatible, checked_options, lookup
from dwpt.schemes.scoring import designer
from dwpt.schemes.user import parse_reference
from dwpt.sources import package_digest
from dwpt.study import keys
from dwpt.study.blocks import is_whole, job_size
from dwpt.study.config import Study
from dwpt.study.plan import Data, Diagram, Look, Task, fingerprint, solver_code
from dwpt.study.schema import Figure, Series
from dwpt.study.statistics import MEASURES

CHANNEL_STORE = Path("results/channels")
MAX_JOBS = 20_000  # for one figure
MAX_SOLVES = 2_000_000_000  # for one figure: 200 GB of results
OF_RANDOM_DRAWS = {*keys.PROPAGATION, "st_ratio"}


@dataclass(frozen=True)
class Work:
    """A task, how many draws of it a figure needs, and the largest job."""

    task: Task
    draws: int
    job_size: int


@dataclass(frozen=True)
class Resolved:
    data: Data
    look: Look
    work: list[Work]
    notes: list[str]


@contextlib.contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _stored_channels(study: Study, source: str | Channels, axes: str | None) -> Path:
    """Check the channels once, and keep a copy (3, draws, M) that jobs can read a piece of."""
    if isinstance(source, Channels):
        content = repr([link.tolist() for link in batched(source)])
    else:
        file = study.locate(source)
        check_size(file)
        with file.open("rb") as stream:
            content = hashlib.file_digest(stream, "sha256").hexdigest()
    reader = package_digest("dwpt.files.channels")
    stored = CHANNEL_STORE / f"{fingerprint([content, axes, reader])}.npy"
    if not is_whole(stored):
        channels = source if isinstance(source, Channels) else load_channels(file, axes)
        with atomic(stored) as partial, partial.open("wb") as copy:
            np.save(copy, np.stack(batched(channels)))
    return stored


def _random_channels(values: dict[str, Any]) -> Propagation:
    return propagation(**{key: values[key] for key in OF_RANDOM_DRAWS & values.keys()})


def _plain(value: Any) -> Any:
    """An option of a user's scheme. YAML leaves 1e-3 as text, and --config every nested value."""
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, str):
        for read in (int, float, {"true": True, "false": False}.__getitem__):
            with contextlib.suppress(ValueError, KeyError):
                return read(value.lower())
    return value if isinstance(value, int | float | None) else str(value)


def _work(study: Study, figure: Figure, series: Series) -> Work:
    values = functools.reduce(
        keys.overlay, (figure.set.parameters(), series.parameters()), study.parameters
    )
    layers = [{figure.x.parameter: x} for x in figure.x.values] if figure.x else [{}]
    draws, stored = values["draws"], None
    if values.get("channels") is not None:
        varied = [*layers[0], *series.parameters(), *figure.set.parameters()]
        for key in filter(OF_RANDOM_DRAWS.__contains__, varied):
            raise InputError(
                f"{key} describes random draws, but `channels` fixes the channels, path loss "
                "included; drop one of the two (`channels: null` restores random draws)"
            )
        with _at("channels"):
            stored = _stored_channels(study, values["channels"], values.get("channel_axes"))
        _, draws, antennas = np.load(stored, mmap_mode="r").shape
    if figure.kind == "region" and draws != 1:
        raise InputError(f"a region is that of one draw, not {draws}; set `draws: 1` or `channels`")

    scheme, file = series.scheme, None
    if reference := parse_reference(scheme):
        found = study.locate(reference[0])
        scheme, file = reference[1], os.path.relpath(found.parent.resolve() / found.name)
        options = _plain(series.options)
        designer(f"{file}:{scheme}", options)
    else:
        if values["method"] == "paper":
            scheme = lookup(scheme).paper_algorithm or scheme
        options = checked_options(scheme, series.options)

    points = []
    for layer in layers:
        point = keys.expanded(keys.overlay(values, layer))
        system = System(**{key: point[key] for key in keys.SYSTEM.keys() & point.keys()})
        source: dict[str, Any] = {"channels": str(stored)}
        if not stored:
            model = _random_channels(point)
            source, antennas = {"propagation": vars(model)}, model.antennas
        if not file:
            check_compatible(scheme, antennas, system)
        points.append({"system": vars(system), **source})

    step = figure.step if figure.kind == "region" else None
    plain_points = json.loads(json.dumps(points))
    task = Task(scheme, file, options, plain_points, step, solver_code(scheme, file))
    return Work(task, draws, values.get("draws_per_job") or job_size(task))


def _notes(study: Study, figure: Figure, work: list[Work]) -> Iterator[str]:
    """Say where a value that the user set has no effect."""
    swept = [figure.x.parameter] if figure.x else ["min_pu_rate"]
    harvesters = {each.task.points[0]["system"]["harvester"] for each in work}
    fixed = ["channels" in each.task.points[0] for each in work]
    for key in study.chosen:
        if key in keys.STANDS_FOR and keys.touched([key]) <= set(study.parameters):
            yield f"{key} has no effect beside {' and '.join(keys.STANDS_FOR[key])}"
        masked: dict[str, list[str]] = {}
        for series, from_file in zip(figure.series, fixed, strict=True):
            own = keys.touched([*swept, *figure.set.parameters(), *series.parameters()])
            if from_file and key in {*OF_RANDOM_DRAWS, "draws"}:
                masked.setdefault("has no effect on fixed `channels`", []).append(series.name)
            elif keys.touched([key]) & own:
                masked.setdefault("is overridden by the figure's own", []).append(series.name)
        for cause, names in masked.items():
            where = "" if len(names) == len(work) else f" in {', '.join(map(repr, names))}"
            yield f"your {key} {cause}{where}"
    layers = {"`set`": figure.set, **{f"series {each.name!r}": each for each in figure.series}}
    for place, layer in layers.items():
        for key in layer.parameters():
            if keys.touched([key]) & keys.touched(swept):
                yield f"{key} of {place} is overridden by the x axis, {swept[0]}"
    in_series = (key for series in figure.series for key in series.parameters())
    yield from keys.idle([*study.chosen, *swept, *figure.set.parameters(), *in_series], harvesters)


def resolve(study: Study, name: str) -> Resolved:
    """The plans of a sweep or a region."""
    figure, work = study.figures[name], []
    for series in figure.series:
        with _at(f"figures.{name}, series {series.name!r}"):
            work.append(_work(study, figure, series))
    jobs = sum(each.draws / each.job_size for each in work)
    solves = sum(each.draws * len(each.task.points) for each in work)
    if jobs > MAX_JOBS or solves > MAX_SOLVES:
        raise InputError(
            f"figures.{name}: needs {solves:,} solves in {jobs:,.0f} jobs, and the limits are "
            f"{MAX_SOLVES:,} and {MAX_JOBS:,}; lower draws, or raise draws_per_job"
        )
    if figure.compare_to and len({each.draws for each in work}) > 1:
        raise InputError(f"figures.{name}: compare_to pairs draws, so all series need as many")

    x = figure.x
    parameter = x.parameter if x else "min_pu_rate"
    data = Data(
        name,
        figure.kind,
        parameter,
        x.values if x else [],
        [{"task": each.task.key, "draws": each.draws} for each in work],
        package_digest("dwpt.study.collecting"),
    )
    look = Look(
        data.key,
        figure.caption,
        x.label if x and x.label is not None else keys.PARAMETERS[parameter].axis,
        x.scale if x else "linear",
        figure.y,
        MEASURES[figure.y] if figure.y_label is None else figure.y_label,
        figure.y_scale,
        figure.compare_to,
        [{"label": s.name, "style": s.style.model_dump(exclude_none=True)} for s in figure.series],
        package_digest("dwpt.plots.curves"),
    )
    return Resolved(data, look, work, list(_notes(study, figure, work)))


def resolve_diagram(study: Study, name: str) -> Diagram:
    figure = study.figures[name]
    positions = {}
    if figure.diagram == "geometry":
        with _at(f"figures.{name}"):
            model = _random_channels(keys.overlay(study.parameters, figure.set.parameters()))
        positions = {
            node.upper(): list(getattr(model, f"{node}_position"))
            for node in ("pt", "st", "pr", "sr")
        }
    return Diagram(figure.diagram, figure.caption, positions, package_digest("dwpt.plots.diagrams"))
