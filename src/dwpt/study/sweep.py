"""Defines `dwpt.sweep`, which computes one figure in memory with the workflow's own stages."""

import re
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from dwpt.cache.own_source import WORKFLOW
from dwpt.errors import InputError
from dwpt.model.columns import FAILED
from dwpt.plots.appearance import inputs_of
from dwpt.study.config.loading import study_of
from dwpt.study.config.yaml_files import read_yaml
from dwpt.study.in_memory import solve_plan
from dwpt.study.planning.figures import plan_figure
from dwpt.study.planning.plan import Plan
from dwpt.study.results.files import Results
from dwpt.study.results.per_draw import check_in_outage

# The keys of a figure that `sweep` takes.
FIGURE_KEYS = (
    *("y", "y_label", "y_scale", "compare_to", "targets"),
    *("against", "against_label", "against_scale"),
)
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


def _check_shown_measures(results: Results) -> None:
    """Refuse results whose table and plot would be refused for lack of an `in_outage`."""
    appearance = results.appearance
    for label, series in results.items():
        names = [each.y_of(label) for each in appearance.per_measure()]
        for name in filter(None, [*names, appearance.against]):
            for measure in inputs_of(name, appearance.statistics):
                check_in_outage(series, measure)


def sweep(
    parameter: str | Mapping[str, Any],
    values: Iterable[float],
    series: Any = "optimal",
    *,
    threads: int | None = None,
    **parameters: Any,
) -> Results:
    """Solve several schemes at each value of one parameter, on the same random draws.

    This computes one figure in memory, with the same numbers that a study would give, and writes no
    file. A progress bar shows on a terminal, and in a notebook that has ipywidgets.

    Parameters
    ----------
    parameter : str or dict
        The parameter on the x axis, such as "p_pt_dbm". A dict holds the keys of a study's axis:
        `parameter` or `option`, and optionally `with`, `label` and `scale`.
    values : sequence of float
        The values along the x axis, in the parameter's own unit. They are sorted.
    series : str, function, dict, or a list of them
        The curves. Each is the name of a built-in scheme, a custom scheme's function, or a dict
        with the keys of a study's series, such as `label`, `scheme`, `options` and any parameter.
    threads : int, optional
        The number of threads for built-in schemes. The default is DWPT_THREADS, or else all cores.
        Ctrl-C waits for the running threads, which can take several seconds in a large sweep.
    y : str, optional
        The measure, ratio or quantile to show. The default is "su_rate". Bars take a list.
    y_label, y_scale : str, optional
        The label of the y axis, and its scale: "linear" or "log".
    compare_to : str, optional
        The label of the series from which differences, gains and gaps are taken.
    targets : float or list of float, optional
        Values of y that the plot marks with a line. `Results.crossings` finds where curves cross.
    against, against_label, against_scale : str, optional
        A measure to put on the horizontal axis in place of x, with its label and its scale.
    kind : str, optional
        "bars" compares the series at a single value. Other kinds of figure need a study file.
    measures : dict, optional
        Custom measures by name. Each is a function of (channels, system, result), or a dict as in
        a study, such as {"ratio": ["a", "b"]} or {"quantile": 0.05, "of": "a"}.
    **parameters
        Any other top-level key of a study, such as `draws`, `seed`, `antennas`, `channels`,
        `signal_model`, `parameters`, `nodes`, `links` or `style`. Wherever a study has
        "FILE.py:FUNCTION", you can give the function itself.

    Returns
    -------
    Results
        The per-draw results of each series, by label.

    Examples
    --------
    >>> import dwpt
    >>> measures = {"edge_rate": {"quantile": 0.25, "of": "su_rate"}}
    >>> results = dwpt.sweep("p_dest_dbm", [30, 40], ["optimal", "zf"], measures=measures)
    >>> results["optimal"].su_rate.shape
    (2, 500)
    >>> print(results.table("edge_rate")["y"].round(1))
    [1.9 6.  1.1 5.8]
    """
    entries = [dict(s) if isinstance(s, Mapping) else {"scheme": s} for s in _listed(series)]
    axis = dict(parameter) if isinstance(parameter, Mapping) else {"parameter": parameter}
    figure: dict[str, Any] = {"series": entries}
    if parameters.get("kind") == "bars":
        figure |= {"kind": parameters.pop("kind"), "set": _point_of_bars(axis, _listed(values))}
    else:
        figure["x"] = {**axis, "values": _listed(values)}
    custom = parameters.get("parameters")  # a study may have a parameter named `targets`
    for key in FIGURE_KEYS:
        if key in parameters and not (isinstance(custom, Mapping) and key in custom):
            figure[key] = parameters.pop(key)
    plan = _planned(figure, parameters)
    for note in plan.notes:
        warnings.warn(note, stacklevel=2)
    if plan.solves > MAX_SOLVES:
        raise InputError(
            f"this sweep has {plan.solves:,} solves, and the limit in memory is {MAX_SOLVES:,}; "
            "lower draws, or build it as a figure"
        )
    results = solve_plan(plan, threads)
    _check_shown_measures(results)
    for label, each in results.items():
        if failures := (each.codes == FAILED).sum():
            warnings.warn(
                f"{failures:,} solves of {label!r} failed, and are left out of the means",
                stacklevel=2,
            )
    return results
