"""What is averaged over which draws, and the intervals of those means."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import FAILED
from dwpt.model.measures import MEASURES
from dwpt.study.results.per_draw import SeriesResults

CONFIDENCE = 0.95


class Interval(NamedTuple):
    value: float
    low: float
    high: float


def samples(series: SeriesResults, measure: str, point: int, draws: slice = slice(None)) -> Array:
    """A measure's value in each draw, and NaN in the draws that its mean leaves out."""

    def column(name: str) -> Array:
        return series.columns[name][point, draws]

    value = MEASURES[measure].value if measure in MEASURES else None
    return np.where(column("status") == FAILED, np.nan, value(column) if value else column(measure))


def weights(series: SeriesResults, point: int, draws: slice = slice(None)) -> Any:
    return series.weight[point, draws] if series.is_weighted else 1.0


def is_share(series: SeriesResults, measure: str) -> bool:
    """A user's measure is a share if it is true or false in each draw."""
    return (
        MEASURES[measure].is_share if measure in MEASURES else series.columns[measure].dtype == bool
    )


@dataclass(frozen=True)
class Moments:
    """The one estimator: the mean Σwy / Σw of `count` values y with weights w.

    With the weights scaled to a mean of 1, `squares` is Σw²(y − mean)². `effective` is
    (Σwy)² / Σ(wy)², about how many draws carry the mean: for outage, the effective outages.
    """

    count: int
    mean: float
    squares: float
    effective: float = math.nan
    weight: float = 1.0  # the mean of w

    @classmethod
    def of(cls, pieces: Iterable[tuple[Array, Any]]) -> "Moments":
        """From pairs (y, w), leaving out NaN. Each piece's squares are about its own centre."""
        parts = []
        for values, weight in pieces:
            if (kept := ~np.isnan(values)).any():
                y, w = values[kept], np.broadcast_to(weight, values.shape)[kept]
                centre = (w**2 * y).sum() / (heft := (w**2).sum())
                spread = ((w * (y - centre)) ** 2).sum()
                parts.append((len(y), w.sum(), (w * y).sum(), heft, centre, spread))
        if not parts:
            return cls(0, math.nan, 0.0)
        counts, totals, sums, hefts, centres, spreads = np.array(parts).T
        mean, scale = sums.sum() / totals.sum(), totals.sum() / counts.sum()
        squares, carried = ((spreads + hefts * (centres - at) ** 2).sum() for at in (mean, 0))
        effective = sums.sum() ** 2 / carried if carried else 0.0
        return cls(int(counts.sum()), *map(float, (mean, squares / scale**2, effective, scale)))

    def influence(self, values: Array, weight: Any) -> Array:
        """How far each draw pulls the mean, times the count. These add up across paired series."""
        return weight / self.weight * (values - self.mean)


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


def weighted_share_interval(sample: Moments, confidence: float = CONFIDENCE) -> Interval:
    """The weights have a long tail, so: on the log scale, with the effective draws' freedom."""
    if not sample.mean > 0 or sample.count < 2:
        return Interval(sample.mean, sample.mean * 0, math.nan)
    error = math.sqrt(sample.squares / (sample.count * (sample.count - 1)))
    factor = math.exp(quantile(confidence, sample.effective) * error / sample.mean)
    low, high = sample.mean / factor, min(sample.mean * factor, 1.0)
    if sample.mean > 0.5:  # the rest may be a few heavy draws, or none so far
        plain = share_interval(Moments(math.ceil(sample.effective), sample.mean, 0), confidence)
        low, high = min(low, plain.low), max(high, plain.high)
    return Interval(sample.mean, low, high)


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
