"""Estimates a ratio of two means, Σwa / Σwb, with the jackknife's 95% confidence interval."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dwpt.model.channels import Array
from dwpt.study.tables.estimate_notes import SeriesNotes
from dwpt.study.tables.estimates import Term, intervals_ignoring_failures
from dwpt.study.tables.samples import Sample, paired
from dwpt.study.tables.statistics import (
    CONFIDENCE,
    ENOUGH_EVENTS,
    Interval,
    StandardError,
    mean_interval,
)

UNKNOWN = Interval(math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class Ratio:
    """The ratio of the means of two measures at one point, over the draws that have both."""

    numerator: Sample
    denominator: Sample

    @classmethod
    def of(cls, numerator: Sample, denominator: Sample) -> "Ratio":
        """The ratio of two samples, each of which is first restricted to their common draws."""
        return cls(*paired([numerator, denominator]))

    @property
    def samples(self) -> tuple[Sample, ...]:
        """The numerator and the denominator."""
        return self.numerator, self.denominator

    @property
    def value(self) -> float:
        """The ratio, which is NaN if the denominator's mean is 0."""
        denominator = self.denominator.moments.mean
        return self.numerator.moments.mean / denominator if denominator else math.nan

    def estimate(self) -> Interval:
        """The ratio with its 95% interval."""
        value, low, high = _interval([self])
        if all(sample.range.minimum >= 0 for sample in self.samples) and (low < 0 or value == 0):
            low = 0.0
        return Interval(value, low, high)

    def minus(self, reference: "Ratio") -> Interval:
        """The difference from another ratio, with its paired 95% interval."""
        return _interval([self, reference])

    def add_notes(self, notes: SeriesNotes, place: str) -> None:
        """Say why the ratio has no value at a place such as "x = 30", or is only rough there."""
        if self.denominator.moments.mean == 0:
            notes.add(
                place,
                f"{notes.measure} has no value for {notes.series.label!r}, since the mean of its "
                f"denominator {self.denominator.measure} is 0",
            )
            return
        for sample in self.samples:
            notes.check_mean(sample, place)


def _influence(ratio: Ratio, part: slice) -> Array:
    """How far the ratio R would fall if each draw were left out: w (a − R b) / (Σwb − w b).

    The result is (draws,), with 0 for a draw that has no value.
    """
    (a, w), (b, _) = ratio.numerator.chunk(part), ratio.denominator.chunk(part)
    moments = ratio.denominator.moments
    others = moments.mean * moments.sum_w - w * b
    influence = w * (a - ratio.value * b) / np.where(others != 0, others, np.nan)
    return np.where(np.isnan(a), 0.0, influence)


def _influences(first: Ratio, second: Ratio | None = None) -> Iterator[Array]:
    """Each draw's influence on one ratio, or on the first minus the second, chunk by chunk."""
    for part in first.numerator.draws.parts:
        influence = _influence(first, part)
        yield influence - _influence(second, part) if second else influence


def _mean_of(sample: Sample) -> Interval:
    """The mean of a numerator or a denominator, with its own interval."""
    return intervals_ignoring_failures([Term(+1, sample)], shared_draws=False)(CONFIDENCE)


def _is_nearly_normal(ratio: Ratio) -> bool:
    """Whether both means have enough events, and the denominator is clearly not 0."""
    for sample in ratio.samples:
        events = sample.moments.effective
        if sample.range.is_proportion:
            events = min(events, sample.moments.count - events)
        if events < ENOUGH_EVENTS:
            return False
    _, low, high = _mean_of(ratio.denominator)
    return low > 0 or high < 0


def _from_separate_intervals(ratio: Ratio) -> Interval:
    """The range of the ratio while each of its two means varies over its own interval."""
    a, b = map(_mean_of, ratio.samples)
    if not (b.low > 0 or b.high < 0):
        return Interval(ratio.value, math.nan, math.nan)
    for_low, for_high = (a.low, a.high) if b.low > 0 else (a.high, a.low)
    low, high = min(for_low / b.low, for_low / b.high), max(for_high / b.low, for_high / b.high)
    return Interval(ratio.value, low, high)


def _ignoring_failures(ratios: Sequence[Ratio]) -> Interval:
    """The interval of one ratio, or of the first minus the second, over their common draws."""
    samples = paired([sample for ratio in ratios for sample in ratio.samples])
    ratios = list(map(Ratio, samples[::2], samples[1::2]))
    value = ratios[0].value - sum(ratio.value for ratio in ratios[1:])
    if math.isnan(value):
        return UNKNOWN
    jackknife = mean_interval(value, StandardError.of(_influences(*ratios)))
    if all(map(_is_nearly_normal, ratios)):
        return jackknife

    # The jackknife's interval is too narrow here, so it is widened. An end that is NaN stays NaN.
    (_, low, high), *subtracted = map(_from_separate_intervals, ratios)
    for other in subtracted:
        low, high = low - other.high, high - other.low
    return Interval(value, min(low, jackknife.low), max(high, jackknife.high))


def _with_failures_at_extreme(ratio: Ratio, direction: int) -> Ratio | None:
    """The ratio if every failed draw pulled it down (`direction` −1) or up (+1).

    The result is None if the solved draws give no hint of how far a failed draw could pull.
    """
    if not ratio.numerator.failed:
        return ratio
    sign_a, sign_b = (-1 if sample.moments.mean < 0 else 1 for sample in ratio.samples)
    a, b = (
        ratio.numerator.extreme(direction * sign_b),
        ratio.denominator.extreme(-direction * sign_a),
    )
    if math.isnan(a) or math.isnan(b):
        return None
    return Ratio(replace(ratio.numerator, failed_as=a), replace(ratio.denominator, failed_as=b))


def _at_extreme(ratios: Sequence[Ratio], direction: int) -> Interval:
    """The interval if every failed draw pulled the result down (`direction` −1) or up (+1)."""
    filled = []
    for ratio, sign in zip(ratios, (+1, -1), strict=False):
        if (extreme := _with_failures_at_extreme(ratio, sign * direction)) is None:
            return UNKNOWN
        filled.append(extreme)
    return _ignoring_failures(filled)


def _interval(ratios: Sequence[Ratio]) -> Interval:
    """The interval of one ratio, or of a difference of two, for any outcome of the failed draws."""
    value, low, high = solved = _ignoring_failures(ratios)
    if math.isnan(value) or not any(ratio.numerator.failed for ratio in ratios):
        return solved
    low = np.minimum(low, _at_extreme(ratios, -1).low)
    high = np.maximum(high, _at_extreme(ratios, +1).high)
    return Interval(value, float(low), float(high))
