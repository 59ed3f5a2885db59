"""The notes on the draws behind a table."""

import made_up
import numpy as np
import pytest
from made_up_tables import FAILED_NOTE, RATES, WITH_FAILURES, cdf, notes_of, one

from dwpt.study.tables.rows import tabulate

# Any warning but our notes, such as one of NumPy's, is a fault.
pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(rough estimate|has no outages|draws of .* failed)"
)


def test_a_users_share_has_the_same_effective_count_in_its_note_and_its_column():
    events = np.arange(2000) < 30
    series = one(np.arange(2000) % 2, weight=np.ones(2000), m=events)
    results = made_up.results(series)
    (note,) = notes_of(tabulate, results, "m")
    assert "At x = 0, 'A' has fewer than 50 effective outages (draws in which m is 1)" in note
    assert tabulate(results, "m")[0]["effective_outages"] == 30
    assert notes_of(tabulate, results, "outage") == []
    assert tabulate(results, "su_rate")[0]["effective_outages"] == 1000


def test_a_mean_that_few_draws_carry_is_named():
    results = made_up.results(made_up.series("A", [np.arange(500) < n for n in (5, 100)]))
    (note,) = notes_of(tabulate, results, "su_rate")
    assert note.startswith("At x = 0, fewer than 10 of the 500 draws contribute most of the mean")


def test_a_mean_near_zero_of_many_signed_values_needs_no_note():
    series = one(RATES, m=RATES - RATES.mean() + 0.01)
    assert notes_of(tabulate, made_up.results(series), "m") == []


def test_a_cdf_gives_the_notes_of_a_sweep():
    series = one(WITH_FAILURES, m=np.where(np.arange(200) < 194, np.nan, RATES))
    expected = [FAILED_NOTE, "m is NaN in 144 draws of 'A', which are left out"]
    assert notes_of(cdf, series, y="m") == expected
    assert notes_of(tabulate, made_up.results(series), "m") == expected
    assert notes_of(tabulate, made_up.results(series), "su_rate", exact=True) == [FAILED_NOTE]


@pytest.mark.parametrize(
    ("weights", "place"),
    [(np.where(np.arange(200) < 4, 1, 1e-6), "every x"), (np.ones(200), "x = 0")],
)
def test_a_weighted_cdf_on_few_effective_draws_is_named(weights, place):
    (note,) = notes_of(cdf, one(RATES, weight=weights))
    assert note.startswith(f"At {place}, the CDF of 'A' has fewer than 50 effective draws, so")


def test_a_series_that_never_has_a_number_which_another_reports_gets_no_note():
    baseline, mine = one(RATES, steps=np.full(200, np.nan)), one(RATES, "B", steps=RATES + 1)
    assert notes_of(tabulate, made_up.results(baseline, mine), "steps") == []
    assert notes_of(cdf, baseline, mine, y="steps") == []


def test_a_number_that_no_series_has_gets_a_note():
    results = made_up.results(one(RATES, steps=np.full(200, np.nan)))
    (note,) = notes_of(tabulate, results, "steps")
    assert note.startswith("steps is NaN in 200 draws of 'A'")
