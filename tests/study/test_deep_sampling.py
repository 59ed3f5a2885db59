"""`sampling: deep`, and the estimates from its weighted draws."""

import dataclasses
import json

import numpy as np
import pytest
from support import DATA
from sweeps import one_point

import dwpt
from dwpt.claims.observations import ObservedCurve

pytestmark = pytest.mark.filterwarnings("ignore:.*rough estimate")

REFERENCE = json.loads((DATA / "trials.json").read_text())


@pytest.mark.parametrize("case", REFERENCE["deep_outage"], ids=lambda case: str(case["keys"]))
def test_deep_outage_is_the_exact_one(case):
    row = one_point(30_000, sampling="deep", **case["keys"]).table("outage")
    assert row["failed"] == 0
    assert row["y_high"] < 1.6 * row["y"]
    assert abs(np.log(row["y"] / case["outage"])) < 1.5 * np.log(row["y_high"] / row["y"])


def test_the_interval_of_a_deep_outage_mostly_holds_and_few_outages_are_named():
    with pytest.warns(UserWarning, match="At x = .* 'zf' has fewer than 50 effective outages"):
        results = dwpt.sweep("seed", range(1, 61), "zf", draws=1500, antennas=8, sampling="deep")
        rows = results.table("outage")
    assert np.mean((rows["y_low"] < 6.5128e-6) & (rows["y_high"] > 6.5128e-6)) > 0.85
    w = results["zf"].weight[0][results["zf"].status[0] != "ok"]
    assert rows["effective_outages"][0] == pytest.approx(w.sum() ** 2 / (w**2).sum())


@pytest.mark.parametrize("antennas", [1, 2, 4])
def test_one_weighted_estimator_serves_tables_differences_cdfs_and_claims(antennas, monkeypatch):
    monkeypatch.setattr("dwpt.study.tables.rows.CHUNK", 7000)
    series = [{"label": "plain"}, {"label": "deep", "sampling": "deep"}]
    results = dwpt.sweep("antennas", [antennas], series, draws=20_000, min_pu_rate=1)
    rows, deep = results.table(compare_to="plain"), results["deep"]
    mean = np.average(deep.su_rate[0], weights=deep.weight[0])
    assert (rows["y"][1], rows["failed"][1]) == (pytest.approx(mean), 0)
    assert rows["difference"][1] == pytest.approx(mean - rows["y"][0])
    assert abs(rows["difference"][1]) < rows["difference_high"][1] - rows["difference_low"][1]
    claimed = ObservedCurve(deep, "su_rate", False)(antennas).intervals()(0.95)
    assert claimed == pytest.approx([rows[name][1] for name in ("y", "y_low", "y_high")])

    cdf = dataclasses.replace(results, kind="cdf").table()
    x, y = (cdf[name][cdf["series"] == "deep"][::50] for name in "xy")
    shares = [np.average(deep.su_rate[0] <= each, weights=deep.weight[0]) for each in x]
    np.testing.assert_allclose(y, shares)


def test_a_weighted_share_near_one_claims_no_certainty():
    row = one_point(300, sampling="deep", min_pu_rate=20).table("outage")
    assert (row["y"], row["y_high"]) == (1, 1)
    assert row["y_low"] < 0.95
