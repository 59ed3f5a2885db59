"""From a series' config entry to its task. It only reads, and runs none of the user's code."""

import functools
import itertools
import math
import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, at
from dwpt.io.harvester_table import read_harvester_table
from dwpt.model.channels import Array
from dwpt.model.draw_settings import RULES, DrawSettings
from dwpt.model.propagation import Propagation, propagation
from dwpt.model.system import has_errors
from dwpt.schemes.registry import check_compatible, checked_options, lookup
from dwpt.schemes.scheme import Scheme
from dwpt.schemes.solve import ANTENNA_SECONDS, is_file_scheme, seconds_a_draw, solver_for
from dwpt.schemes.user.python_file import UserFunction
from dwpt.study.config import keys
from dwpt.study.config.loading import Study
from dwpt.study.config.schema import Series
from dwpt.study.config.yaml_files import as_typed
from dwpt.study.kinds import Plot
from dwpt.study.planning.given_channels import GivenChannels
from dwpt.study.planning.notes import note_scales
from dwpt.study.planning.plan import SweepPoint, Task

JOB_SECONDS = 30  # a job's start-up is then a few per cent of it
LIMIT_SOLVES = 100  # about what a series needs that is swept to its limit

Sampled = Callable[[Any, str | None], tuple[GivenChannels, int, Array]]


def _solver(study: Study, series: Series, method: str) -> Scheme:
    scheme, options = series.scheme, series.options
    if is_file_scheme(scheme):
        options = as_typed(options)
    elif isinstance(scheme, str) and method == "paper":
        scheme = lookup(scheme).paper_algorithm or scheme
    manner = {key: getattr(series, key) for key in ("batch", "fit_powers", "interpreter")}
    return solver_for(scheme, options, study.locate, **manner)


def _files(study: Study, series: Series, solver: Scheme) -> list[str]:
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


def _with_files(study: Study, values: dict[str, Any]) -> dict[str, Any]:
    """Read the harvester's table, and find the user's rule of selection."""
    if isinstance(table := values.get("harvester_table"), str):
        with at("harvester_table"):
            values = values | {"harvester_table": read_harvester_table(study.locate(table))}
    if (rule := values.get("selection", "best")) not in RULES:
        with at("selection"):
            values = values | {"selection": UserFunction.named(rule, study.locate)}
    return values


def _model(figure: Plot, values: dict[str, Any], trial: DrawSettings) -> Propagation | None:
    """The random channels at a point, or None where it is left blank."""
    model = propagation(**{key: values[key] for key in keys.OF_RANDOM_DRAWS & values.keys()})
    if model.occupied and not trial.places_relays:
        if not figure.has_blanks:
            model.check_apart()
        node = model.occupied[:2].upper()
        warnings.warn(
            f"ST would stand on {node} at {model.st_position}, so that cell is blank", stacklevel=1
        )
        return None
    return model


def _point(
    figure: Plot, solver: Scheme, values: dict[str, Any], assume: Any, options: dict[str, Any]
) -> SweepPoint | None:
    """The point that has these values, or None where it is left blank."""
    trial = DrawSettings(**{key: values[key] for key in keys.TRIAL.keys() & values.keys()})
    system, model = keys.system_of(values), None
    if values.get("channels") is None:
        if not (model := _model(figure, values, trial)):
            return None
        trial.check(model, system)
    if trial.eps_coverage is not None and {"eps_p", "eps_s"} & keys.touched(assume):
        raise InputError("eps_coverage and assume both give the radii; keep one")
    if not (model and trial.csi_error) or (solver.module and not solver.robust):
        trial = replace(trial, eps_coverage=None)
    for key in [*trial.unusual, *["assume"] * bool(assume)] if figure.exact else ():
        raise InputError(f"{key} is not supported in a {figure.kind}; sweep min_pu_rate instead")
    if solver.module:  # an axis may set an option of another scheme's
        known = lookup(solver.name).options
        options = checked_options(solver.name, {k: v for k, v in options.items() if k in known})
    assumed = keys.system_of(keys.overlay(values, assume)) if assume else None
    if assumed and solver.module and not solver.robust:  # it promises nothing within a radius
        assumed = replace(assumed, eps_p=system.eps_p, eps_s=system.eps_s)
    return SweepPoint(system, model, trial, assumed, options)


def _seconds(solver: Scheme, point: SweepPoint, antennas: int) -> float:
    """The rough cost of a draw. Raises if the scheme cannot solve this point."""
    has_errors(point.system)
    known, trial = point.assumed or point.system, point.trial
    known = known if trial.eps_coverage is None else replace(known, eps_p=1.0)  # any radius
    check_compatible(solver, antennas, known)
    solves = trial.count if trial.selection == "best" else 1
    others = (trial.count - solves) * antennas * ANTENNA_SECONDS
    return solves * seconds_a_draw(solver, antennas, known) + others


def _check_fixed(figure: Plot, own: dict[str, Any], values: dict[str, Any]) -> None:
    """Refuse what needs random draws. The paper's printed channel ignores the top level's."""
    trial = own if figure.exact and "channels" in own else values
    unusual = DrawSettings(**{key: trial[key] for key in keys.TRIAL.keys() & trial.keys()}).unusual
    swept = (key for key in figure.swept if key in keys.TRIAL or key in keys.OF_RANDOM_DRAWS)
    for key in [*swept, *(keys.OF_RANDOM_DRAWS & own.keys()), *unusual]:
        raise InputError(
            f"{key} describes random draws, but `channels` fixes the channels, path loss "
            "included; drop one of the two (`channels: null` restores random draws)"
        )


def plan_series(study: Study, figure: Plot, series: Series, sampled: Sampled) -> Task:
    layers = figure.set.parameters(), series.parameters()
    values = _with_files(study, functools.reduce(keys.overlay, layers, study.parameters))
    given, draws, sample = None, values["draws"], None
    if (source := values.get("channels")) is not None:
        _check_fixed(figure, keys.overlay(*layers), values)
        values = {key: value for key, value in values.items() if key not in keys.TRIAL}
        with at("channels"):
            given, draws, sample = sampled(source, values.get("channel_axes"))
    solver, assume = _solver(study, series, values["method"]), _with_files(study, series.assume)

    points: dict[tuple[float, ...], SweepPoint] = {}
    for place in itertools.product(*(axis.values for axis in figure.axes)):
        along = list(zip(figure.axes, place, strict=True))
        at_point = keys.overlay(values, {axis.name: x for axis, x in along if axis.parameter})
        options = {axis.name: x for axis, x in along if axis.option}
        if point := _point(figure, solver, at_point, assume, options):
            points[place] = point
    if not points:
        raise InputError("ST stands on a node at every point")

    fixed = 0 if sample is None else sample.shape[2]
    antennas = [p.propagation.antennas if p.propagation else fixed for p in points.values()]
    costs = map(functools.partial(_seconds, solver), points.values(), antennas)
    seconds = 1.0 if series.curve else sum(costs)  # a curve needs only the points
    seconds *= LIMIT_SOLVES if figure.demand_step else 1
    with at("measures"):
        measures = {
            name: UserFunction.named(each.function, study.locate)
            for name, each in study.config.measures.items()
        }
    task = Task(
        solver,
        list(points.values()),
        measures,
        channels=given.key if given else None,
        demand_step=figure.demand_step,
        files=_files(study, series, solver),
        coordinates=list(points),
        draws=draws,
        antennas=max(antennas),
        seconds=seconds,
        job_size=values.get("draws_per_job") or _job_size(seconds),
    )
    note_scales(task, sample)
    return task
