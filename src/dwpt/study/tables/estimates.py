"""Estimates a mean, or a difference of means, with its confidence interval.

This module chooses the formula in statistics.py that suits the samples. Failed draws are left out
of the value, and the interval is widened to allow for any outcome that they could have had.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.measures import MEASURES
from dwpt.study.tables.estimate_notes import SeriesNotes
from dwpt.study.tables.samples import Sample, paired
from dwpt.study.tables.statistics import (
    CONFIDENCE,
    SMALLEST_PROBABILITY,
    Interval,
    Moments,
    StandardError,
    WeightedValues,
    influence,
    mean_interval,
    proportion_difference_interval,
    proportion_interval,
    weighted_proportion_interval,
    with_unseen_draws,
)

# Returns the interval at a confidence, such as 0.95. It holds a few sums, and none of the draws.
Intervals = Callable[[float], Interval]


class Term(NamedTuple):
    """A sample's mean, added (`sign` +1) or subtracted (−1). A lone term is always added."""

    sign: int
    sample: Sample


def _influences(terms: Sequence[Term]) -> Iterator[Array]:
    """Each draw's influence on the sum of the terms, chunk by chunk.

    Draws are paired by their number. That removes the noise that the samples share, and is still
    right if they share none, as under different seeds.
    """
    longest = max((term.sample.draws for term in terms), key=lambda draws: draws.count)
    for part in longest.parts:
        total = np.zeros(len(range(longest.count)[part]))
        for sign, sample in terms:
            a = influence(sample.chunk(part), sample.moments)
            total[: len(a)] += sign * a
        yield total


def _paired_draws(terms: Sequence[Term]) -> Iterator[WeightedValues]:
    """The values and weights of one sample whose mean is the sum of the terms, chunk by chunk.

    With s = w / Σw in each term, a draw's weight is Σs, and its value is Σ ±s y / (the mean s).
    Where the terms have the same weights, that value is just the draw's Σ ±y.
    """
    longest = max((term.sample.draws for term in terms), key=lambda draws: draws.count)
    for part in longest.parts:
        sum_s, sum_sy = np.zeros((2, len(range(longest.count)[part])))
        for sign, sample in terms:
            y, w = sample.chunk(part)
            has_value = np.flatnonzero(~np.isnan(y))
            s = w[has_value] / sample.moments.sum_w
            sum_s[has_value] += s
            sum_sy[has_value] += sign * s * y[has_value]
        counts = sum_s > 0
        yield len(terms) * sum_sy[counts] / sum_s[counts], sum_s[counts]


def _of_proportion(sample: Sample) -> Intervals:
    """The intervals of the mean of values that are 0 or 1."""
    moments = sample.moments
    if not sample.draws.is_weighted or moments.count == 0:
        return functools.partial(proportion_interval, moments.mean, moments.count)
    if moments.mean > 0:
        error = StandardError.of(_influences([Term(+1, sample)]))
        return functools.partial(weighted_proportion_interval, moments, error)
    # No event was seen. Deep fades make an outage likelier, so the bound of as many plain draws
    # holds for it. Any other event might lie just where the draws are rarest and heaviest.
    plain_draws = moments.count if sample.measure == "outage" else moments.sum_w / moments.max_w
    return functools.partial(proportion_interval, 0.0, plain_draws)


def _of_mean(sample: Sample) -> Intervals:
    """The intervals of the mean of values that are not all 0 or 1."""
    moments, minimum, maximum = sample.moments, sample.range.minimum, sample.range.maximum
    error = StandardError.of(_influences([Term(+1, sample)]))
    # A custom measure may be negative in unseen draws, so only built-in ones are cut off at 0.
    is_cut_off = sample.measure in MEASURES or moments.max_y == 0
    # As for a proportion, weighted draws do not resolve a mean that is this far below the values.
    resolution = SMALLEST_PROBABILITY * moments.max_y if minimum == 0 else -math.inf

    def interval(confidence: float) -> Interval:
        """Student's interval, widened on few events, and kept within what the measure allows."""
        students = mean_interval(moments.mean, error, confidence)
        mean, low, high = with_unseen_draws(students, moments, minimum, maximum)
        if mean < resolution:
            return Interval(mean, 0.0, max(high, resolution))
        if is_cut_off and (low < minimum or mean == minimum):
            low = minimum
        return Interval(mean, low, high)

    return interval


def _from_separate_ends(terms: Sequence[Term]) -> Intervals:
    """The intervals of a sum of proportions, from the worst end of each one's own interval."""
    proportions = [(sign, _of_proportion(sample)) for sign, sample in terms]

    def interval(confidence: float) -> Interval:
        """The sum of the signed intervals."""
        value = low = high = 0.0
        for sign, intervals in proportions:
            proportion = intervals(confidence)
            value += sign * proportion.value
            low += proportion.low if sign > 0 else -proportion.high
            high += proportion.high if sign > 0 else -proportion.low
        return Interval(value, low, high)

    return interval


def _of_difference(terms: Sequence[Term]) -> Intervals:
    """The intervals of a sum of several signed means, paired draw by draw."""
    samples = [term.sample for term in terms]
    value = sum(sign * sample.moments.mean for sign, sample in terms)
    error = StandardError.of(_influences(terms))
    differences = Moments.of(_paired_draws(terms))

    def of_means(confidence: float) -> Interval:
        """Student's interval, widened if few draws carry the difference."""
        return with_unseen_draws(mean_interval(value, error, confidence), differences)

    if not all(sample.range.is_proportion for sample in samples):
        return of_means

    if any(sample.draws.is_weighted for sample in samples):
        # The standard error is useless if a proportion is only bounded, or if they always agree.
        if error.size == 0 or any(sample.moments.mean < SMALLEST_PROBABILITY for sample in samples):
            return _from_separate_ends(terms)
        unlimited: Intervals = of_means
    else:
        count = min(sample.moments.count for sample in samples)
        unlimited = functools.partial(proportion_difference_interval, value, error, count)
    least = -float(sum(term.sign < 0 for term in terms))
    most = float(sum(term.sign > 0 for term in terms))

    def interval(confidence: float) -> Interval:
        """The interval, cut off where a difference of proportions cannot lie."""
        _, low, high = unlimited(confidence)
        return Interval(value, max(low, least), min(high, most))

    return interval


def intervals_ignoring_failures(terms: Sequence[Term], shared_draws: bool) -> Intervals:
    """The intervals from the values that the samples have, with no allowance for failed draws."""
    if shared_draws:
        samples = paired([term.sample for term in terms])
        terms = [Term(term.sign, sample) for term, sample in zip(terms, samples, strict=True)]
    if len(terms) > 1:
        return _of_difference(terms)
    sample = terms[0].sample
    return _of_proportion(sample) if sample.range.is_proportion else _of_mean(sample)


def _at_extreme(terms: Sequence[Term], direction: int, shared_draws: bool) -> Intervals | None:
    """The intervals if every failed draw pulled the sum down (`direction` −1) or up (+1).

    The result is None if nothing tells how far a failed draw could pull.
    """
    filled = []
    for sign, sample in terms:
        if sample.failed:
            extreme = sample.extreme(sign * direction)
            if math.isnan(extreme):
                return None
            sample = replace(sample, failed_as=extreme)
        filled.append(Term(sign, sample))
    return intervals_ignoring_failures(filled, shared_draws)


def intervals_of(terms: Sequence[Term], shared_draws: bool = False) -> Intervals:
    """The intervals of a sum of signed means. They allow for any outcome of the failed draws.

    With `shared_draws`, each mean is over only those draws in which all samples have a value.
    """
    solved = intervals_ignoring_failures(terms, shared_draws)
    if not any(term.sample.failed for term in terms):
        return solved
    lowest, highest = (_at_extreme(terms, direction, shared_draws) for direction in (-1, +1))

    def interval(confidence: float) -> Interval:
        """The interval of the solved draws, stretched to those of both extremes."""
        value, low, high = solved(confidence)
        low = float(np.fmin(low, lowest(confidence).low)) if lowest else math.nan
        high = float(np.fmax(high, highest(confidence).high)) if highest else math.nan
        return Interval(value, low, high)

    return interval


def estimate_mean(sample: Sample) -> Interval:
    """The mean of a sample, with its 95% interval."""
    return intervals_of([Term(+1, sample)])(CONFIDENCE)


@dataclass(frozen=True)
class Mean:
    """The mean of a measure at one point. `Ratio` and `Quantile` have the same methods."""

    sample: Sample

    @property
    def samples(self) -> tuple[Sample, ...]:
        """Its one sample."""
        return (self.sample,)

    @property
    def value(self) -> float:
        """The mean, which is NaN if no draw has a value."""
        return self.sample.moments.mean

    def estimate(self) -> Interval:
        """The mean with its 95% interval."""
        return estimate_mean(self.sample)

    def minus(self, reference: "Mean") -> Interval:
        """The difference from another mean, with its paired 95% interval.

        Both means are over the draws in which both have a value, and each has its own weights.
        """
        terms = [Term(+1, self.sample), Term(-1, reference.sample)]
        return intervals_of(terms, shared_draws=True)(CONFIDENCE)

    def add_notes(self, notes: SeriesNotes, place: str) -> None:
        """Say if the mean is only a rough estimate at a place such as "x = 30"."""
        notes.check_mean(self.sample, place)
