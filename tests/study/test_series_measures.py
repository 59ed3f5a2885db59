"""A series that shows another measure than its figure's."""

import made_up
import numpy as np
import pytest
from made_up_tables import OTHER_RATES, RATES, cdf, difference, one

import dwpt
from dwpt.study.tables.rows import tabulate


def test_a_series_may_show_its_own_measure():
    ours, theirs = one(RATES, m=OTHER_RATES), one(RATES, "B", m=RATES / 2)
    rows = tabulate(made_up.results(ours, theirs), "su_rate", own_y={"A": "m"})
    assert [row["y"] for row in rows] == pytest.approx([OTHER_RATES.mean(), RATES.mean()])
    expected = made_up.jackknife(lambda i: np.mean(OTHER_RATES[i] - RATES[i] / 2), 200)
    assert difference(ours, theirs, own_y={"A": "m", "B": "m"}) == pytest.approx(expected)


def test_a_series_that_shows_another_measure_than_the_reference_has_no_difference():
    assert np.isnan(difference(one(RATES), one(OTHER_RATES, "B"), own_y={"A": "outage"})).all()


def test_a_series_of_a_cdf_may_show_its_own_measure():
    entries = [{"label": "A", "style": {}, "y": "m"}, {"label": "B", "style": {}}]
    series = one(RATES, m=OTHER_RATES), one(RATES, "B")
    table = cdf(*series, series=entries)
    np.testing.assert_array_equal(table["x"][table["series"] == "A"], np.unique(OTHER_RATES))
    np.testing.assert_array_equal(table["x"][table["series"] == "B"], np.unique(RATES))
    with pytest.raises(dwpt.InputError, match="kind: cdf is not supported with y: outage"):
        cdf(*series, series=[entries[0] | {"y": "outage"}, entries[1]])
