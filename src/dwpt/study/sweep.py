"""`sweep`: a figure's results in memory, by the functions that the workflow's jobs run."""

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.schemes.solve import sharing
from dwpt.schemes.solver import progress_bar
from dwpt.sources import WORKFLOW
from dwpt.study.config.loading import study_of
from dwpt.study.config.yaml_files import read_yaml
from dwpt.study.planning import FigurePlan, Work, plan_figure
from dwpt.study.results import Results, SeriesResults, versions
from dwpt.study.solving import solve_task

MAX_SOLVES = 100_000_000  # 5 GB


def _listed(items: Any) -> list[Any]:
    several = isinstance(items, Iterable) and not isinstance(items, str | Mapping)
    return list(items) if several else [items]


def _planned(figure: dict[str, Any], parameters: dict[str, Any]) -> FigurePlan:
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


def _solved(label: str, work: Work, threads: int | None, progress: Any) -> SeriesResults:
    task, given = work.task, work.given.loaded[0] if work.given else None
    piece, threads = sharing(task.solver, work.draws, work.seconds, threads)
    solved = solve_task(
        task, range(work.draws), given, progress=progress, piece=piece, threads=threads
    )
    x, codes = np.array(work.coordinates, float)[:, 0], solved.arrays.pop("status")
    scheme, options = task.solver.name, task.solver.options
    return SeriesResults(
        label, scheme, options, x, task.parameters(), codes, **solved.arrays, seconds=solved.seconds
    )


def sweep(
    parameter: str,
    values: Iterable[float],
    series: Any = "optimal",
    *,
    threads: int | None = None,
    **parameters: Any,
) -> Results:
    """Solve each series at each of the `values` of one parameter, on the same draws.

    A series is a scheme's name, your own function, or a mapping as in a config. `parameters` are
    any top-level keys of a config, such as `draws`, `antennas`, `channels` or `reading`. The
    numbers are those of the workflow, and no file is written.
    """
    entries = [dict(s) if isinstance(s, Mapping) else {"scheme": s} for s in _listed(series)]
    axis = {"parameter": parameter, "values": _listed(values)}
    plan = _planned({"x": axis, "series": entries}, parameters)
    for note in plan.notes:
        warnings.warn(note, stacklevel=2)
    if (solves := sum(each.draws * len(each.coordinates) for each in plan.work)) > MAX_SOLVES:
        raise InputError(
            f"this sweep has {solves:,} solves, and the limit in memory is {MAX_SOLVES:,}; "
            "lower draws, or build it as a figure"
        )
    with progress_bar(solves) as bar:
        solved = tuple(
            _solved(shown["label"], work, threads, bar.update)
            for shown, work in zip(plan.look.series, plan.work, strict=True)
        )
    return Results(**plan.header, versions=versions(), series=solved, look=plan.look)
