"""The formulas for a mean and its confidence interval, from values y with weights w.

The mean is Σwy / Σw, and plain draws have w = 1. The values are processed one chunk of draws at a
time, which limits the memory. A value of NaN is left out.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.measures import SMALLEST_PROBABILITY

CONFIDENCE = 0.95
ENOUGH_EVENTS = 20  # an interval that rests on fewer effective events allows for unseen ones

WeightedValues = tuple[Array, Array]  # the values y and the weights w of some draws, each (draws,)


class Interval(NamedTuple):
    """A value with the ends of its confidence interval. An end that is unknown is NaN."""

    value: float
    low: float
    high: float


def _without_nan(chunk: WeightedValues) -> WeightedValues:
    """The values and weights of those draws of a chunk that have a value."""
    y, w = chunk
    missing = np.isnan(y)
    return (y[~missing], w[~missing]) if missing.any() else chunk


def weighted_mean(chunks: Iterable[WeightedValues]) -> float:
    """The mean Σwy / Σw, or NaN if no draw has a value."""
    sum_w = sum_wy = 0.0
    for y, w in map(_without_nan, chunks):
        sum_w += float(w.sum())
        sum_wy += float((w * y).sum())
    return sum_wy / sum_w if sum_w else math.nan


@dataclass(frozen=True)
class Moments:
    """The sums and extremes of some weighted values, which one pass over them gives."""

    count: int  # of the draws that have a value
    mean: float
    sum_w: float
    # The effective events (Σ|wy|)² / Σ(wy)², which is about how many draws carry the mean.
    effective: float
    min_y: float
    max_y: float
    max_w: float
    max_abs_wy: float

    @classmethod
    def of(cls, chunks: Iterable[WeightedValues]) -> "Moments":
        """The moments of all the chunks together."""
        count, sum_w, sum_wy, sum_abs_wy, sum_wy2 = 0, 0.0, 0.0, 0.0, 0.0
        min_y, max_y, max_w, max_abs_wy = math.inf, -math.inf, 0.0, 0.0
        for y, w in map(_without_nan, chunks):
            if len(y) == 0:
                continue
            wy = w * y
            abs_wy = np.abs(wy)
            count += len(y)
            sum_w += float(w.sum())
            sum_wy += float(wy.sum())
            sum_abs_wy += float(abs_wy.sum())
            sum_wy2 += float((wy**2).sum())
            min_y, max_y = min(min_y, float(y.min())), max(max_y, float(y.max()))
            max_w, max_abs_wy = max(max_w, float(w.max())), max(max_abs_wy, float(abs_wy.max()))
        mean = sum_wy / sum_w if sum_w else math.nan
        effective = sum_abs_wy * sum_abs_wy / sum_wy2 if sum_wy2 else 0.0
        return cls(count, mean, sum_w, effective, min_y, max_y, max_w, max_abs_wy)


def leverage(w: Array, sum_w: float) -> Array:
    """The ratio s / (1 − s) for each draw, where s = w / Σw is its fraction of all the weight.

    It is NaN for a draw that has all the weight, as there is then no other to compare it with.
    """
    others = sum_w - w
    return w / np.where(others > 0, others, np.nan)


def influence(chunk: WeightedValues, moments: Moments) -> Array:
    """How far the mean would fall if each draw were left out: a = s (y − mean) / (1 − s).

    The result is (draws,), with 0 for a draw that has no value. The influences on a difference of
    means are the differences of the influences, draw by draw.
    """
    y, w = chunk
    a = leverage(w, moments.sum_w) * (y - moments.mean)
    a[np.isnan(y)] = 0.0
    return a


class StandardError(NamedTuple):
    """The jackknife's standard error √Σa², from the influence a of each draw.

    Its degrees of freedom, (Σa²)² / Σa⁴, are few if a few draws make up most of the error. That
    widens the interval where draws have long-tailed weights, and where few of them are served.
    """

    size: float
    freedom: float

    @classmethod
    def of(cls, influences: Iterable[Array]) -> "StandardError":
        """The error from all chunks of the influences."""
        size = 0.0
        parts = []  # each chunk's √Σa², and its Σa⁴ / (Σa²)², which neither over- nor underflows
        for a in influences:
            a2 = a**2
            sum_a2 = float(a2.sum())
            if sum_a2 != 0:
                parts.append((math.sqrt(sum_a2), float(((a2 / sum_a2) ** 2).sum())))
                size = math.hypot(size, math.sqrt(sum_a2))
        if not parts:
            return cls(0.0, math.inf)
        return cls(size, 1 / sum((part / size) ** 4 * ratio for part, ratio in parts))


def critical_value(confidence: float, freedom: float = math.inf) -> float:
    """The two-sided critical value of Student's t, or of the normal for infinite `freedom`."""
    if freedom == math.inf:
        return NormalDist().inv_cdf((1 + confidence) / 2)
    from scipy.special import stdtrit  # a slow import, which planning a build does not need

    return float(stdtrit(freedom, (1 + confidence) / 2))


def mean_interval(mean: float, error: StandardError, confidence: float = CONFIDENCE) -> Interval:
    """Student's interval of a mean, or of a difference of means.

    Values that are all 0 have no interval: they do not tell how large a rare other value would be.
    """
    if mean == 0 and error.size == 0:
        return Interval(0.0, math.nan, math.nan)
    half_width = critical_value(confidence, error.freedom) * error.size
    return Interval(mean, mean - half_width, mean + half_width)


def with_unseen_draws(
    interval: Interval, moments: Moments, minimum: float = -math.inf, maximum: float = math.inf
) -> Interval:
    """The interval, widened if it rests on fewer than 20 effective events.

    A run with few events has often missed the draws that matter most, and then its standard error
    is too small as well. So on n effective events, each end is averaged with 20 / n − 1 unseen
    draws. Their value lies beyond all that were seen, by the spread of those, but not beyond the
    measure's `minimum` or `maximum`. The rule is no theorem: docs/files.md says how often it holds.
    """
    n = max(moments.effective, 1.0)  # rounding can put one event just below 1
    if moments.effective == 0 or n >= ENOUGH_EVENTS:
        return interval

    # One event says nothing of the weight of the next, so an unseen draw is then as heavy as any
    # draw. With more events, it weighs ever closer to what the largest of them does.
    w_event = moments.max_abs_wy / max(abs(moments.min_y), abs(moments.max_y))
    w_unseen = (ENOUGH_EVENTS / n - 1) * moments.max_w ** (1 / n) * w_event ** (1 - 1 / n)
    s_unseen = w_unseen / (moments.sum_w + w_unseen)  # their fraction of all the weight

    spread = moments.max_y - moments.min_y
    lowest, highest = max(moments.min_y - spread, minimum), min(moments.max_y + spread, maximum)
    value, low, high = interval
    if lowest < low:
        low += s_unseen * (lowest - low)
    if highest > high:
        high += s_unseen * (highest - high)
    return Interval(value, low, high)


def proportion_interval(proportion: float, n: float, confidence: float = CONFIDENCE) -> Interval:
    """Wilson's interval of a proportion of n plain draws."""
    if n == 0:
        return Interval(math.nan, math.nan, math.nan)
    z = critical_value(confidence)
    centre = (n * proportion + z**2 / 2) / (n + z**2)
    half_width = z * math.sqrt(max(n * proportion * (1 - proportion), 0.0) + z**2 / 4) / (n + z**2)
    low = centre - half_width if proportion > 0 else 0.0
    high = centre + half_width if proportion < 1 else 1.0
    return Interval(proportion, low, high)


def weighted_proportion_interval(
    moments: Moments, error: StandardError, confidence: float = CONFIDENCE
) -> Interval:
    """The interval of a proportion of weighted draws, of which at least one is an event.

    The weights have a long tail, so this is Student's interval on the log scale. A value below
    `SMALLEST_PROBABILITY` is given as 0, with an upper bound.
    """
    proportion = moments.mean
    if math.isnan(error.size):
        return Interval(proportion if proportion >= SMALLEST_PROBABILITY else 0.0, 0.0, 1.0)
    log_half_width = critical_value(confidence, error.freedom) * error.size / proportion
    low = proportion * math.exp(-log_half_width)
    high = math.exp(min(math.log(proportion) + log_half_width, 0.0))
    _, low, high = with_unseen_draws(Interval(proportion, low, high), moments, minimum=0, maximum=1)
    if proportion < SMALLEST_PROBABILITY:
        return Interval(0.0, 0.0, max(high, SMALLEST_PROBABILITY))
    if proportion > 0.5:  # the draws that are no event may be a few heavy ones, or none so far
        plain = proportion_interval(proportion, math.ceil(moments.effective), confidence)
        low, high = min(low, plain.low), max(high, plain.high)
    return Interval(proportion, low, high)


def proportion_difference_interval(
    difference: float, error: StandardError, n: int, confidence: float = CONFIDENCE
) -> Interval:
    """Bonett and Price's interval of a difference of proportions over the same n plain draws.

    It adds one disagreement each way, so that a run of agreements never looks like certainty.
    """
    if n == 0:
        return Interval(math.nan, math.nan, math.nan)
    # A draw's difference d has the influence (d − mean) / (n − 1), and Σd² counts disagreements.
    sum_squares = (error.size * (n - 1)) ** 2 if n > 1 else 0.0
    disagreements = sum_squares + n * difference**2 + 2
    centre = n * difference / (n + 2)
    half_width = critical_value(confidence) * math.sqrt(
        (disagreements / (n + 2) - centre**2) / (n + 2)
    )
    return Interval(difference, centre - half_width, centre + half_width)


def cdf_half_width(n: int) -> float:
    """The half-width of Dvoretzky, Kiefer and Wolfowitz's band around the CDF of n plain draws.

    That band holds at every x at once.
    """
    return math.sqrt(math.log(2 / (1 - CONFIDENCE)) / (2 * max(n, 1)))
