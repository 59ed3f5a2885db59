"""`sweep`: a figure's results in memory, by the functions that the workflow's jobs run."""

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from dwpt.cache.sources import WORKFLOW
from dwpt.errors import InputError
from dwpt.model.columns import FAILED
from dwpt.schemes.scheme import progress_bar
from dwpt.schemes.solve import sharing
from dwpt.study.config.loading import study_of
from dwpt.study.config.yaml_files import read_yaml
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.plan import Plan, Task
from dwpt.study.plotting.assembly import with_curves
from dwpt.study.results.files import Results, versions
from dwpt.study.results.per_draw import SeriesResults, axes_of
from dwpt.study.simulation.simulate import prepared, solve_task

SHOWN = ("y", "y_label", "y_scale", "compare_to")  # keys of a figure that `sweep` takes
MAX_SOLVES = 100_000_000  # 5 GB


def _listed(items: Any) -> list[Any]:
    several = isinstance(items, Iterable) and not isinstance(items, str | Mapping)
    return list(items) if several else [items]


def _planned(figure: dict[str, Any], parameters: dict[str, Any]) -> Plan:
    if "figures" in parameters:
        raise InputError("figures: a sweep is one figure; give its series as the third argument")
    shipped = read_yaml(WORKFLOW / "config.yaml") if "reading" in parameters else {}
    base = {"readings": shipped.get("readings", {})}
    try:
        study = study_of([("", base), ("", {**parameters, "figures": {"sweep": figure}})])
        plan = plan_figure(study, "sweep")
        if not plan.look.is_plain:
            from dwpt.plots.style import check_drawable

            check_drawable(plan.look)
        return plan
    except InputError as error:
        raise InputError(re.sub(r"figures\.sweep[.,:] ?", "", str(error))) from None


def _solved(label: str, task: Task, given: Any, threads: int | None, bar: Any) -> SeriesResults:
    def allocate(_: str, shape: tuple[int, int], kind: Any) -> Any:
        return np.empty(shape, kind)

    calls = sum(point.trial.count for point in task.points)
    piece, threads = sharing(task.solver, task.draws, task.seconds, threads, calls)
    threads = threads if task.is_ours else 1
    draws, scheme, options = range(task.draws), task.solver.name, task.solver.options
    columns, seconds = solve_task(task, draws, given, allocate, bar.update, piece, threads)
    axes = axes_of(task.coordinates)
    return SeriesResults(
        label,
        scheme,
        options,
        parameters=task.parameters(),
        columns=columns,
        seconds=seconds,
        **axes,
    )


def solve_plan(plan: Plan, threads: int | None = None) -> Results:
    """What the workflow would store for this plan."""
    given: dict[str | None, Any] = {key: each.loaded()[0] for key, each in plan.given.items()}
    look = with_curves(plan)
    tasks = [prepared(task, given.get(task.channels)) for task in plan.tasks]
    with progress_bar(sum(task.draws * len(task.points) for task in tasks)) as bar:
        series = tuple(
            _solved(shown["label"], task, given.get(task.channels), threads, bar)
            for shown, task in zip(plan.look.series, tasks, strict=True)
        )
    return Results(**plan.header, versions=versions(), series=series, look=look)


def sweep(
    parameter: str | Mapping[str, str],
    values: Iterable[float],
    series: Any = "optimal",
    *,
    threads: int | None = None,
    **parameters: Any,
) -> Results:
    """Solve each series at each of the `values` of one parameter, on the same draws.

    A series is a scheme's name, your own function, or a mapping as in a config. `parameters` are
    any top-level keys of a config, such as `draws`, `antennas`, `channels` or `measures`, and a
    figure's `SHOWN` keys. For a scheme's option, `parameter` is {"option": NAME}. The numbers
    are those of the workflow, and no file is written.
    """
    entries = [dict(s) if isinstance(s, Mapping) else {"scheme": s} for s in _listed(series)]
    axis: Any = parameter if isinstance(parameter, Mapping) else {"parameter": parameter}
    axis = {**axis, "values": _listed(values)}
    shown: Any = {key: parameters.pop(key) for key in SHOWN if key in parameters}
    plan = _planned({"x": axis, "series": entries, **shown}, parameters)
    for note in plan.notes:
        warnings.warn(note, stacklevel=2)
    if plan.solves > MAX_SOLVES:
        raise InputError(
            f"this sweep has {plan.solves:,} solves, and the limit in memory is {MAX_SOLVES:,}; "
            "lower draws, or build it as a figure"
        )
    results = solve_plan(plan, threads)
    for label, each in results.items():
        if failures := (each.codes == FAILED).sum():
            warnings.warn(
                f"{failures:,} solves of {label!r} failed, and are left out", stacklevel=2
            )
    return results
