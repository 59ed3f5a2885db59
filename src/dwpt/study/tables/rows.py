"""Builds a figure's table, with a row for each point of each series."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.plots.appearance import Appearance, Row
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.study.tables.estimate_notes import SeriesNotes
from dwpt.study.tables.estimates import estimate_difference, estimate_mean
from dwpt.study.tables.samples import CHUNK, PointDraws, Sample, value_range
from dwpt.study.tables.statistics import SMALLEST_SHARE, Interval, Moments, weighted_mean

# The columns that follow a row's series, scheme and x, as they are where nothing was solved.
BLANK: Row = {
    "y": math.nan,
    "y_low": math.nan,
    "y_high": math.nan,
    "draws": 0,
    "su_rate": math.nan,
    "su_rate_served": math.nan,
    "outage": math.nan,
    "violated": 0,
    "failed": 0,
    "pu_rate": math.nan,
    "rho": math.nan,
    "harvested_power": math.nan,
}
# The measures whose mean is in every table, whichever is shown.
ALWAYS_AVERAGED = ("su_rate", "su_rate_served", "outage", "pu_rate", "rho", "harvested_power")


def own_measures(appearance: Appearance) -> dict[str, str]:
    """The measure of each series that shows another than the figure's `y`, by its label."""
    return {series["label"]: series["y"] for series in appearance.series if series.get("y")}


def _coordinates(series: SeriesResults, point: int) -> dict[str, float]:
    """A point's `x`, and in a map also its `x2`. The one point of bars has neither."""
    if math.isnan(series.x[point]):
        return {}
    coordinates = {"x": float(series.x[point])}
    if series.x2 is not None:
        coordinates["x2"] = float(series.x2[point])
    return coordinates


def _averages(sample: Sample, exact: bool) -> Row:
    """The columns of `BLANK` at one point, where `sample` holds the measure that is shown."""
    row = dict(BLANK)
    if exact:
        row["y"] = row["y_low"] = row["y_high"] = sample.moments.mean
    else:
        row["y"], row["y_low"], row["y_high"] = estimate_mean(sample)
    for measure in ALWAYS_AVERAGED:
        row[measure] = weighted_mean(sample.draws.chunks(measure))
    if row["outage"] < SMALLEST_SHARE:  # weighted draws do not resolve it
        row["outage"] = 0.0
    row["draws"] = sample.draws.count
    row["violated"] = sample.violated
    row["failed"] = sample.failed
    return row


def _difference(sample: Sample, reference: Sample, exact: bool) -> Row:
    """The columns that compare one point with the same point of the reference series."""
    if exact or sample is reference:
        value = sample.moments.mean - reference.moments.mean
        interval = Interval(value, value, value)
    else:
        interval = estimate_difference(sample, reference)
    return {
        "difference": interval.value,
        "difference_low": interval.low,
        "difference_high": interval.high,
    }


def _effective_outages(sample: Sample) -> float:
    """The effective number of events in the proportion that is shown, or else of outages."""
    if sample.range.is_proportion:
        return sample.moments.effective
    return Moments.of(sample.draws.chunks("outage")).effective


def _check_paired(results: FigureResults, label: str) -> None:
    """Refuse a reference series that is missing, or whose draws do not pair with all others'."""
    if label not in results:
        raise InputError(f"compare_to: {unknown('solved series', label, results)}")
    for series in results.series:
        same_points = np.array_equal(series.x, results[label].x, equal_nan=True)
        if series.codes.shape != results[label].codes.shape or not same_points:
            raise InputError("compare_to pairs draws, so all series need the same points and draws")


def tabulate(
    results: FigureResults,
    y: str,
    compare_to: str | None = None,
    exact: bool = False,
    own_y: Mapping[str, str] | None = None,
) -> list[Row]:
    """The table of the measure `y`, with a row for each point of each series.

    `own_y` maps the label of a series to the measure that it shows in place of `y`. `compare_to`
    is the label of a series, from whose measure each row then has the paired difference. `exact`
    results are of one given channel, and have no sampling error. Notes on the draws are warnings.
    """
    if compare_to is not None:
        _check_paired(results, compare_to)
    measures = {label: (own_y or {}).get(label, y) for label in results}
    ranges = {label: value_range(series, measures[label]) for label, series in results.items()}
    any_weighted = any(series.is_weighted for series in results.series)

    def sample_of(series: SeriesResults, point: int) -> Sample:
        """The measure that a series shows, at one of its points."""
        draws = PointDraws(series.columns, point, CHUNK)
        return Sample(draws, measures[series.label], ranges[series.label])

    rows = []
    for series in results.series:
        notes = SeriesNotes(series, measures[series.label])
        for point in range(len(series.x)):
            sample, coordinates = sample_of(series, point), _coordinates(series, point)
            row: Row = {"series": series.label, "scheme": series.scheme, **coordinates}
            row |= _averages(sample, exact)
            if compare_to is not None:
                is_reference = series.label == compare_to
                reference = sample if is_reference else sample_of(results[compare_to], point)
                row |= _difference(sample, reference, exact)
            if any_weighted:
                row["effective_outages"] = _effective_outages(sample)
            rows.append(row)

            notes.count_draws(sample)
            if not exact:
                place = ", ".join(f"{axis} = {value:g}" for axis, value in coordinates.items())
                notes.check_mean(sample, place or f"the bar of {sample.measure}")
        notes.warn()
    return rows


def laid_over(appearance: Appearance) -> list[Row]:
    """The rows of a figure's overlays: its computed curves, and its points from elsewhere."""
    return [
        {"series": overlay["label"], "scheme": overlay["source"], "x": x, **BLANK, "y": y}
        for overlay in appearance.overlays
        for x, y in overlay["points"]
    ]


def squared_off(rows: Sequence[Row]) -> list[Row]:
    """The rows, each with every column that any of them has, and NaN where it had none."""
    blank = dict.fromkeys((name for row in rows for name in row), math.nan)
    return [blank | row for row in rows]
