"""Turns a figure's config entry into its plan, without running any of the user's code."""

import functools
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, at, noting
from dwpt.io.points import read_points
from dwpt.model.channels import Channels
from dwpt.plots.appearance import Appearance
from dwpt.study.config import keys
from dwpt.study.config.loading import Study
from dwpt.study.config.schema import Series
from dwpt.study.kinds import Figure, Plot
from dwpt.study.planning.config_notes import unused_values
from dwpt.study.planning.given_channels import ChannelPreview, GivenChannels, link_shapes
from dwpt.study.planning.listed_files import with_sources
from dwpt.study.planning.plan import Curve, Plan, Task
from dwpt.study.planning.series import plan_series, values_of
from dwpt.study.planning.workload import jobs_of
from dwpt.unsupported import check_supported
from dwpt.user_code.loading import UserFunction

MAX_JOBS = 20_000  # for one figure
MAX_SOLVES = 2_000_000_000  # for one figure: 200 GB of results


def _curve(study: Study, figure: Plot, series: Series, task: Task) -> Curve:
    """A series' `curve`, with the parameters of each point and the axis' own key among them."""
    axis, xs = figure.axes[0], [x for x, *_ in task.coordinates]
    parameters = [
        point.parameters_for_users() | axis.parameters_at(x) | {axis.name: x}
        for x, point in zip(xs, task.points, strict=True)
    ]
    function = UserFunction.named(series.curve, study.locate)
    files = values_of(study, figure, series).get("files")
    return Curve(with_sources(study, function, files), xs, parameters)


def _check_work(figure: Plot, plan: Plan) -> None:
    """Refuse a figure that is too large, or whose axis is an option that no series takes."""
    figure.check_draws([task.draws for task in plan.tasks])
    jobs = sum(map(jobs_of, plan.tasks))
    if jobs > MAX_JOBS or plan.solves > MAX_SOLVES:
        raise InputError(
            f"needs {plan.solves:,} solves in {jobs:,.0f} jobs, and the limits are "
            f"{MAX_SOLVES:,} and {MAX_JOBS:,}; lower draws, or raise draws_per_job"
        )
    for option in (axis.option for axis in figure.axes if axis.option):
        if not (plan.curves or any(option in task.axis_options for task in plan.tasks)):
            raise InputError(f"no series has a scheme that takes the option {option!r}")


def _check_statistics(study: Study, names: list[str], task: Task) -> None:
    """Refuse a statistic, among the `names` that a series shows, that its draws cannot give."""
    for name in names:
        with at(name):
            sampling = task.points[0].settings.sampling
            check_supported(*study.statistics.get(name, ()), f"sampling: {sampling}")


def _with_series(plan: Plan, study: Study, figure: Plot, copies: Path | None) -> Plan:
    """The plan with a task for each series that is solved, and an overlay for each other one."""
    place = f"figures.{plan.header['figure']}"
    links = link_shapes(study.declared.at(study.parameters))
    tasks, curves, overlays, given_by_copy = [], {}, [], {}

    @functools.cache  # the series share one reading of a file
    def read_channels(
        source: str | Channels, axes: str | None
    ) -> tuple[GivenChannels, ChannelPreview]:
        if isinstance(source, str):
            given = GivenChannels(study.locate(source), axes, links)
        else:
            given = GivenChannels(source)
        given_by_copy[given.copy_name] = given
        sample = given.sample(copies)
        notes = list(sample.notes)
        if copies and isinstance(source, str):
            notes.append(f"read as {sample.draws:,} draws of {sample.first['g'].shape[1]} antennas")
        for note in notes:
            warnings.warn(f"{given.source}: {note}", stacklevel=1)
        return given, sample

    for series in figure.series:
        with at(f"{place}, series {series.name!r}"):
            if series.data:
                points = read_points(study.locate(series.data))
                overlays.append(series.shown() | {"source": "data", "points": points})
            elif series.curve:
                task = plan_series(study, figure, series, read_channels)
                curves[series.name] = _curve(study, figure, series, task)
                overlays.append(series.shown() | {"source": "curve", "points": []})
            else:
                tasks.append(plan_series(study, figure, series, read_channels))
                _check_statistics(study, figure.shown_by(series), tasks[-1])
    appearance = replace(plan.appearance, overlays=overlays)
    plan = replace(plan, appearance=appearance, tasks=tasks, curves=curves, given=given_by_copy)
    with at(place):
        _check_work(figure, plan)
    return plan


def style_of(study: Study, figure: Figure | None = None) -> dict[str, Any]:
    """The top-level style under a figure's own, with each sheet's text in place of its name."""
    style = study.config.style.model_dump(exclude_unset=True)
    if figure:
        style |= figure.style.model_dump(exclude_unset=True)
    with at("style.sheet"):
        for index, file in enumerate(map(study.locate, filter(None, style.get("sheet") or ()))):
            try:
                style["sheet"][index] = file.read_text(encoding="utf-8-sig")
            except (OSError, UnicodeError):
                raise InputError(f"{file}: must be a text file in UTF-8") from None
    return style


def _appearance(study: Study, figure: Figure) -> Appearance:
    """How a figure is shown, as far as its entry says. Its curves and points are added later."""
    parameters = keys.overlay(study.parameters, figure.set.given_parameters())
    fields = figure.shown(parameters | {"nodes": study.declared.at(parameters).nodes})
    for axis, name in zip(("x", "x2"), figure.over, strict=False):
        if name in study.declared.labels and fields.get(f"{axis}_label") is None:
            fields[f"{axis}_label"] = study.declared.labels[name]
    return Appearance(
        kind=figure.kind,
        caption=figure.caption,
        style=style_of(study, figure),
        measures=study.measure_labels,
        statistics=study.statistics,
        **fields,
    )


def plan_figure(study: Study, name: str, copies: Path | None = None) -> Plan:
    """Plan one figure. `copies` is a folder that may hold its given channels, already read."""
    figure, notes = study.figures[name], list(study.notes[name])
    header = {"figure": name, "kind": figure.kind, "reading": study.config.reading}
    header |= zip(("x_parameter", "x2_parameter"), figure.over or [""], strict=False)
    with at(f"figures.{name}"):
        plan = Plan(header, _appearance(study, figure), notes)
    if isinstance(figure, Plot):
        with noting() as warned:
            plan = _with_series(plan, study, figure, copies)
        notes += [*warned, *unused_values(study, figure, plan.tasks)]
    return replace(plan, notes=list(dict.fromkeys(notes)))
