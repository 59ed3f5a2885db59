"""From a figure's config entry to its plan. It only reads, and runs none of the user's code."""

import functools
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, at, noting
from dwpt.io.points import read_points
from dwpt.model.channels import Array
from dwpt.model.system import STANDS_FOR
from dwpt.plots.look import Look
from dwpt.schemes.user.python_file import UserFunction
from dwpt.study.config import keys
from dwpt.study.config.loading import Study
from dwpt.study.config.schema import Series
from dwpt.study.kinds import Figure, Plot
from dwpt.study.planning.given_channels import GivenChannels
from dwpt.study.planning.notes import unused_values
from dwpt.study.planning.plan import Curve, Plan, Task
from dwpt.study.planning.series import plan_series

MAX_JOBS = 20_000  # for one figure
MAX_SOLVES = 2_000_000_000  # for one figure: 200 GB of results


def _curve(study: Study, figure: Plot, series: Series, task: Task) -> Curve:
    """A point's parameters have the axis' own key too, and each shorthand that is true of them."""
    xs, points = [x for x, *_ in task.coordinates], [p.parameters() for p in task.points]
    for x, point in zip(xs, points, strict=True):
        for key, (first, *others) in STANDS_FOR.items():
            point |= {key: point[first]} if all(point[o] == point[first] for o in others) else {}
        point |= {"antennas": point.get("antennas", task.antennas), figure.axes[0].name: x}
    return Curve(UserFunction.named(series.curve, study.locate), xs, points)


def _check_work(figure: Plot, plan: Plan) -> None:
    figure.check_draws([task.draws for task in plan.tasks])
    jobs = sum(task.draws / task.job_size for task in plan.tasks)
    if jobs > MAX_JOBS or plan.solves > MAX_SOLVES:
        raise InputError(
            f"needs {plan.solves:,} solves in {jobs:,.0f} jobs, and the limits are "
            f"{MAX_SOLVES:,} and {MAX_JOBS:,}; lower draws, or raise draws_per_job"
        )
    for option in (axis.option for axis in figure.axes if axis.option):
        if not (plan.curves or any(option in task.points[0].options for task in plan.tasks)):
            raise InputError(f"no series has a scheme that takes the option {option!r}")


def _with_series(plan: Plan, study: Study, figure: Plot, copies: Path | None) -> Plan:
    """Add a task for each series that is solved, and lay the others over the look."""
    tasks, curves, found, overlays, place = [], {}, {}, [], f"figures.{plan.header['figure']}"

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
            if series.data:
                points = read_points(study.locate(series.data))
                overlays.append(series.shown() | {"source": "data", "points": points})
            elif series.curve:
                task = plan_series(study, figure, series, sampled)
                curves[series.name] = _curve(study, figure, series, task)
                overlays.append(series.shown() | {"source": "curve", "points": []})
            else:
                tasks.append(plan_series(study, figure, series, sampled))
    look = replace(plan.look, overlays=overlays)
    plan = replace(plan, look=look, tasks=tasks, curves=curves, given=found)
    with at(place):
        _check_work(figure, plan)
    return plan


def style_of(study: Study, figure: Figure | None = None) -> dict[str, Any]:
    """The top-level style under a figure's own, with the text of each sheet."""
    style = study.config.style.model_dump(exclude_unset=True)
    style |= figure.style.model_dump(exclude_unset=True) if figure else {}
    with at("style.sheet"):
        for index, file in enumerate(map(study.locate, filter(None, style.get("sheet") or ()))):
            try:
                style["sheet"][index] = file.read_text(encoding="utf-8-sig")
            except (OSError, UnicodeError):
                raise InputError(f"{file}: must be a text file in UTF-8") from None
    return style


def plan_figure(study: Study, name: str, copies: Path | None = None) -> Plan:
    """Plan one figure. `copies` is a folder that may hold its given channels, already read."""
    figure, notes = study.figures[name], list(study.notes[name])
    header = {"figure": name, "kind": figure.kind, "reading": study.config.reading}
    header |= zip(("x_parameter", "x2_parameter"), figure.over or [""], strict=False)
    with at(f"figures.{name}"):
        look = Look(
            kind=figure.kind,
            caption=figure.caption,
            style=style_of(study, figure),
            measures={key: each.label or key for key, each in study.config.measures.items()},
            **figure.shown(keys.overlay(study.parameters, figure.set.parameters())),
        )
    plan = Plan(header, look, notes)
    if isinstance(figure, Plot):
        with noting() as warned:
            plan = _with_series(plan, study, figure, copies)
        notes += [*warned, *unused_values(study, figure, plan.tasks)]
    return replace(plan, notes=list(dict.fromkeys(notes)))
