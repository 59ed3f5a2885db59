"""`kind: cdf`, the distribution of a measure over the draws."""

import dataclasses

import made_up
import numpy as np
import pytest
from scipy import stats
from small_figures import CDF, built
from support import system

import dwpt

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize("draws", [60, 3000])
def test_a_cdf_is_the_empirical_one_with_outage_at_the_origin(draws):
    columns = built(CDF, draws=draws).table()
    x, y, high = (columns[name][columns["series"] == "B"] for name in ("x", "y", "y_high"))
    result = dwpt.solve(dwpt.draw_channels(draws), system(destination_aided=False))
    assert (x[0], y[0], y[-1]) == (0, np.mean(result.status == "outage"), 1)
    assert len(x) <= 1000
    np.testing.assert_allclose(y, stats.ecdf(result.su_rate).cdf.evaluate(x))
    last = stats.ecdf(result.su_rate).cdf.evaluate(x[1] - 1e-12)  # the band holds up to there
    assert high[0] - last == pytest.approx(stats.kstwo.ppf(0.95, draws), rel=0.03)
    wide = np.genfromtxt("figures/a.wide.csv", delimiter=",", names=True)
    expected = stats.ecdf(result.su_rate).cdf.evaluate(wide["x"] + 1e-8)
    np.testing.assert_allclose(wide["B"], expected, atol=1e-9 + 2e-3 * (draws > 1000))


def test_a_long_cdf_is_true_in_both_tails_and_its_band_holds_between_its_steps():
    held = 0
    for seed in range(20):
        rates = np.random.default_rng(seed).random(200_000)  # so the true CDF is x
        results = dataclasses.replace(made_up.results(made_up.series("A", [rates])), kind="cdf")
        x, y, low, high = (results.table()[name] for name in ("x", "y", "y_low", "y_high"))
        held += (low <= x).all() and (x[1:] <= high[:-1]).all()
    assert held >= 18
    before_next = np.searchsorted(np.sort(rates), x[1:]) / len(rates)
    np.testing.assert_allclose(y[:-1], before_next, rtol=0.05)
    np.testing.assert_allclose(1 - y[:-1], 1 - before_next, rtol=0.05, atol=1e-5)
