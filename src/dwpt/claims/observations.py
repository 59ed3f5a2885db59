"""Statistical tests on a figure's results, which decide whether a claim holds or fails.

A test compares estimates, such as means or differences of means, with thresholds. Each estimate
keeps its samples, so a difference between two curves is paired draw by draw. Confidence intervals
are computed in the same way as in the figures' tables.
"""

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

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
    failed: int = 0  # draws on which the solver failed, and which those means leave out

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
class ObservedCurve:
    """One measure of one series. An `exact` curve is for one channel, with no sampling error."""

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
        """The last x of the curve. In a rate region, that is the highest feasible PU rate."""
        x = float(self.series.x[-1])
        return Estimate(x, failed=self(x).failed)


def select(
    results: Results, scheme: str, measure: str = "su_rate", **parameters: object
) -> ObservedCurve:
    """The curve of the first series that has this scheme and these resolved parameters.

    A series solved by the paper's slower algorithm matches too, as `optimal-sdr` does `optimal`.
    Unless the parameters say otherwise, it is one in which the destinations send power to ST.
    """
    schemes = (scheme, SCHEMES[scheme].paper_algorithm)
    wanted = {"destination_aided": True, **parameters}
    for series in results.series:
        has_parameters = all(series.parameters[0].get(k) == value for k, value in wanted.items())
        if series.scheme in schemes and has_parameters:
            return ObservedCurve(series, measure, kind(results.kind).exact)
    settings = "".join(f", {key} = {value}" for key, value in parameters.items())
    raise MissingError(f"{results.figure} has no series with {scheme}{settings}")


class Threshold(float):
    """The number chosen for a qualitative `word` in the paper, such as 0.01 for "near zero"."""

    word: str

    def __new__(cls, value: float, word: str) -> "Threshold":
        """A float that remembers its word."""
        threshold = super().__new__(cls, value)
        threshold.word = word
        return threshold

    def __neg__(self) -> "Threshold":
        """The negative threshold, for the same word."""
        return Threshold(-float(self), self.word)


@dataclass(frozen=True)
class ThresholdTest:
    """The test that an estimate lies above (`side` +1) or below (−1) a threshold."""

    what: str  # the estimate, in words
    intervals: Intervals
    side: int
    threshold: float
    failed: int  # solves that the estimate leaves out

    def strength(self, confidence: float) -> float:
        """How far the estimate lies on the claimed side, relative to its interval's half-width.

        The result is above 1 if the whole interval lies on the claimed side, and below −1 if it
        lies on the other side. It is 0 if any solve failed, because the failed draws may be
        untypical.
        """
        value, low, high = self.intervals(confidence)
        reach = value - low if value > self.threshold else high - value  # toward the threshold
        if self.failed or math.isnan(value) or math.isnan(reach):
            return 0.0
        return self.side * (value - self.threshold) / max(reach, 1e-15)  # reach is 0 if exact


@dataclass(frozen=True)
class Combination:
    """The test that all of several tests hold, or else that at least one does."""

    needs_all: bool
    tests: tuple["Test", ...]

    def __post_init__(self) -> None:
        """Refuse a combination of no tests."""
        if not self.tests:
            raise MissingError("no point lies in the range of the claim")


Test = ThresholdTest | Combination


def above(what: str, estimate: Estimate, threshold: float = 0.0) -> ThresholdTest:
    """The test that an estimate, described by `what`, lies above a threshold."""
    return ThresholdTest(what, estimate.intervals(), +1, threshold, estimate.failed)


def below(what: str, estimate: Estimate, threshold: float = 0.0) -> ThresholdTest:
    """The test that an estimate, described by `what`, lies below a threshold."""
    return ThresholdTest(what, estimate.intervals(), -1, threshold, estimate.failed)


def all_of(tests: Iterable[Test]) -> Test:
    """The test that all of these hold."""
    return Combination(needs_all=True, tests=tuple(tests))


def any_of(tests: Iterable[Test]) -> Test:
    """The test that at least one of these holds."""
    return Combination(needs_all=False, tests=tuple(tests))


def _comparisons(test: Test) -> Iterator[ThresholdTest]:
    """Every comparison in a test, however deeply it is nested."""
    if isinstance(test, ThresholdTest):
        yield test
    else:
        for part in test.tests:
            yield from _comparisons(part)


def _joint_confidence(test: Test) -> float:
    """The confidence that each interval of a test needs, for all to hold together (Bonferroni)."""
    estimates = {comparison.what for comparison in _comparisons(test)}
    return 1 - (1 - CONFIDENCE) / len(estimates)


class TurningPoint(NamedTuple):
    """A chosen threshold, and the size at which it would change the verdict of a test."""

    threshold: Threshold
    size: float


def turning_point(test: Test) -> TurningPoint | None:
    """The chosen `Threshold` that a test depends on, and the size at which the verdict changes.

    The result is None if the test has no such threshold, or if no size of it changes the verdict.
    """
    thresholds = [comparison.threshold for comparison in _comparisons(test)]
    chosen = [threshold for threshold in thresholds if isinstance(threshold, Threshold)]
    if not chosen:
        return None
    confidence = _joint_confidence(test)
    intervals = {comparison: comparison.intervals(confidence) for comparison in _comparisons(test)}

    def holds(part: Test, size: float) -> bool:
        """Whether a part of the test would hold, if the threshold had this size."""
        if isinstance(part, Combination):
            outcomes = (holds(inner, size) for inner in part.tests)
            return all(outcomes) if part.needs_all else any(outcomes)
        if part.failed:
            return False
        threshold = part.threshold
        if isinstance(threshold, Threshold):
            threshold = math.copysign(size, threshold)
        _, low, high = intervals[part]
        return low > threshold if part.side > 0 else high < threshold

    small, large = 0.0, 1e3
    holds_at_zero = holds(test, small)
    if holds(test, large) == holds_at_zero:
        return None
    while large - small > 1e-9:  # bisection
        middle = (small + large) / 2
        if holds(test, middle) == holds_at_zero:
            small = middle
        else:
            large = middle
    return TurningPoint(chosen[0], round(large, 8))


def _decisive(test: Test, confidence: float) -> ThresholdTest:
    """The comparison that decides a test: the weakest if all must hold, and else the strongest."""
    if isinstance(test, ThresholdTest):
        return test
    candidates = [_decisive(part, confidence) for part in test.tests]
    pick = min if test.needs_all else max
    return pick(candidates, key=lambda comparison: comparison.strength(confidence))


def decide(test: Test) -> tuple[str, ThresholdTest, Interval]:
    """The verdict on a test, the comparison that decides it, and that comparison's interval.

    The intervals are widened to a simultaneous confidence of 95%. So choosing the decisive
    comparison afterwards cannot turn noise into a verdict.
    """
    confidence = _joint_confidence(test)
    comparison = _decisive(test, confidence)
    strength = comparison.strength(confidence)
    if strength > 1:
        verdict = HOLDS
    elif strength < -1:
        verdict = FAILS
    else:
        verdict = UNDECIDED
    return verdict, comparison, comparison.intervals(confidence)
