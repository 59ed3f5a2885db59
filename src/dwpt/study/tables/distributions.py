"""Builds the table of an empirical CDF, with its 95% confidence band."""

import math
from collections.abc import Sequence

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import FAILED
from dwpt.plots.appearance import Row
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.study.tables.estimate_notes import FEW_WEIGHTED, SeriesNotes
from dwpt.study.tables.samples import PointDraws, Sample, value_range
from dwpt.study.tables.statistics import (
    SMALLEST_PROBABILITY,
    Moments,
    StandardError,
    cdf_half_width,
    leverage,
    weighted_proportion_interval,
)

MOST_STEPS = 1000  # of a series; with more draws, the table has the CDF at so many quantiles


def _kept_steps(proportions: Array) -> Array:
    """The indices of the steps to keep: evenly spaced, but geometrically spaced in the tails."""
    if len(proportions) <= MOST_STEPS:
        return np.arange(len(proportions))
    smallest = min(proportions[0], 1 - proportions[-2], 0.01)
    lower_tail = np.geomspace(max(smallest, SMALLEST_PROBABILITY), 0.05, MOST_STEPS // 4)
    upper_tail = 1 - np.geomspace(max(smallest, 1e-15), 0.05, MOST_STEPS // 4)  # 1 − 1e-16 is 1
    levels = np.r_[np.linspace(0, 1, MOST_STEPS // 2), lower_tail, upper_tail]
    return np.unique(np.searchsorted(proportions, levels).clip(max=len(proportions) - 1))


def _split_sums(terms: Array, counts: Array) -> tuple[Array, Array]:
    """The sum of the first k terms, and that of the others, for each k ≥ 1 in `counts`."""
    cuts = np.unique(np.r_[0, counts[counts < len(terms)]])
    blocks = np.add.reduceat(terms, cuts)  # the sum from each cut up to the next
    n = np.searchsorted(cuts, counts)  # the number of blocks among the first k terms
    from_the_end = np.r_[blocks[::-1].cumsum()[::-1], 0.0]
    return blocks.cumsum()[n - 1], from_the_end[n]


def _weighted_band(w: Array, counts: Array) -> tuple[Array, Array]:
    """The low and high ends for the proportion of the first k draws, for each k in `counts`.

    No simultaneous band is known for a weighted CDF, so each step has the interval of a proportion.
    With r = s / (1 − s), a draw's influence on the proportion F is r (1 − F) if it is among the
    first k, and else −r F. So running sums give Σa² and Σa⁴ for all steps at once.
    """
    r2 = leverage(w, w.sum()) ** 2  # (draws,); all that follow are (steps,)
    w_below, w_above = _split_sums(w, counts)
    w2_below, _ = _split_sums(w**2, counts)
    r2_below, r2_above = _split_sums(r2, counts)
    r4_below, r4_above = _split_sums(r2**2, counts)
    F = w_below / (w_below + w_above)
    effective = w_below**2 / w2_below
    sum_a2 = (1 - F) ** 2 * r2_below + F**2 * r2_above
    sum_a4 = (1 - F) ** 4 * r4_below + F**4 * r4_above
    freedom = np.divide(sum_a2**2, sum_a4, out=np.ones(len(F)), where=sum_a4 > 0).clip(min=1)
    max_w_below, max_w = np.maximum.accumulate(w)[counts - 1], w.max()
    intervals = []
    for i, k in enumerate(counts):
        moments = Moments(  # of the values 1 for the first k draws, and 0 for the others
            count=len(w),
            mean=F[i],
            sum_w=w_below[i] + w_above[i],
            effective=effective[i],
            min_y=0.0 if k < len(w) else 1.0,
            max_y=1.0,
            max_w=max_w,
            max_abs_wy=max_w_below[i],
        )
        error = StandardError(math.sqrt(sum_a2[i]), freedom[i])
        intervals.append(weighted_proportion_interval(moments, error))
    _, low, high = np.array(intervals).T
    return low, high


def _band(w: Array, counts: Array, is_weighted: bool) -> tuple[Array, Array]:
    """The low and high ends of the CDF where k draws lie at or below x, for each k in `counts`.

    `w` holds the weights of all draws, in the order of their values.
    """
    if is_weighted:
        return _weighted_band(w, counts)
    proportions, half_width = counts / len(w), cdf_half_width(len(w))
    return (proportions - half_width).clip(min=0), (proportions + half_width).clip(max=1)


def _effective_draws(w: Array) -> float:
    """The number of plain draws that some weighted ones are worth: (Σw)² / Σw²."""
    return float(w.sum() ** 2 / (w**2).sum())


def _steps(sample: Sample, notes: SeriesNotes) -> Array:
    """The steps of a CDF, as (steps, 4): x, the proportion at or below x, and the ends of the band.

    The band of a step holds from its x up to the next.
    """
    if sample.moments.count == 0:
        return np.full((1, 4), np.nan)
    draws, everything = sample.draws, slice(None)
    values, weights = sample.chunk(everything)
    order = np.argsort(values)[: sample.moments.count]  # NaN sorts last
    x, w = values[order], weights[order]

    counts = np.flatnonzero(np.diff(x, append=np.inf)) + 1  # of draws at or below each distinct x
    sum_w = w.cumsum()
    proportions = sum_w[counts - 1] / sum_w[-1]
    kept = _kept_steps(proportions)
    before_next = np.r_[kept[1:] - 1, kept[-1]]

    if sample.failed:  # the band runs from all failed draws lying above every x, to all below
        w_failed = weights[draws.column("status", everything) == FAILED]
        low, _ = _band(np.r_[w, w_failed], counts[kept], draws.is_weighted)
        _, high = _band(np.r_[w_failed, w], sample.failed + counts[before_next], draws.is_weighted)
    else:
        lows, highs = _band(w, counts[np.r_[kept, before_next]], draws.is_weighted)
        low, high = lows[: len(kept)], highs[len(kept) :]

    if draws.is_weighted:
        is_first_a_jump = counts[0] > 1  # as the outages are, at a rate of 0
        if _effective_draws(w) < FEW_WEIGHTED:
            notes.add_rough_cdf("every x")
        elif is_first_a_jump and _effective_draws(w[: counts[0]]) < FEW_WEIGHTED:
            notes.add_rough_cdf(f"x = {x[0]:g}")
    y = np.where(proportions[kept] < SMALLEST_PROBABILITY, 0.0, proportions[kept])
    return np.c_[x[counts[kept] - 1], y, low, high]


def cdf_rows(series: SeriesResults, measure: str, is_absent: bool = False) -> list[Row]:
    """A row for each step of the CDF of a measure, over the draws of a series' one point.

    `is_absent` says that only other series have this measure.
    """
    sample = Sample(PointDraws(series.columns, 0), measure, value_range(series, measure))
    notes = SeriesNotes(series, measure, [measure], is_absent)
    notes.count_draws(sample)
    steps = _steps(sample, notes)
    if sample.is_timed_in_batches:
        steps[:, 2:] = np.nan
    notes.warn()
    names = {"series": series.label, "scheme": series.scheme}
    counts = {
        "draws": sample.moments.count,
        "violated": sample.violated,
        "failed": sample.failed,
    }
    return [
        {**names, "x": x, "y": y, "y_low": low, "y_high": high, **counts}
        for x, y, low, high in steps.tolist()
    ]


def _before_first_step(first: Row, is_weighted: bool) -> Row:
    """The row of a CDF below its smallest value, from the row of its first step."""
    if first["draws"] == 0:
        return first
    if is_weighted or math.isnan(first["y_high"]):
        high = first["y_high"]  # a CDF never falls
    else:
        count = first["draws"] + first["failed"]
        high = min(first["failed"] / count + cdf_half_width(count), 1.0)
    return first | {"y": 0.0, "y_low": 0.0, "y_high": high}


def evaluated_at(xs: Sequence[float], results: FigureResults, rows: Sequence[Row]) -> list[Row]:
    """A row for each series at each of `xs`. Between its own steps, a CDF keeps its value."""
    evaluated = []
    for series in results.series:
        steps = [row for row in rows if row["series"] == series.label]
        levels = [_before_first_step(steps[0], series.is_weighted), *steps]
        steps_passed = np.searchsorted([row["x"] for row in steps], xs, side="right")
        evaluated += [levels[n] | {"x": x} for x, n in zip(xs, steps_passed, strict=True)]
    return evaluated


def all_steps(rows: Sequence[Row]) -> list[float]:
    """Each x at which any series has a step, in order. If none has one, just 0."""
    return sorted({row["x"] for row in rows if not math.isnan(row["x"])}) or [0.0]
