"""A quantile of a measure: its value, its interval, and its difference."""

import made_up
import numpy as np
import pytest
from made_up_tables import (
    DIFFERENCE,
    OTHER_RATES,
    RATES,
    WEIGHTS,
    Y,
    fraction_missed,
    notes_of,
    one,
    statistic,
)
from scipy import stats

import dwpt

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(rough estimate|failed|is NaN in)")


def quantile(level, of="su_rate"):
    return {"quantile": level, "of": of}


def estimate(level, series, of="su_rate"):
    (row,) = statistic(quantile(level, of), series)
    return [row[name] for name in Y]


@pytest.mark.parametrize(
    ("level", "rank"), [(0.05, 5), (0.07, 7), (0.071, 8), (0.001, 1), (0.999, 100)]
)
def test_a_quantile_is_the_least_value_at_which_the_cdf_reaches_its_level(level, rank):
    assert estimate(level, one(np.arange(100, 0, -1)))[0] == rank


@pytest.mark.parametrize("level", [0.05, 0.5, 0.9])
def test_the_interval_is_that_of_scipys_quantile_test(level):
    expected = stats.quantile_test(OTHER_RATES, p=level).confidence_interval(0.95)
    assert estimate(level, one(OTHER_RATES))[1:] == list(expected)


def test_too_few_draws_leave_an_end_missing_and_give_a_note():
    series = one(np.arange(1, 51))
    value, low, high = estimate(0.05, series)
    assert (value, np.isnan(low), high) == (3, True, 7)
    (note,) = notes_of(statistic, quantile(0.05), series)
    assert note.startswith("At x = 0, 'A' has too few draws to bound s from below")


def test_draws_with_no_value_are_left_out():
    series = one(RATES, m=np.where(np.arange(200) < 50, np.nan, OTHER_RATES))
    assert estimate(0.3, series, of="m") == estimate(0.3, one(OTHER_RATES[50:]))


def test_the_interval_allows_for_failed_draws_on_either_side():
    def with_first_ten(value):
        return estimate(0.5, one(np.where(np.arange(200) < 10, value, OTHER_RATES)))

    value, low, high = with_first_ten(np.nan)
    assert value == np.quantile(OTHER_RATES[10:], 0.5, method="inverted_cdf")
    assert (low, high) == (with_first_ten(1e-9)[1], with_first_ten(1e9)[2])


def test_a_difference_of_quantiles_has_no_interval():
    row, _ = statistic(quantile(0.5), one(OTHER_RATES), one(RATES, "B"), compare_to="B")
    value, *ends = (row[name] for name in DIFFERENCE)
    assert value == np.sort(OTHER_RATES)[99] - np.sort(RATES)[99]
    assert np.isnan(ends).all()


def test_stored_results_with_weights_refuse_a_quantile():
    with pytest.raises(dwpt.InputError, match="quantile is not supported with sampling: deep"):
        estimate(0.5, one(RATES, weight=WEIGHTS))


@pytest.mark.parametrize(("draws", "outage"), [(500, 0), (100, 0), (500, 0.04), (500, 0.06)])
def test_the_interval_misses_a_known_5th_percentile_in_at_most_seven_per_cent(draws, outage):
    rng = np.random.default_rng(0)
    rates = rng.exponential(size=(2000, draws)) * (rng.random((2000, draws)) >= outage)
    truth = max(0, -np.log(0.95 / (1 - outage)))
    assert fraction_missed(statistic(quantile(0.05), made_up.series("A", rates)), truth) <= 0.07
