"""Reads the values of a measure in the draws of one point, a chunk of draws at a time."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, OPTIONAL_BOOL, VIOLATED
from dwpt.model.measures import MEASURES
from dwpt.study.results.per_draw import SeriesResults, check_in_outage
from dwpt.study.tables.statistics import Moments, WeightedValues

CHUNK = 2**16  # draws that are read at a time


class PointDraws:
    """The draws of one point of a series. Each column's latest chunk is kept, to save a read."""

    def __init__(self, columns: Mapping[str, Array], point: int, chunk_size: int = CHUNK) -> None:
        """Take one point of `columns`, which are (points, draws), in memory or on disk."""
        self.columns = columns
        self.point = point
        self.count = int(columns["status"].shape[1])
        self.parts = [slice(i, i + chunk_size) for i in range(0, self.count, chunk_size)]
        self.is_weighted = "weight" in columns
        self._latest: dict[str, tuple[slice, Array]] = {}

    def column(self, name: str, part: slice) -> Array:
        """One stored column in some of the draws, as (draws,)."""
        if name not in self._latest or self._latest[name][0] != part:
            self._latest[name] = part, self.columns[name][self.point, part]
        return self._latest[name][1]

    def values(self, measure: str, part: slice, failed_as: float = math.nan) -> Array:
        """A measure in some of the draws, as (draws,). NaN marks a draw that has no value."""
        column = functools.partial(self.column, part=part)
        formula = MEASURES[measure].value if measure in MEASURES else None
        values = formula(column) if formula else column(measure)
        return np.where(column("status") == FAILED, failed_as, np.asarray(values, float))

    def weights(self, part: slice) -> Array:
        """The weights of some of the draws, as (draws,). A plain draw has the weight 1."""
        if self.is_weighted:
            return self.column("weight", part)
        return np.ones(len(range(self.count)[part]))

    def chunks(self, measure: str) -> Iterator[WeightedValues]:
        """A measure's values with their weights, chunk by chunk. Failed draws have no value."""
        for part in self.parts:
            yield self.values(measure, part), self.weights(part)

    def count_of(self, status: int) -> int:
        """The number of draws that have this status code."""
        return sum(
            int(np.count_nonzero(self.column("status", part) == status)) for part in self.parts
        )


class ValueRange(NamedTuple):
    """The values that a measure can take. If they are only 0 and 1, its mean is a proportion."""

    minimum: float
    maximum: float
    is_proportion: bool = False


def built_in_range(measure: str) -> ValueRange:
    """The range of a built-in measure."""
    return ValueRange(0.0, MEASURES[measure].maximum, MEASURES[measure].is_probability)


def value_range(series: SeriesResults, measure: str) -> ValueRange:
    """The range of a measure in a series. A series that lacks the measure is refused.

    The range of a custom measure is inferred from its values at all points of the series. It
    starts at 0 if no value is negative. The measure is a proportion if every value is 0 or 1,
    unless the values are floats that are all 0, as a rate is where no draw is served.
    """
    check_in_outage(series, measure)
    if measure == "seconds" and "wall_seconds" not in series.columns:
        raise InputError(
            f"y: seconds needs the time of each draw, which the results of {series.label!r} do "
            "not hold, since an earlier release stored them; solve them again"
        )
    if measure in MEASURES:
        return built_in_range(measure)
    if measure not in series.columns:
        raise InputError(f"y: the results of {series.label!r} do not hold the measure {measure!r}")
    dtype = series.columns[measure].dtype
    if dtype in (np.bool_, OPTIONAL_BOOL):
        return ValueRange(0.0, 1.0, is_proportion=True)

    has_a_value, has_a_1, only_0_and_1 = False, False, True
    for point in range(len(series.x)):
        draws = PointDraws(series.columns, point)
        for part in draws.parts:
            y = draws.values(measure, part)
            y = y[~np.isnan(y)]
            if (y < 0).any():
                return ValueRange(-math.inf, math.inf)
            has_a_value = has_a_value or len(y) > 0
            has_a_1 = has_a_1 or bool((y == 1).any())
            only_0_and_1 = only_0_and_1 and bool(((y == 0) | (y == 1)).all())
    if not has_a_value:
        return ValueRange(-math.inf, math.inf)
    if only_0_and_1 and (has_a_1 or np.issubdtype(dtype, np.integer)):
        return ValueRange(0.0, 1.0, is_proportion=True)
    return ValueRange(0.0, math.inf)


@dataclass(frozen=True)
class Sample:
    """One measure in the draws of one point: the values whose mean is estimated."""

    draws: PointDraws
    measure: str
    range: ValueRange
    failed_as: float = math.nan  # the value of each failed draw; NaN leaves those out
    partners: tuple["Sample", ...] = ()  # a draw is left out if any of these has no value in it

    def chunk(self, part: slice) -> WeightedValues:
        """The values and the weights of some of the draws."""
        y = self.draws.values(self.measure, part, self.failed_as)
        for partner in self.partners:
            y[np.isnan(partner.chunk(part)[0])] = np.nan
        return y, self.draws.weights(part)

    @functools.cached_property
    def moments(self) -> Moments:
        """The mean of all its values, with their count and their extremes."""
        return Moments.of(map(self.chunk, self.draws.parts))

    @functools.cached_property
    def failed(self) -> int:
        """The number of draws whose solve failed."""
        return self.draws.count_of(FAILED)

    @functools.cached_property
    def violated(self) -> int:
        """The number of draws whose design breaks a constraint."""
        return self.draws.count_of(VIOLATED)

    @property
    def missing(self) -> int:
        """The number of draws that were solved, and in which the measure is NaN."""
        return self.draws.count - self.failed - self.moments.count

    def missing_with_status(self, status: int) -> int:
        """The number of draws that have this status code, and in which the measure is NaN."""
        return sum(
            int(np.sum(np.isnan(self.chunk(part)[0])[self.draws.column("status", part) == status]))
            for part in self.draws.parts
        )

    @functools.cached_property
    def is_timed_in_batches(self) -> bool:
        """Whether the values are times, and most draws were timed together with others.

        The draws of one call of a batch scheme all get the same part of its time. Those are not
        independent observations, so they give no confidence interval.
        """
        if self.measure != "seconds":
            return False
        repeats = sum(np.count_nonzero(np.diff(y) == 0) for y, _ in self.draws.chunks("seconds"))
        return bool(2 * repeats >= self.draws.count - self.failed)

    def extreme(self, direction: int) -> float:
        """The lowest (`direction` −1) or highest (+1) value that a failed draw is taken to have.

        That is the end of the measure's range. Where the range has no end, it is the most extreme
        value of the solved draws, or NaN if those are all alike and so give no hint.
        """
        end = self.range.maximum if direction > 0 else self.range.minimum
        if math.isfinite(end):
            return end
        if not self.moments.min_y < self.moments.max_y:
            return math.nan
        return self.moments.max_y if direction > 0 else self.moments.min_y


def paired(samples: Sequence[Sample]) -> list[Sample]:
    """The same samples, each restricted to the draws in which all of them have a value."""
    alone = [replace(sample, partners=()) for sample in samples]
    return [
        replace(sample, partners=tuple(other for other in alone if other is not sample))
        for sample in alone
    ]


def has_values(series: SeriesResults, measure: str) -> bool:
    """Whether a measure has a value in any draw of a series."""
    points = (PointDraws(series.columns, point) for point in range(len(series.x)))
    return any(not np.isnan(y).all() for draws in points for y, _ in draws.chunks(measure))
