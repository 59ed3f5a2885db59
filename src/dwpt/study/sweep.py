"""Defines `dwpt.sweep`, which computes one figure in memory with the workflow's own stages."""

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from dwpt.cache.own_source import WORKFLOW
from dwpt.errors import InputError
from dwpt.model.columns import FAILED
from dwpt.study.config.loading import study_of
from dwpt.study.config.yaml_files import read_yaml
from dwpt.study.in_memory import solve_plan
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.plan import Plan
from dwpt.study.results.files import Results

# The keys of a figure that `sweep` takes.
FIGURE_KEYS = ("y", "y_label", "y_scale", "compare_to", "against", "against_label", "against_scale")
# What to do in place of a keyword that one might expect.
INSTEAD = {
    "figures": "a sweep is one figure; give its series as the third argument",
    "kind": "a sweep shows curves, or bars; the other kinds of figure need a study file",
    "x_label": 'give the first argument as {"parameter": NAME, "label": TEXT}',
    "x_scale": 'give the first argument as {"parameter": NAME, "scale": "log"}',
}
MAX_SOLVES = 100_000_000  # 5 GB


def _listed(items: Any) -> list[Any]:
    """One item, or several, as a list."""
    is_several = isinstance(items, Iterable) and not isinstance(items, str | Mapping)
    return list(items) if is_several else [items]


def _point_of_bars(axis: dict[str, Any], values: list[Any]) -> dict[str, Any]:
    """The parameter that the first two arguments of `sweep` set for bars, with its value."""
    if axis.keys() != {"parameter"} or len(values) != 1:
        raise InputError("bars show one point, so give the name of a parameter, and one value")
    return {axis["parameter"]: values[0]}


def _planned(figure: dict[str, Any], top_level: dict[str, Any]) -> Plan:
    """The plan of a study that has these top-level keys, and this as its only figure."""
    for key, advice in INSTEAD.items():
        if key in top_level:
            raise InputError(f"{key}: {advice}")
    if callable(figure.get("y")):
        raise InputError('y: give the function a name, as in measures={"mine": f}, y="mine"')
    shipped = read_yaml(WORKFLOW / "config.yaml") if "reading" in top_level else {}
    base = {"readings": shipped.get("readings", {})}
    try:
        study = study_of([("", base), ("", {**top_level, "figures": {"sweep": figure}})])
        plan = plan_figure(study, "sweep")
        if not plan.appearance.is_plain:
            from dwpt.plots.checks import check_drawable

            check_drawable(plan.appearance)
        return plan
    except InputError as error:
        raise InputError(re.sub(r"figures\.sweep[.,:] ?", "", str(error))) from None


def sweep(
    parameter: str | Mapping[str, Any],
    values: Iterable[float],
    series: Any = "optimal",
    *,
    threads: int | None = None,
    **parameters: Any,
) -> Results:
    """Solve each series at each of the `values` of one parameter, on the same draws.

    A series is a scheme's name, your own function, or a mapping as in a study. The keyword
    arguments are a study's top-level keys, such as `draws`, `antennas`, `channels`, `measures`,
    `parameters`, `nodes` and `links`, and a figure's `y`, `against` and `compare_to`, with their
    labels and scales. `parameter` may hold the keys of an axis, as {"option": NAME} does for a
    scheme's option. `kind="bars"` shows a list `y` at one value. The numbers are those of the
    workflow, and no file is written.
    """
    entries = [dict(s) if isinstance(s, Mapping) else {"scheme": s} for s in _listed(series)]
    axis = dict(parameter) if isinstance(parameter, Mapping) else {"parameter": parameter}
    figure: dict[str, Any] = {"series": entries}
    if parameters.get("kind") == "bars":
        figure |= {"kind": parameters.pop("kind"), "set": _point_of_bars(axis, _listed(values))}
    else:
        figure["x"] = {**axis, "values": _listed(values)}
    figure |= {key: parameters.pop(key) for key in FIGURE_KEYS if key in parameters}
    plan = _planned(figure, parameters)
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
                f"{failures:,} solves of {label!r} failed, and are left out of the means",
                stacklevel=2,
            )
    return results
