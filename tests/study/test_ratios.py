"""A ratio of two means: its value, its interval, and its paired difference."""

import made_up
import numpy as np
import pytest
from made_up_tables import (
    DIFFERENCE,
    OTHER_RATES,
    OTHER_WEIGHTS,
    RATES,
    WEIGHTS,
    Y,
    fraction_missed,
    notes_of,
    one,
    statistic,
)

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(rough estimate|failed|is NaN in)")

RATIO = {"ratio": ["su_rate", "power"]}
POWERS = 1 + RATES / 2 + OTHER_WEIGHTS / 4
RUNS = 2000


def estimate(series):
    (row,) = statistic(RATIO, series)
    return [row[name] for name in Y]


def test_a_ratio_has_the_interval_of_a_real_jackknife():
    expected = made_up.jackknife(lambda i: RATES[i].sum() / POWERS[i].sum(), 200)
    assert estimate(one(RATES, power=POWERS)) == pytest.approx(expected)


def test_weighted_draws_are_weighted_in_both_means():
    w = np.sqrt(WEIGHTS)
    expected = made_up.jackknife(lambda i: (w * RATES)[i].sum() / (w * POWERS)[i].sum(), 200)
    assert estimate(one(RATES, power=POWERS, weight=w)) == pytest.approx(expected)


def test_a_negative_denominator_mirrors_the_interval():
    powers = np.r_[-0.1, POWERS[1:15]]  # with both signs, neither interval is cut off at 0
    value, low, high = estimate(one(RATES[:15], power=powers))
    assert estimate(one(RATES[:15], power=-powers)) == pytest.approx([-value, -high, -low])


def test_a_draw_that_lacks_one_measure_is_left_out_of_both_and_counted_in_a_note():
    series = one(RATES, power=np.where(np.arange(200) < 50, np.nan, POWERS))
    assert estimate(series) == pytest.approx(estimate(one(RATES[50:], power=POWERS[50:])))
    (note,) = notes_of(statistic, RATIO, series)
    assert note.startswith("su_rate or power is NaN in 50 draws of 'A', which are left out of s")


def test_the_note_says_how_many_of_the_draws_left_out_are_outages():
    rates = np.r_[np.zeros(30), RATES[30:] + 1]
    series = one(rates, power=np.where(np.arange(200) < 50, np.nan, POWERS))
    (note,) = notes_of(statistic, RATIO, series)
    assert "30 of them are outages" in note
    (note,) = notes_of(statistic, RATIO, one(rates + 1, power=series.power[0]))
    assert "outages" not in note
    (note,) = notes_of(statistic, {"ratio": ["su_rate", "rho"]}, series)
    assert "in_outage" not in note  # a built-in measure has no such key


def test_a_difference_of_ratios_is_paired():
    series = one(RATES, power=POWERS), one(OTHER_RATES, "B", power=POWERS + 1)
    row, _ = statistic(RATIO, *series, compare_to="B")
    expected = made_up.jackknife(
        lambda i: RATES[i].sum() / POWERS[i].sum() - OTHER_RATES[i].sum() / (POWERS + 1)[i].sum(),
        200,
    )
    assert [row[name] for name in DIFFERENCE] == pytest.approx(expected)


def test_the_interval_allows_for_the_best_and_the_worst_outcome_of_failed_draws():
    failed = np.arange(200) < 20
    rates, powers = RATES[20:], POWERS[20:]
    value, low, high = estimate(one(np.where(failed, np.nan, RATES), power=POWERS))
    worst = one(np.where(failed, 0, RATES), power=np.where(failed, powers.max(), POWERS))
    best = one(np.where(failed, rates.max(), RATES), power=np.where(failed, 0, POWERS))
    assert value == pytest.approx(rates.sum() / powers.sum())
    assert (low, high) == pytest.approx((estimate(worst)[1], estimate(best)[2]))


def test_a_denominator_of_zero_gives_no_value_and_a_note_that_names_it():
    series = made_up.series("A", [RATES, RATES], columns={"power": [0 * POWERS, POWERS]})
    (note,) = notes_of(statistic, RATIO, series)
    assert note == "At x = 0, s has no value for 'A', since the mean of its denominator power is 0"
    with pytest.warns(UserWarning, match="denominator"):
        assert [np.isnan(row["y"]) for row in statistic(RATIO, series)] == [True, False]


def test_a_denominator_that_could_be_zero_leaves_the_ratio_unbounded():
    value, *ends = estimate(one(RATES, power=POWERS - POWERS.mean() + 0.01))
    assert value == pytest.approx(100 * RATES.mean())
    assert np.isnan(ends).all()


def simulated(label, draws, served, seed=0, gain=1):
    """Runs whose rate is exponential in the served draws, and whose power depends on that rate.

    The mean rate is `served * gain`, and the mean power is 2 + `served * gain` / 2.
    """
    rng = np.random.default_rng(seed)
    rates = gain * rng.exponential(size=(RUNS, draws)) * (rng.random((RUNS, draws)) < served)
    powers = 1 + rates / 2 + rng.exponential(size=(RUNS, draws))
    series = made_up.series(label, rates, columns={"power": powers})
    return series, served * gain / (2 + served * gain / 2)


@pytest.mark.parametrize(("draws", "served"), [(500, 0.9), (50, 0.9), (500, 0.1), (500, 0.01)])
def test_the_interval_misses_a_known_ratio_in_at_most_seven_per_cent(draws, served):
    series, truth = simulated("A", draws, served)
    assert fraction_missed(statistic(RATIO, series), truth) <= 0.07


def test_the_interval_misses_a_known_difference_in_at_most_seven_per_cent():
    (ours, truth), (theirs, other) = simulated("A", 500, 0.9, gain=2), simulated("B", 500, 0.8)
    rows = statistic(RATIO, ours, theirs, compare_to="B")[:RUNS]
    assert fraction_missed(rows, truth - other, "difference") <= 0.07
