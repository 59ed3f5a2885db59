"""Several candidate relays, and the choice of one."""

import json

import numpy as np
import pytest
from scipy import stats
from support import DATA, system
from sweeps import AREA, assert_same, one_point

import dwpt

pytestmark = pytest.mark.filterwarnings("ignore:.*rough estimate")

REFERENCE = json.loads((DATA / "trials.json").read_text())


@pytest.mark.parametrize(
    "case", REFERENCE["relays"] + REFERENCE["csi_error"], ids=lambda c: str(c["keys"])
)
def test_the_means_are_those_of_an_independent_simulation(case):
    draws = 500 if "scheme" in case["keys"] else 8000
    series = one_point(draws, **case["keys"])["A"]
    status, (rate, error), (outage, outage_error) = series.status, case["su_rate"], case["outage"]
    assert "failed" not in status
    assert abs(series.su_rate.mean() - rate) < 4 * np.hypot(error, stats.sem(series.su_rate[0]))
    spread = np.hypot(outage_error, np.sqrt((outage + 1 / draws) / draws))
    assert abs(np.mean(status != "ok") - outage) < 4 * spread
    missed = np.mean(status[status != "outage"] == "violated")
    assert missed == pytest.approx(case.get("missed", 0), abs=0.025)


@pytest.mark.parametrize(
    "keys", [{"relays": 1, "selection": "best"}, {"relay_positions": [[0, 0]]}]
)
@pytest.mark.filterwarnings("ignore:selection has no effect")
def test_one_relay_is_the_papers_study_bit_for_bit(keys):
    plain = one_point(200, rician_k=2)["A"]
    assert_same(plain, one_point(200, rician_k=2, **keys)["A"], plain.columns)
    np.testing.assert_array_equal(
        plain.su_rate[0], dwpt.solve(dwpt.draw_channels(200, rician_k=2)).su_rate
    )


def test_best_never_falls_and_in_one_place_its_outage_is_a_power():
    (series,) = dwpt.sweep("relays", [1, 2, 3], draws=10_000, min_pu_rate=3.5).values()
    assert (np.diff(series.su_rate, axis=0) >= 0).all()
    outage = np.mean(series.status != "ok", axis=1)
    np.testing.assert_allclose(outage, outage[0] ** np.arange(1, 4), atol=0.015)
    assert set(series.relay[2]) == {0, 1, 2}


def test_a_rule_of_the_users_sees_known_channels_and_positions():
    def nearest(channels, system, position):
        return -sum(np.hypot(position[:, 0] - 5, position[:, 1] - y) for y in (-1, 1))

    def max_min(channels, system, position):
        return np.minimum(*(np.sum(abs(h) ** 2, axis=1) for h in (channels.g, channels.h_p)))

    for rule in (nearest, max_min):
        keys = {"relays": 4, "relay_area": AREA, "csi_error": 0.3}
        mine, ours = (one_point(300, selection=each, **keys)["A"] for each in (rule, rule.__name__))
        assert_same(mine, ours, ours.columns)
        assert abs(ours.relay_x).max() < 4
        assert 1.5 < abs(ours.relay_y).max() < 2


def test_best_chooses_by_the_promise_and_only_best_solves_every_candidate():
    keys = {"relays": 2, "csi_error": 0.01}
    (series,) = dwpt.sweep("relays", [1, 2], draws=300, csi_error=0.01).values()
    assert (series.su_rate[1] < series.su_rate[0]).any()  # the truth would never choose worse
    for selection, expected in (("best", 20), ("random", 10)):
        seen = set()
        one_point(
            10, scheme=lambda c, s, seen=seen: seen.add(c.g.tobytes()), selection=selection, **keys
        )
        assert len(seen) == expected


def test_if_a_candidate_fails_the_best_is_unknown():
    def fragile(channels, system):
        assert channels.g[0].real > 0

    with pytest.warns(UserWarning, match="solves of 'A' failed"):
        status = one_point(200, scheme=fragile, relays=2)["A"].status
    assert np.mean(status == "failed") == pytest.approx(0.75, abs=0.1)


def test_a_radius_that_a_scheme_ignores_does_not_spoil_the_choice_of_the_best():
    def ignoring(channels, known):
        r = dwpt.solve(channels, system(min_pu_rate=2.8))
        return r.F, r.w, r.rho

    keys = {"relays": 3, "csi_error": 0.001, "scheme": ignoring, "batch": True}
    plain, wide = (one_point(40, **keys, **more)["A"] for more in ({}, {"assume": {"eps": 0.09}}))
    assert_same(plain, wide, ["relay", "su_rate"])


@pytest.mark.parametrize("relays", [1, 3])
def test_a_draw_in_which_a_rule_excludes_every_candidate_is_an_outage(relays):
    def left_only(channels, system, position):
        return np.where(position[:, 0] < -2, 0, -np.inf)

    keys = {"relays": relays, "relay_area": AREA, "min_pu_rate": 0}
    series = one_point(600, {"m": lambda c, s, r: r.su_rate}, selection=left_only, **keys)["A"]
    is_outage = series.status == "outage"
    assert is_outage.mean() == pytest.approx(0.75**relays, abs=0.06)
    np.testing.assert_array_equal(series.relay == -1, is_outage)
    np.testing.assert_array_equal(series.m == 0, is_outage)
    assert (series.relay_x[~is_outage] < -2).all()
