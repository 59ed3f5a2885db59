"""Estimates from a figure's results, comparisons between them, and the verdict on a set of those.

An estimate remembers the samples that it is made of, so a difference between curves is paired draw
by draw. Its interval comes from the estimator of the figures' tables.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.schemes.registry import SCHEMES
from dwpt.study.kinds import kind
from dwpt.study.results.files import Results
from dwpt.study.results.per_draw import SeriesResults
from dwpt.study.tables.estimates import Intervals, Term, intervals_of
from dwpt.study.tables.samples import PointDraws, Sample, ValueRange, value_range
from dwpt.study.tables.statistics import CONFIDENCE, Interval

HOLDS, FAILS, UNDECIDED, NOT_APPLICABLE = "holds", "fails", "undecided", "not applicable"


class MissingError(LookupError):
    """The results lack a series or a point that a claim is about."""


@dataclass(frozen=True)
class Estimate:
    """A mean, or a difference of means. An exact value has no `terms`."""

    value: float
    terms: tuple[Term, ...] = ()  # the signed means that it adds up
    failed: int = 0  # solves that those means leave out

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference of two estimates."""
        subtracted = tuple(Term(-sign, sample) for sign, sample in other.terms)
        return Estimate(
            self.value - other.value, self.terms + subtracted, self.failed + other.failed
        )

    def intervals(self) -> Intervals:
        """The interval at any confidence, as a function that no longer needs the draws."""
        if self.terms:
            return intervals_of(self.terms)
        exact = Interval(self.value, self.value, self.value)
        return lambda confidence: exact


@dataclass(frozen=True)
class Curve:
    """One measure of one series. An `exact` one is of a given channel, with no sampling error."""

    series: SeriesResults
    measure: str
    exact: bool

    @functools.cached_property
    def _range(self) -> ValueRange:
        """The values that the measure can take."""
        return value_range(self.series, self.measure)

    def __call__(self, x: float) -> Estimate:
        """The estimate of the curve at x."""
        points = np.flatnonzero(np.isclose(self.series.x, x, rtol=1e-12, atol=1e-12))
        if len(points) == 0:
            raise MissingError(f"{self.series.label!r} has no point at {x:g}")
        sample = Sample(PointDraws(self.series.columns, int(points[0])), self.measure, self._range)
        terms = () if self.exact else (Term(+1, sample),)
        return Estimate(sample.moments.mean, terms, sample.failed)

    def limit(self) -> Estimate:
        """The last x of the curve, which in a rate region is the largest PU rate R_p."""
        x = float(self.series.x[-1])
        return Estimate(x, failed=self(x).failed)


def select(results: Results, scheme: str, measure: str = "su_rate", **parameters: Any) -> Curve:
    """The first series of a scheme (or its paper's algorithm) with these resolved parameters."""
    wanted = {"destination_aided": True, **parameters}
    for series in results.series:
        if series.scheme in (scheme, SCHEMES[scheme].paper_algorithm) and all(
            series.parameters[0].get(key) == value for key, value in wanted.items()
        ):
            return Curve(series, measure, kind(results.kind).exact)
    settings = "".join(f", {key} = {value}" for key, value in parameters.items())
    raise MissingError(f"{results.figure} has no series with {scheme}{settings}")


class Threshold(float):
    """A number of ours for a `word` of the paper's, or its negative."""

    word: str

    def __new__(cls, value: float, word: str) -> "Threshold":
        threshold = super().__new__(cls, value)
        threshold.word = word
        return threshold

    def __neg__(self) -> "Threshold":
        return Threshold(-float(self), self.word)


@dataclass(frozen=True)
class Comparison:
    """`what` lies above (side +1) or below (side −1) a threshold."""

    what: str
    intervals: Intervals
    side: int
    threshold: float
    failed: int

    def strength(self, confidence: float) -> float:
        """Above 1 if the interval lies wholly on the claimed side, below −1 if on the other.

        Failed solves make it 0: they need not be typical, so the other draws decide nothing.
        """
        value, low, high = self.intervals(confidence)
        reach = value - low if value > self.threshold else high - value
        if self.failed or math.isnan(value + reach):
            return 0.0
        return self.side * (value - self.threshold) / max(reach, 1e-15)


@dataclass(frozen=True)
class Combination:
    """All of several tests (`pick` is min), or any of them (max)."""

    pick: Callable[..., Comparison]
    tests: tuple["Test", ...]


Test = Comparison | Combination


def above(what: str, estimate: Estimate, threshold: float = 0.0) -> Comparison:
    return Comparison(what, estimate.intervals(), +1, threshold, estimate.failed)


def below(what: str, estimate: Estimate, threshold: float = 0.0) -> Comparison:
    return Comparison(what, estimate.intervals(), -1, threshold, estimate.failed)


def _combined(pick: Callable[..., Comparison], tests: Iterable[Test]) -> Test:
    if not (parts := tuple(tests)):
        raise MissingError("no point lies in the range of the claim")
    return Combination(pick, parts)


def all_of(tests: Iterable[Test]) -> Test:
    return _combined(min, tests)


def any_of(tests: Iterable[Test]) -> Test:
    return _combined(max, tests)


def _comparisons(test: Test) -> Iterator[Comparison]:
    if isinstance(test, Comparison):
        yield test
    else:
        for part in test.tests:
            yield from _comparisons(part)


def _joint_confidence(test: Test) -> float:
    return 1 - (1 - CONFIDENCE) / len({each.what for each in _comparisons(test)})


def turning_point(test: Test) -> tuple[Threshold, float] | None:
    """The threshold of ours that a test rests on, and where it starts or stops holding.

    None if it has no such threshold, or if no value of it changes whether the test holds.
    """
    confidence = _joint_confidence(test)
    ours = [each.threshold for each in _comparisons(test) if isinstance(each.threshold, Threshold)]
    if not ours:
        return None
    intervals = {id(each): each.intervals(confidence) for each in _comparisons(test)}

    def holds(part: Test, size: float) -> bool:
        if isinstance(part, Combination):
            return bool(part.pick(holds(each, size) for each in part.tests))
        limit, (_, low, high) = part.threshold, intervals[id(part)]
        limit = math.copysign(size, limit) if isinstance(limit, Threshold) else limit
        return not part.failed and (low > limit if part.side > 0 else high < limit)

    small, large = 0.0, 1e3
    if (at_zero := holds(test, small)) == holds(test, large):
        return None
    while large - small > 1e-9:
        middle = (small + large) / 2
        small, large = (middle, large) if holds(test, middle) == at_zero else (small, middle)
    return ours[0], round(large, 8)


def decide(test: Test) -> tuple[str, Comparison, Interval]:
    """The verdict, the comparison that decides it, and that comparison's interval.

    The intervals are widened (Bonferroni) to hold all together at 95%, so picking the decisive
    one afterwards cannot turn noise into a verdict.
    """
    confidence = _joint_confidence(test)

    def decisive(part: Test) -> Comparison:
        if isinstance(part, Comparison):
            return part
        return part.pick(map(decisive, part.tests), key=lambda each: each.strength(confidence))

    comparison = decisive(test)
    strength = comparison.strength(confidence)
    verdict = HOLDS if strength > 1 else FAILS if strength < -1 else UNDECIDED
    return verdict, comparison, comparison.intervals(confidence)
