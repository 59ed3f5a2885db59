"""A sweep's `against`, which makes it a trade-off between two measures."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from small_figures import CDF, TWO, built
from support import system, table

import dwpt

pytestmark = pytest.mark.usefixtures("here")

DEMANDS = [0.01, 2.5, 3]
X = {"parameter": "min_pu_rate", "values": DEMANDS}
TRADE_OFF = {"x": X, "against": "outage", "series": TWO}


def rates():
    """Those of the series A, as (demands, draws)."""
    channels = dwpt.draw_channels(60)
    return np.array([dwpt.solve(channels, system(min_pu_rate=each)).su_rate for each in DEMANDS])


def curve(axes):
    return next(line for line in axes.lines if line.get_label().startswith("A"))


def test_each_point_stands_at_its_mean_of_the_measure_with_that_interval():
    results = built(TRADE_OFF, ["csv", "wide.csv", "tex"])
    outages = np.sum(rates() == 0, axis=1)
    low, high = np.transpose(
        [stats.binomtest(int(n), 60).proportion_ci(method="wilson") for n in outages]
    )
    expected = {"against": outages / 60, "against_low": low, "against_high": high}
    for column, values in expected.items():
        long = [float(row[column]) for row in table("figures/a.csv")[:3]]
        wide = [float(row[f"A_{column}"]) for row in table("figures/a.wide.csv")]
        np.testing.assert_allclose([long, wide], [values, values], atol=1e-9)
    assert [float(row["x"]) for row in table("figures/a.csv")[:3]] == DEMANDS
    _, of_against = Path("figures/a.tex").read_text().split("PU outage probability")
    assert f"$3$ & ${outages[2] / 60:.2f}" in of_against

    axes = results.plot(ax=Figure().subplots())
    np.testing.assert_allclose(curve(axes).get_data(), [outages / 60, rates().mean(axis=1)])
    caps = next(line for line in axes.lines if line.get_marker() == "|")
    np.testing.assert_allclose(caps.get_xdata(), [*low, *high], atol=1e-9)
    assert axes.get_xlabel() == "PU outage probability"


def test_sweep_takes_a_measure_of_the_users_and_keeps_it_for_another_y():
    bits = {"function": lambda channels, system, result: 1000 * result.su_rate, "label": "Bits"}
    keys = {"measures": {"bits": bits}, "against": "bits", "draws": 60}
    axes = dwpt.sweep("min_pu_rate", DEMANDS, TWO, **keys).plot("rho", Figure().subplots())
    np.testing.assert_allclose(curve(axes).get_xdata(), 1000 * rates().mean(axis=1))
    assert axes.get_xlabel() == "Bits"


def test_a_point_at_0_is_left_off_a_log_scale_and_counted():
    results = built({**TRADE_OFF, "against_scale": "log", "against_label": "Mine"})
    axes = results.plot(ax=Figure().subplots())
    assert (axes.get_xscale(), axes.get_xlabel()) == ("log", "Mine")
    assert curve(axes).get_label() == "A (1 of 3 points off the scale)"


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ({**TRADE_OFF, "against": "outgae"}, "against: unknown value 'outgae'.*outage"),
        ({**TRADE_OFF, "series": [{"data": "d.csv"}]}, "data is not supported with against"),
        ({**TRADE_OFF, "series": [{"curve": "t.py:f"}]}, "curve is not supported with against"),
        ({**TRADE_OFF, "x": {**X, "scale": "log"}}, "use against_scale"),
        ({**TRADE_OFF, "against": None, "against_scale": "log"}, "need `against`"),
        ({**CDF, "against": "outage"}, "a cdf takes no `against`"),
    ],
)
def test_bad_keys_get_one_line_that_names_the_cause(figure, message):
    with pytest.raises(dwpt.InputError, match=message) as caught:
        built(figure)
    assert "\n" not in str(caught.value)
