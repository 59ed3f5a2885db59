"""From a figure's config entry to its plan. It only reads, and runs none of the user's code."""

import contextlib
import datetime
import functools
import itertools
import math
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError, at, noting
from dwpt.io.harvester_table import read_harvester_table
from dwpt.model.channels import Array
from dwpt.model.propagation import Propagation, propagation
from dwpt.plots.look import Look
from dwpt.schemes.registry import check_compatible, lookup
from dwpt.schemes.solve import is_file_scheme, seconds_a_draw, solver_for
from dwpt.schemes.solver import Solver
from dwpt.study.config import keys
from dwpt.study.config.schema import Series
from dwpt.study.given import GivenChannels
from dwpt.study.kinds import Figure, Plot
from dwpt.study.loading import Study
from dwpt.study.notes import note_short_table, unused_values
from dwpt.study.plan import Plan, Point, Task

JOB_SECONDS = 30  # a job's start-up is then a few per cent of it
LIMIT_SOLVES = 100  # about what a series needs that is swept to its limit
MAX_JOBS = 20_000  # for one figure
MAX_SOLVES = 2_000_000_000  # for one figure: 200 GB of results

Sampled = Callable[[Any, str | None], tuple[GivenChannels, int, Array]]


def _plain(value: Any) -> Any:
    """An option of a user's file. YAML leaves 1e-3 as text, and --config every nested value."""
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, str):
        for read in (int, float, {"true": True, "false": False}.__getitem__):
            with contextlib.suppress(ValueError, KeyError):
                return read(value.lower())
    return str(value) if isinstance(value, datetime.date | bytes | set) else value


def _solver(study: Study, series: Series, method: str) -> Solver:
    scheme, options = series.scheme, series.options
    if is_file_scheme(scheme):
        options = _plain(options)
    elif isinstance(scheme, str) and method == "paper":
        scheme = lookup(scheme).paper_algorithm or scheme
    manner = {key: getattr(series, key) for key in ("batch", "fit_powers", "interpreter")}
    return solver_for(scheme, options, study.locate, **manner)


def _files(study: Study, series: Series, solver: Solver) -> list[str]:
    """The places of a series' `files`. A folder stands for all that is in it."""
    with at("files"):
        if series.files and solver.module:
            raise InputError(f"the scheme {solver.name} reads none")
        # A scheme may read from its own folder, as one in MATLAB does unless it says otherwise.
        beside = [Path(solver.file or "").parent / name for name in series.files]
        places = [each for each in beside if each.exists()]
        for name, own in zip(series.files, beside, strict=True):
            if Path(name).exists() or not own.exists():
                places.append(study.locate(name))
    return sorted(set(map(os.path.relpath, places)))


def _job_size(seconds: float) -> int:
    """The draws that take about `JOB_SECONDS`, rounded down to 1, 2 or 5 times a power of ten."""
    draws = max(1.0, JOB_SECONDS / seconds)
    power = 10 ** int(math.log10(draws))
    return max(size for size in (power, 2 * power, 5 * power) if size <= draws)


def _model(figure: Plot, values: dict[str, Any]) -> Propagation | None:
    """The random channels at a point, or None where it is left blank."""
    model = propagation(**{key: values[key] for key in keys.OF_RANDOM_DRAWS & values.keys()})
    if model.occupied and figure.has_blanks:
        node = model.occupied[:2].upper()
        warnings.warn(
            f"ST would stand on {node} at {model.st_position}, so that cell is blank", stacklevel=1
        )
        return None
    model.check_apart()
    return model


def _task(study: Study, figure: Plot, series: Series, sampled: Sampled) -> Task:
    own = keys.overlay(figure.set.parameters(), series.parameters())
    values = functools.reduce(
        keys.overlay, (figure.set.parameters(), series.parameters()), study.parameters
    )
    names = [axis.parameter for axis in figure.axes]
    given, draws, sample = None, values["draws"], None
    if (source := values.get("channels")) is not None:
        for key in filter(keys.OF_RANDOM_DRAWS.__contains__, [*names, *own]):
            raise InputError(
                f"{key} describes random draws, but `channels` fixes the channels, path loss "
                "included; drop one of the two (`channels: null` restores random draws)"
            )
        with at("channels"):
            given, draws, sample = sampled(source, values.get("channel_axes"))
    if isinstance(table := values.get("harvester_table"), str):
        with at("harvester_table"):
            values = values | {"harvester_table": read_harvester_table(study.locate(table))}
    solver = _solver(study, series, values["method"])

    points, coordinates, seconds, most = [], [], 0.0, 0
    for place in itertools.product(*(axis.values for axis in figure.axes)):
        at_point = keys.overlay(values, dict(zip(names, place, strict=True)))
        system, model = keys.system_of(at_point), None if given else _model(figure, at_point)
        if given or model:
            antennas = model.antennas if model else np.shape(sample)[2]
            check_compatible(solver, antennas, system)
            points.append(Point(system, model))
            coordinates.append(place)
            seconds += seconds_a_draw(solver, antennas, system)
            most = max(most, antennas)
    if not points:
        raise InputError("ST stands on a node at every point")

    seconds *= LIMIT_SOLVES if figure.demand_step else 1
    task = Task(
        solver,
        points,
        channels=given.key if given else None,
        demand_step=figure.demand_step,
        files=_files(study, series, solver),
        coordinates=coordinates,
        draws=draws,
        antennas=most,
        seconds=seconds,
        job_size=values.get("draws_per_job") or _job_size(seconds),
    )
    note_short_table(task, sample)
    return task


def _tasks(
    study: Study, figure: Plot, place: str, copies: Path | None
) -> tuple[list[Task], dict[str, GivenChannels]]:
    """A task for each series, and the channels that they are given, by key."""
    tasks, found = [], {}

    @functools.cache  # series share one reading of a file
    def sampled(source: Any, axes: str | None) -> tuple[GivenChannels, int, Array]:
        given = GivenChannels(study.locate(source) if isinstance(source, str) else source, axes)
        found[given.key] = given
        draws, sample, doubts = given.sampled(copies)
        if copies and isinstance(source, str):
            doubts.append(f"read as {draws:,} draws of {sample.shape[2]} antennas")
        for doubt in doubts:
            warnings.warn(f"{given.source}: {doubt}", stacklevel=1)
        return given, draws, sample

    for series in figure.series:
        with at(f"{place}, series {series.name!r}"):
            tasks.append(_task(study, figure, series, sampled))
    jobs = sum(task.draws / task.job_size for task in tasks)
    solves = sum(task.draws * len(task.points) for task in tasks)
    with at(place):
        figure.check_draws([task.draws for task in tasks])
        if jobs > MAX_JOBS or solves > MAX_SOLVES:
            raise InputError(
                f"needs {solves:,} solves in {jobs:,.0f} jobs, and the limits are "
                f"{MAX_SOLVES:,} and {MAX_JOBS:,}; lower draws, or raise draws_per_job"
            )
    return tasks, found


def style_of(study: Study, figure: Figure | None = None) -> dict[str, Any]:
    """The top-level style under a figure's own, with the text of its sheet."""
    style = study.config.style.model_dump(exclude_unset=True)
    style |= figure.style.model_dump(exclude_unset=True) if figure else {}
    if style.get("sheet"):
        with at("style.sheet"):
            file = study.locate(style["sheet"])
            try:
                style["sheet"] = file.read_text(encoding="utf-8-sig")
            except (OSError, UnicodeError):
                raise InputError(f"{file}: must be a text file in UTF-8") from None
    return style


def plan_figure(study: Study, name: str, copies: Path | None = None) -> Plan:
    """Plan one figure. `copies` is a folder that may hold its given channels, already read."""
    figure, place = study.figures[name], f"figures.{name}"
    header = {"figure": name, "kind": figure.kind, "reading": study.config.reading}
    notes = [f"{key} has no effect in a {figure.kind}" for key in study.idle_keys[name]]
    tasks, given = list[Task](), dict[str, GivenChannels]()
    if isinstance(figure, Plot):
        with noting() as warned:
            tasks, given = _tasks(study, figure, place, copies)
        notes += [*warned, *unused_values(study, figure, tasks)]
        header |= zip(("x_parameter", "x2_parameter"), figure.swept or [""], strict=False)
    with at(place):
        shown = figure.shown(keys.overlay(study.parameters, figure.set.parameters()))
        look = Look(
            kind=figure.kind, caption=figure.caption, style=style_of(study, figure), **shown
        )
    return Plan(header, tasks, look, given, list(dict.fromkeys(notes)))
