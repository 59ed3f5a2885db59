"""Estimates from a figure's results, comparisons between them, and the verdict on a set of those.

An estimate carries each draw's influence on it. Sums and differences combine those draw by draw,
so a difference between curves on the same draws is paired without being told.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import FAILED
from dwpt.schemes.registry import SCHEMES
from dwpt.study.kinds import kind
from dwpt.study.results.files import Results
from dwpt.study.results.per_draw import SeriesResults
from dwpt.study.tables.statistics import (
    CONFIDENCE,
    Interval,
    Moments,
    is_share,
    quantile,
    samples,
    share_interval,
    weights,
)

HOLDS, FAILS, UNDECIDED, NOT_APPLICABLE = "holds", "fails", "undecided", "not applicable"


class MissingError(LookupError):
    """The results lack a series or a point that a claim is about."""


@dataclass(frozen=True)
class Estimate:
    """A mean, or a difference of means.

    `influence` maps each source of draws (a seed or a file) to what each draw adds to the error.
    It is empty for an exact value. `shares` counts the outage shares that it is made of.
    """

    value: float
    influence: dict[Any, Array]
    shares: int = 0
    draws: int = 0  # the fewest that any of its means has
    failed: int = 0  # solves that its means leave out

    def __sub__(self, other: "Estimate") -> "Estimate":
        influence = dict(self.influence)
        for source, theirs in other.influence.items():
            ours = influence.get(source, np.zeros(0))
            size = max(len(ours), len(theirs))
            ours, theirs = (np.pad(each, (0, size - len(each))) for each in (ours, theirs))
            influence[source] = ours - theirs
        shares, failed = self.shares + other.shares, self.failed + other.failed
        draws = min(self.draws, other.draws)
        return Estimate(self.value - other.value, influence, shares, draws, failed)

    def intervals(self) -> Callable[[float], Interval]:
        """The interval at any confidence, as a function that no longer holds the draws."""
        value, n = self.value, self.draws
        if not self.influence:
            return lambda _: Interval(value, value, value)
        if n < 2:
            return lambda _: Interval(value, math.nan, math.nan)
        if self.shares == 1:
            return functools.partial(share_interval, Moments(n, value, math.nan))
        variance = sum(float(each @ each) for each in self.influence.values()) * n / (n - 1)
        if self.shares:  # one more disagreement each way: agreement so far is not certainty
            variance += 2 / n**2

        def interval(confidence: float) -> Interval:
            half = quantile(confidence, n - 1) * math.sqrt(variance)
            return Interval(value, value - half, value + half)

        return interval


@dataclass(frozen=True)
class Curve:
    """One measure of one series. Calling it with an x gives the `Estimate` there."""

    series: SeriesResults
    measure: str
    exact: bool

    def __call__(self, x: float) -> Estimate:
        points = np.flatnonzero(np.isclose(self.series.x, x, rtol=1e-12, atol=1e-12))
        if len(points) == 0:
            raise MissingError(f"{self.series.label!r} has no point at {x:g}")
        values = samples(self.series, self.measure, points[0])
        failed = int(np.sum(self.series.codes[points[0]] == FAILED))
        if self.exact:
            return Estimate(float(values[0]), {}, failed=failed)
        sample = Moments.of([(values, weight := weights(self.series, points[0]))])
        parameters = self.series.parameters[points[0]]
        source = parameters["channels"] or parameters["seed"]
        influence = np.nan_to_num(sample.influence(values, weight)) / max(sample.count, 1)
        shares = is_share(self.series, self.measure) and not self.series.is_weighted
        return Estimate(sample.mean, {source: influence}, shares, sample.count, failed)

    def limit(self) -> Estimate:
        """A region's largest R_p."""
        x = float(self.series.x[-1])
        return Estimate(x, {}, failed=self(x).failed)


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
    intervals: Callable[[float], Interval]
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
