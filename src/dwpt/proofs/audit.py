"""Prove or contradict the stored results of `optimal` and `robust`, for `snakemake certify`.

Results files contain no designs, so each distinct problem is solved once more. evidence.py collects
what the checker proves about the problem, and counts.py compares each stored result with that.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from dwpt.cache.own_source import fingerprint
from dwpt.model.candidates import Draws
from dwpt.model.channels import LINKS, Channels, chunked
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import Propagation
from dwpt.model.system import System, has_error_radius
from dwpt.proofs.counts import counted
from dwpt.proofs.evidence import evidence_on
from dwpt.proofs.summary import ROBUST_SAMPLE, Row
from dwpt.proofs.upper_bound.bound import CHUNK
from dwpt.schemes.registry import SCHEMES
from dwpt.simulation.chunk import Given
from dwpt.study.planning.plan import Task
from dwpt.study.results.files import Results
from dwpt.unsupported import check_supported


class Place(NamedTuple):
    """Where a problem's results are stored: a figure, and the numbers of its series and point."""

    figure: str
    series: int
    point: int


def is_certifiable(task: Task) -> bool:
    """Whether a series claims to be the best there is. Raises if that cannot be checked."""
    if not (task.scheme.built_in and SCHEMES[task.scheme.name].exact):
        return False
    for point in task.points:
        check_supported("certify", *point.features)
    return task.scheme.robust or not all(has_error_radius(point.system) for point in task.points)


def _from_parameters(owner: Any, parameters: dict[str, Any]) -> Any:
    """An instance of the dataclass `owner`, from those parameters that are its fields."""
    return owner(**{each.name: parameters[each.name] for each in fields(owner)})


def _problems(
    results: Mapping[str, Results], every: Sequence[tuple[str, int]]
) -> list[list[Place]]:
    """The places of each distinct problem in some series. The one with the most draws is first."""

    def draws(series: tuple[str, int]) -> int:
        figure, index = series
        return int(results[figure].series[index].codes.shape[1])

    places = defaultdict(list)
    for figure, index in sorted(every, key=draws, reverse=True):
        series = results[figure].series[index]
        for point, parameters in enumerate(series.parameters):
            has_errors = parameters["eps_p"] or parameters["eps_s"]
            if has_errors and not SCHEMES[series.scheme].robust:
                continue  # a design for the estimate claims nothing under errors
            if not parameters["destination_aided"]:  # the destinations' power then plays no part
                parameters = parameters | {"p_pr_dbm": 0, "p_sr_dbm": 0}
            places[fingerprint(parameters)].append(Place(figure, index, point))
    return list(places.values())


def _prove_problem(
    results: Mapping[str, Results], places: Sequence[Place], given: Given | None
) -> list[Row]:
    """Rows of counts for one problem, at each of its places, a chunk of its draws at a time."""
    first = places[0]
    longest = results[first.figure].series[first.series]
    parameters = longest.parameters[first.point]
    system = _from_parameters(System, parameters)
    antennas = parameters["antennas"] if given is None else given["g"].shape[1]

    rows = []
    for chunk in chunked(range(longest.codes.shape[1]), antennas, CHUNK):
        if given is None:
            propagation = _from_parameters(Propagation, parameters)
            channels = Draws(chunk, antennas).candidate(propagation, DrawSettings()).true
        else:
            channels = Channels(*(given[link][chunk] for link in LINKS))
        evidence = evidence_on(channels, system, sample=ROBUST_SAMPLE - chunk.start)
        for place in places:
            series = results[place.figure].series[place.series]
            stored = {name: column[place.point, chunk] for name, column in series.columns.items()}
            x = float(series.x[place.point])
            for row in counted(stored, evidence, has_error_radius(system), place != first):
                rows.append({"figure": place.figure, "series": place.series, "x": x, **row})
    return rows


def prove_series(
    results: Mapping[str, Results],
    own: tuple[str, int],
    every: Sequence[tuple[str, int]],
    given: Given | None = None,
) -> list[Row]:
    """Prove each problem that first appears in the series `own`, and return rows of counts.

    `every` lists all series to be proved, each as its figure's name and its index. `given` holds
    the user's channels, if the study has any.
    """
    rows = []
    for places in _problems(results, every):
        if (places[0].figure, places[0].series) == own:
            rows += _prove_problem(results, places, given)
    return rows
