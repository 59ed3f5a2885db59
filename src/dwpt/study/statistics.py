"""What is averaged over which draws, and the intervals of those means."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import FAILED, OK
from dwpt.study.solved import SeriesResults

CONFIDENCE = 0.95


class Interval(NamedTuple):
    value: float
    low: float
    high: float


def samples(series: SeriesResults, measure: str, point: int, draws: slice = slice(None)) -> Array:
    """A measure's value in each draw, and NaN in the draws that its mean leaves out."""
    if measure == "outage":
        status = series.codes[point, draws]
        return np.where(status == FAILED, np.nan, status != OK)
    if measure == "su_rate_served":
        return np.where(series.codes[point, draws] == OK, series.su_rate[point, draws], np.nan)
    return getattr(series, measure)[point, draws]


@dataclass(frozen=True)
class Moments:
    """The size, mean and sum of squared deviations of a sample."""

    count: int
    mean: float
    squares: float

    @classmethod
    def of(cls, pieces: Iterable[Array]) -> "Moments":
        """Accumulate piece by piece, by Chan's update, leaving out NaN."""
        count, mean, squares = 0, 0.0, 0.0
        for piece in pieces:
            if size := len(values := piece[~np.isnan(piece)]):
                shift = values.mean() - mean
                squares += values.var() * size + shift**2 * count * size / (count + size)
                mean += shift * size / (count + size)
                count += size
        return cls(count, float(mean) if count else math.nan, float(squares))


def quantile(confidence: float, freedom: float = math.inf) -> float:
    """The two-sided quantile of Student's t."""
    if freedom == math.inf:
        return NormalDist().inv_cdf((1 + confidence) / 2)
    from scipy.special import stdtrit  # a slow import, which planning a build does not need

    return float(stdtrit(freedom, (1 + confidence) / 2))


def mean_interval(sample: Moments, confidence: float = CONFIDENCE) -> Interval:
    """Student's interval. One draw gives none."""
    n = sample.count
    if n < 2:
        return Interval(sample.mean, math.nan, math.nan)
    half = quantile(confidence, n - 1) * math.sqrt(sample.squares / (n * (n - 1)))
    return Interval(sample.mean, sample.mean - half, sample.mean + half)


def share_interval(sample: Moments, confidence: float = CONFIDENCE) -> Interval:
    """Wilson's interval for a sample of zeros and ones."""
    n, share, z = sample.count, sample.mean, quantile(confidence)
    if n == 0:
        return Interval(math.nan, math.nan, math.nan)
    centre = (n * share + z**2 / 2) / (n + z**2)
    half = z * math.sqrt(max(n * share * (1 - share), 0.0) + z**2 / 4) / (n + z**2)
    return Interval(share, centre - half if share else 0.0, centre + half if share < 1 else 1.0)


def share_difference_interval(sample: Moments, confidence: float = CONFIDENCE) -> Interval:
    """Bonett and Price's interval for paired differences of zeros and ones.

    It adds one disagreement each way, so that a run of agreements never looks like certainty.
    """
    n = sample.count
    if n == 0:
        return Interval(math.nan, math.nan, math.nan)
    centre = n * sample.mean / (n + 2)
    disagreements = sample.squares + n * sample.mean**2 + 2
    half = quantile(confidence) * math.sqrt((disagreements / (n + 2) - centre**2) / (n + 2))
    return Interval(sample.mean, max(centre - half, -1.0), min(centre + half, 1.0))
