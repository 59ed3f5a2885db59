"""The loop over points and draws that the workflow's jobs and `dwpt.sweep` share.

A *point* is one series at one value of its axis, and its *columns* are named arrays with one value
per draw. A caller enters `simulating`, loads the custom functions of its points, cuts the draws
into chunks with `chunks_of`, and gives each chunk to `simulate_chunk`. All the points of one caller
have the same scheme.
"""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dwpt.errors import at, console, logging_each_cause_once
from dwpt.model.columns import Columns
from dwpt.model.design import Design, own_entries
from dwpt.model.solution import Solution
from dwpt.simulation import costs
from dwpt.simulation.chunk import Chunk, Given
from dwpt.simulation.conditions import scoring_of
from dwpt.simulation.designing import design_for
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.scoring import final_solution
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.seeding import borrowed_generators
from dwpt.user_code.warning_counts import WarningCounts

SAMPLE_DRAWS = 8  # on which a custom scheme shows how large its own variables are


@contextlib.contextmanager
def simulating() -> Iterator[None]:
    """The context for loading and calling custom code: it is seeded, and its log is kept short."""
    with borrowed_generators(), logging_each_cause_once():
        yield


def load_schemes(
    points: Sequence[SweepPoint], axis_options: Sequence[str] = ()
) -> list[SweepPoint]:
    """Import the code that designs for these points, and return the points ready to solve.

    An axis may set an option that a custom scheme turns out not to take. That option is then
    removed from the points.
    """
    first = points[0].scheme
    if first.python:
        for option in axis_options:
            if option in first.options and not first.python.takes(option):
                console.warning(
                    f"Note: {first.name} takes no option {option!r}, so it is constant."
                )
                points = [replace(p, scheme=p.scheme.without_option(option)) for p in points]
    points[0].scheme.load()
    for point in points:
        for function in point.design_functions:
            if isinstance(function, UserFunction):
                function.load()
    return list(points)


def load_scoring(points: Sequence[SweepPoint]) -> None:
    """Import the points' signal models and measures, so that a bad one stops the work early."""
    for point in points:
        if point.signal_model:
            with at("signal_model"):
                point.signal_model.load()
        for name, measure in point.measures.items():
            with at(f"measures.{name}"):
                measure.load()


def sharing_a_design(points: Sequence[SweepPoint]) -> list[list[int]]:
    """The points' indices in groups that have the same designs, so that one solve serves each."""
    groups = defaultdict(list)
    for index, point in enumerate(points):
        groups[point.design_key].append(index)
    return list(groups.values())


def sample_design_entries(points: Sequence[SweepPoint], draws: range, given: Given | None) -> int:
    """The most array entries that a design has in one draw, apart from F, w and ρ.

    Only a custom scheme under a custom signal model may have such further variables, and only a
    call of the scheme shows their size. So it designs for a few draws of the first candidate relay.
    They are the last ones, because the chunk with draw 0 would also make the scheme's extra checks.
    """
    if len(draws) <= costs.DRAWS_THAT_ALWAYS_FIT:
        return 0
    entries = 0
    for index, *_ in sharing_a_design(points):
        point = points[index]
        if point.scheme.built_in or not point.signal_model:
            continue
        size = SAMPLE_DRAWS if point.scheme.batch else 1
        for start in draws[-SAMPLE_DRAWS::size]:
            sample = Chunk(slice(start, start + size), [point], given, is_first=False)
            solution = design_for(point, sample, relay=0)
            entries = max(entries, own_entries(solution.design))
            if solution.columns["has_design"].any():
                break
    return entries


def chunks_of(
    points: Sequence[SweepPoint],
    draws: range,
    given: Given | None,
    most: int | None = None,
    threads: int = 1,
    design_entries: int = 0,
) -> Iterator[Chunk]:
    """Cut the draws of some points of one scheme into chunks that fit in memory.

    No chunk has more than `most` draws. `design_entries` comes from `sample_design_entries`, and
    `given` holds the user's channels if the draws are not random. With several `threads`, the first
    chunk is one draw, on which the scheme is compiled.
    """
    scheme, antennas = points[0].scheme, max(point.antennas for point in points)
    relays = max(point.settings.candidates for point in points)
    # A custom function may ask for the full matrix F, which a built-in scheme stores in factors.
    reaches_custom_code = any(point.measures or point.signal_model for point in points)
    copies = costs.copies_of_a_design(scheme, antennas, relays, reaches_custom_code)
    entries = max(design_entries, *(point.own.entries(point.antennas) for point in points))
    most = most or costs.CHUNK_SOLVES
    for part in costs.chunks(scheme, draws, antennas, most, threads, copies, entries):
        yield Chunk(part, points, given, is_first=part.start == draws.start)


def final_columns(point: SweepPoint, chunk: Chunk, designed: Solution) -> Columns:
    """A point's columns for a chunk of draws: statuses, rates, powers and custom measures."""
    return final_solution(designed, scoring_of(point, chunk, designed)).columns


class PointOutcome(NamedTuple):
    """What one point gave for one chunk of draws."""

    place: int  # the point's index in its list
    design: Design  # as the scheme gave it
    columns: Columns
    warnings: dict[str, int]  # of its custom functions, each with a count


def simulate_chunk(
    points: Sequence[SweepPoint],
    chunk: Chunk,
    designs_of: Callable[[int, Chunk], Solution],
    columns_of: Callable[[SweepPoint, Chunk, Solution], Columns] = final_columns,
) -> Iterator[PointOutcome]:
    """Get the designs and the columns of each point for one chunk of draws.

    `designs_of` takes a point's index, and either runs the scheme or reads stored designs. It is
    called once for all the points that share their designs.
    """
    for group in sharing_a_design(points):
        designed = designs_of(group[0], chunk)
        for place in group:
            columns, warned = columns_of(points[place], chunk, designed), WarningCounts()
            for function in points[place].functions:
                warned.add(function.history.warnings.take())
            yield PointOutcome(place, designed.design, columns, warned.counts)
