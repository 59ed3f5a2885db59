"""Estimates a quantile of a measure, with a 95% confidence interval from order statistics."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dwpt.study.tables.estimate_notes import SeriesNotes
from dwpt.study.tables.samples import Sample, paired
from dwpt.study.tables.statistics import CONFIDENCE, Interval


@dataclass(frozen=True)
class Quantile:
    """The least value of a measure at which its empirical CDF reaches `level`, at one point."""

    sample: Sample  # of unweighted draws
    level: float

    @property
    def samples(self) -> tuple[Sample, ...]:
        """Its one sample."""
        return (self.sample,)

    def _ranks(self) -> tuple[int, int, int]:
        """The ranks, from 1, of the quantile and of the ends of its interval among the values.

        The number of draws below the true quantile is binomial, whatever the distribution. The low
        end assumes that all failed draws lie below every value, and the high end that they all lie
        above. With too few draws, the rank of an end lies outside the values.
        """
        from scipy.stats import binom  # a slow import, which planning a build does not need

        count, failed = self.sample.moments.count, self.sample.failed
        tail = (1 - CONFIDENCE) / 2
        low, high = binom.ppf([tail, 1 - tail], count + failed, self.level)
        # In floating point, 0.07 * 100 is slightly above 7.
        rank = math.ceil(Fraction(str(self.level)) * count)
        return rank, int(low) - failed, int(high) + 1

    def estimate(self) -> Interval:
        """The quantile with its 95% interval. An end is NaN if there are too few draws for it."""
        chunks = (self.sample.chunk(part)[0] for part in self.sample.draws.parts)
        values = np.concatenate([chunk[~np.isnan(chunk)] for chunk in chunks])
        values.sort()
        found = (values[rank - 1] if 1 <= rank <= len(values) else np.nan for rank in self._ranks())
        return Interval(*map(float, found))

    @property
    def value(self) -> float:
        """The quantile, which is NaN if no draw has a value."""
        return self.estimate().value

    def minus(self, reference: "Quantile") -> Interval:
        """The difference from another quantile, over their common draws. It has no interval."""
        first, second = (
            replace(self, sample=sample) for sample in paired([self.sample, reference.sample])
        )
        return Interval(first.value - second.value, math.nan, math.nan)

    def add_notes(self, notes: SeriesNotes, place: str) -> None:
        """Say if the interval lacks an end at a place such as "x = 30"."""
        count, (_, low, high) = self.sample.moments.count, self._ranks()
        if count and (low < 1 or high > count):
            notes.add(
                place,
                f"{notes.series.label!r} has too few draws to bound {notes.measure} from "
                f"{'below' if low < 1 else 'above'}, so it is only a rough estimate; "
                "increase `draws`",
            )
