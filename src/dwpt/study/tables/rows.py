"""Builds a figure's table, with a row for each point of each series."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dwpt.errors import InputError, unknown
from dwpt.model.measures import MEASURES
from dwpt.plots.appearance import Appearance, Row, inputs_of
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.study.tables.estimate_notes import SeriesNotes
from dwpt.study.tables.estimates import Mean
from dwpt.study.tables.quantiles import Quantile
from dwpt.study.tables.ratios import Ratio
from dwpt.study.tables.samples import CHUNK, PointDraws, Sample, has_values, value_range
from dwpt.study.tables.statistics import SMALLEST_PROBABILITY, Interval, Moments, weighted_mean
from dwpt.unsupported import check_supported

Quantity = Mean | Ratio | Quantile  # what one point of a series shows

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


def _estimate(quantity: Quantity, exact: bool) -> Interval:
    """The value that a point shows, with its interval."""
    if exact:
        return Interval(quantity.value, quantity.value, quantity.value)
    if any(sample.is_timed_in_batches for sample in quantity.samples):
        return Interval(quantity.value, math.nan, math.nan)
    return quantity.estimate()


def _averages(quantity: Quantity, exact: bool) -> Row:
    """The columns of `BLANK` at one point, which shows this quantity."""
    row, sample = dict(BLANK), quantity.samples[0]
    row["y"], row["y_low"], row["y_high"] = _estimate(quantity, exact)
    for measure in ALWAYS_AVERAGED:
        row[measure] = weighted_mean(sample.draws.chunks(measure))
    if row["outage"] < SMALLEST_PROBABILITY:  # weighted draws do not resolve it
        row["outage"] = 0.0
    row["draws"] = sample.draws.count
    row["violated"] = sample.violated
    row["failed"] = sample.failed
    return row


def _difference(quantity: Any, reference: Any, exact: bool) -> Interval:
    """The difference between two quantities of one class, with its paired interval."""
    if exact or quantity is reference:
        value = quantity.value - reference.value
        return Interval(value, value, value)
    difference = quantity.minus(reference)
    if any(sample.is_timed_in_batches for sample in (*quantity.samples, *reference.samples)):
        return Interval(difference.value, math.nan, math.nan)
    return difference


def _effective_outages(sample: Sample) -> float:
    """The effective number of events in the proportion that is shown, or else of outages."""
    if sample.range.is_proportion:
        return sample.moments.effective
    return Moments.of(sample.draws.chunks("outage")).effective


def lacks_what_others_have(results: FigureResults, label: str, measures: Sequence[str]) -> bool:
    """Whether a series has no value at all for one of these measures, while another series has.

    That is normal for a number that only some schemes report, such as a count of iterations.
    """
    return any(
        measure not in MEASURES
        and not has_values(results[label], measure)
        and any(measure in each.columns and has_values(each, measure) for each in results.series)
        for measure in measures
    )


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
    """The table of `y`, a measure or a statistic, with a row for each point of each series.

    `own_y` maps the label of a series to what it shows in place of `y`. `compare_to` is the label
    of a series, from which each series that shows the same `y` gets its paired difference. `exact`
    results are of one given channel, and have no sampling error. Notes on the draws are warnings.
    """
    if compare_to is not None:
        _check_paired(results, compare_to)
    statistics = results.appearance.statistics
    shown = {label: (own_y or {}).get(label, y) for label in results}
    inputs = {label: inputs_of(shown[label], statistics) for label in results}
    ranges = {
        (label, measure): value_range(series, measure)
        for label, series in results.items()
        for measure in inputs[label]
    }
    any_weighted = any(series.is_weighted for series in results.series)

    def quantity_of(series: SeriesResults, point: int) -> Quantity:
        """What a series shows at one of its points."""
        label, draws = series.label, PointDraws(series.columns, point, CHUNK)
        samples = [Sample(draws, measure, ranges[label, measure]) for measure in inputs[label]]
        definition = statistics.get(shown[label], {})
        if "ratio" in definition:
            return Ratio.of(*samples)
        if "quantile" in definition:
            if series.is_weighted:
                check_supported("quantile", "sampling: deep")
            return Quantile(samples[0], definition["quantile"])
        return Mean(*samples)

    rows = []
    for label, series in results.items():
        is_absent = lacks_what_others_have(results, label, inputs[label])
        notes = SeriesNotes(series, shown[label], inputs[label], is_absent)
        for point in range(len(series.x)):
            quantity, coordinates = quantity_of(series, point), _coordinates(series, point)
            row: Row = {"series": label, "scheme": series.scheme, **coordinates}
            row |= _averages(quantity, exact)
            if compare_to is not None:
                difference = Interval(math.nan, math.nan, math.nan)
                if label == compare_to:
                    difference = _difference(quantity, quantity, exact)
                elif shown[label] == shown[compare_to]:
                    reference = quantity_of(results[compare_to], point)
                    difference = _difference(quantity, reference, exact)
                row["difference"], row["difference_low"], row["difference_high"] = difference
            if any_weighted:
                row["effective_outages"] = _effective_outages(quantity.samples[0])
            rows.append(row)

            notes.count_draws(quantity.samples[0])
            if not exact or math.isnan(row["y"]):
                place = ", ".join(f"{axis} = {value:g}" for axis, value in coordinates.items())
                quantity.add_notes(notes, place or f"the bar of {shown[label]}")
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
