"""From a figure's config entry to its plans. It checks everything, and writes nothing."""

import contextlib
import datetime
import functools
import itertools
import json
import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, at
from dwpt.model.harvester_table import HarvesterTable
from dwpt.model.propagation import Propagation, propagation
from dwpt.model.system import System
from dwpt.plots.look import Look
from dwpt.schemes.registry import check_compatible, lookup
from dwpt.schemes.solve import beyond_the_table, parse_reference, seconds_a_draw, solver_for
from dwpt.schemes.solver import Solver
from dwpt.sources import file_digest
from dwpt.study.config import keys
from dwpt.study.config.loading import Study
from dwpt.study.config.schema import Series
from dwpt.study.given import GivenChannels
from dwpt.study.kinds import Figure, Plot
from dwpt.study.notes import unused_values
from dwpt.study.plan import Task
from dwpt.study.solving import channels_at

JOB_SECONDS = 30  # a job's start-up is then a few per cent of it
LIMIT_SOLVES = 100  # about what a series needs that is swept to its limit
MAX_JOBS = 20_000  # for one figure
MAX_SOLVES = 2_000_000_000  # for one figure: 200 GB of results

_given = functools.lru_cache(maxsize=1)(lambda given, key: given)  # series share one reading of it


@dataclass(frozen=True)
class Work:
    """A task, as one figure needs it."""

    task: Task
    coordinates: list[tuple[float, ...]]  # of each point, on the figure's axes
    draws: int
    antennas: int  # the most at any point
    seconds: float  # roughly, for one draw at all points
    job_size: int
    given: GivenChannels | None


@dataclass(frozen=True)
class FigurePlan:
    header: dict[str, str]  # the fields of `Results` that describe the whole figure
    work: list[Work]
    look: Look
    notes: list[str]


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
    if isinstance(scheme, str) and parse_reference(scheme):
        options = _plain(options)
    elif isinstance(scheme, str) and method == "paper":
        scheme = lookup(scheme).paper_algorithm or scheme
    manner = {key: getattr(series, key) for key in ("batch", "fit_powers", "interpreter")}
    return solver_for(scheme, options, study.locate, **manner)


def _sources(study: Study, series: Series, solver: Solver) -> dict[str, str]:
    """The hash of each file of the user's that the scheme needs. A folder stands for all in it."""
    with at("files"):
        if series.files and solver.module:
            raise InputError(f"the scheme {solver.name} reads none")
        # A scheme may read from its own folder, as one in MATLAB does unless it says otherwise.
        beside = [Path(solver.file or "").parent / name for name in series.files]
        places = [each for each in beside if each.exists()]
        for name, own in zip(series.files, beside, strict=True):
            if Path(name).exists() or not own.exists():
                places.append(study.locate(name))
    files = (file for place in places for file in (place, *place.rglob("*")) if file.is_file())
    return solver.sources() | {os.path.relpath(file): file_digest(file) for file in files}


def _note_table(task: Task, draws: int, given: GivenChannels | None) -> None:
    """Warn if a harvester's table is too short, judging by the first draws at each point."""
    if task.points[0]["system"]["harvester"] == "table":
        sample = channels_at(task, given and given.loaded[0], slice(0, min(draws, 200)))
        notes = [
            beyond_the_table(c, System(**p["system"]))
            for c, p in zip(sample, task.points, strict=True)
        ]
        if any(notes):
            worst = max(filter(None, notes), key=lambda note: int(note.partition("%")[0]))
            warnings.warn(f"at the worst point, {worst}", stacklevel=1)


def _job_size(seconds: float) -> int:
    """The draws that take about `JOB_SECONDS`, rounded down to 1, 2 or 5 times a power of ten."""
    draws = max(1.0, JOB_SECONDS / seconds)
    power = 10 ** int(math.log10(draws))
    return max(size for size in (power, 2 * power, 5 * power) if size <= draws)


def _channels(study: Study, values: dict[str, Any], own_keys: list[str]) -> GivenChannels | None:
    if (source := values.get("channels")) is None:
        return None
    for key in filter(keys.OF_RANDOM_DRAWS.__contains__, own_keys):
        raise InputError(
            f"{key} describes random draws, but `channels` fixes the channels, path loss "
            "included; drop one of the two (`channels: null` restores random draws)"
        )
    with at("channels"):
        source = study.locate(source) if isinstance(source, str) else source
        given = GivenChannels(source, values.get("channel_axes"))
        return _given(given, given.key)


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


def _work(study: Study, figure: Plot, series: Series, copies: Path | None) -> Work:
    own = keys.overlay(figure.set.parameters(), series.parameters())
    values = functools.reduce(
        keys.overlay, (figure.set.parameters(), series.parameters()), study.parameters
    )
    names = [axis.parameter for axis in figure.axes]
    draws, antennas = values["draws"], 0
    if given := _channels(study, values, [*names, *own]):
        with at("channels"):
            draws, antennas, doubts = given.described(copies)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=1)
    if isinstance(table := values.get("harvester_table"), str):
        with at("harvester_table"):
            values = values | {"harvester_table": HarvesterTable()(study.locate(table))}
    solver = _solver(study, series, values["method"])

    points, coordinates, seconds, most = [], [], 0.0, antennas
    for place in itertools.product(*(axis.values for axis in figure.axes)):
        at_point = keys.overlay(values, dict(zip(names, place, strict=True)))
        system = keys.system_of(at_point)
        point = {"system": vars(system)}
        if not given:
            if (model := _model(figure, at_point)) is None:
                continue
            point["propagation"] = vars(model)
            antennas = model.antennas
            most = max(most, model.antennas)
        check_compatible(solver, antennas, system)
        points.append(point)
        coordinates.append(place)
        seconds += seconds_a_draw(solver, antennas, system)
    if not points:
        raise InputError("ST stands on a node at every point")

    seconds *= LIMIT_SOLVES if figure.demand_step else 1
    plain_points = json.loads(json.dumps(points))
    task = Task(
        solver,
        plain_points,
        given.key if given else None,
        figure.demand_step,
        _sources(study, series, solver),
    )
    _note_table(task, draws, given)
    job_size = values.get("draws_per_job") or _job_size(seconds)
    return Work(task, coordinates, draws, most, seconds, job_size, given)


def _all_work(study: Study, figure: Plot, place: str, copies: Path | None) -> list[Work]:
    work = []
    for series in figure.series:
        with at(f"{place}, series {series.name!r}"):
            work.append(_work(study, figure, series, copies))
    _given.cache_clear()
    jobs = sum(each.draws / each.job_size for each in work)
    solves = sum(each.draws * len(each.task.points) for each in work)
    with at(place):
        figure.check_draws([each.draws for each in work])
        if jobs > MAX_JOBS or solves > MAX_SOLVES:
            raise InputError(
                f"needs {solves:,} solves in {jobs:,.0f} jobs, and the limits are "
                f"{MAX_SOLVES:,} and {MAX_JOBS:,}; lower draws, or raise draws_per_job"
            )
    return work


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


def plan_figure(study: Study, name: str, copies: Path | None = None) -> FigurePlan:
    """Plan one figure. `copies` is a folder that may hold its given channels, already read."""
    figure, place = study.figures[name], f"figures.{name}"
    header = {"figure": name, "kind": figure.kind, "reading": study.config.reading}
    notes = [f"{key} has no effect in a {figure.kind}" for key in study.idle_keys[name]]
    work = []
    if isinstance(figure, Plot):
        with warnings.catch_warnings(record=True, action="always") as caught:
            work = _all_work(study, figure, place, copies)
        notes += [str(each.message) for each in caught if each.category is UserWarning]
        notes += unused_values(study, figure, [each.task for each in work])
        header |= zip(("x_parameter", "x2_parameter"), figure.swept or [""], strict=False)
    with at(place):
        shown = figure.shown(keys.overlay(study.parameters, figure.set.parameters()))
        look = Look(
            kind=figure.kind, caption=figure.caption, style=style_of(study, figure), **shown
        )
    return FigurePlan(header, work, look, list(dict.fromkeys(notes)))
