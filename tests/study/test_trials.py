"""Relay selection, designs on what is not true, weighted draws, and a user's own measures."""

import dataclasses
import json

import numpy as np
import pytest
from scipy import stats
from support import DATA, system

import dwpt
from dwpt.claims.evidence import Curve
from dwpt.model.candidates import Draws, covering_radii
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import Propagation
from dwpt.schemes import costs
from dwpt.study import sweep

pytestmark = pytest.mark.filterwarnings("ignore:.*rests on fewer than")

REFERENCE = json.loads((DATA / "trials.json").read_text())
AREA = [[-4, -2], [4, 2]]


def one_point(draws, measures=None, **keys):
    """The results of one series with these keys."""
    return dwpt.sweep("seed", [1], {"label": "A", **keys}, draws=draws, measures=measures or {})


def assert_same(ours, theirs, names):
    for name in set(names) - {"wall_seconds"}:
        np.testing.assert_array_equal(ours.columns[name], theirs.columns[name])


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
        calls = []
        one_point(10, scheme=lambda *_, calls=calls: calls.append(1), selection=selection, **keys)
        assert len(calls) == expected


def test_if_a_candidate_fails_the_best_is_unknown():
    def fragile(channels, system):
        assert channels.g[0].real > 0

    with pytest.warns(UserWarning, match="solves of 'A' failed"):
        status = one_point(200, scheme=fragile, relays=2)["A"].status
    assert np.mean(status == "failed") == pytest.approx(0.75, abs=0.1)


@pytest.mark.parametrize(
    "keys",
    [
        {"relays": 5, "relay_area": AREA, "csi_error": 0.01, "rician_k": 1},
        {"relays": 5, "relay_area": AREA, "selection": "max_min", "harvester": "logistic"},
        {
            "relays": 2,
            "relay_area": AREA,
            "csi_error": 1e-3,
            "eps_coverage": 0.9,
            "scheme": "robust",
        },
        {"sampling": "deep", "assume": {"efficiency": 0.6}},
    ],
    ids=str,
)
def test_numbers_depend_on_neither_the_pieces_nor_the_threads(keys, monkeypatch):
    draws = 12 if "scheme" in keys else 1500
    (whole,) = dwpt.sweep("antennas", [3, 5], keys, draws=draws, threads=1).values()
    monkeypatch.setattr(costs, "PIECE_SOLVES", draws // 2 + 1)
    (cut,) = dwpt.sweep("antennas", [3, 5], keys, draws=draws, threads=2).values()
    assert_same(whole, cut, whole.columns)
    assert "failed" not in whole.status


def test_the_error_is_independent_of_the_estimate_and_the_radii_cover_it():
    model, trial = Propagation(rician_k=1), DrawSettings(csi_error=0.2, eps_coverage=0.8)
    known, true, *_ = Draws(slice(0, 20_000), 4).candidate(model, trial)
    np.testing.assert_array_equal(true.h_s, dwpt.draw_channels(20_000, rician_k=1).h_s)
    np.testing.assert_array_equal(true.g, known.g)
    errors = true.h_p - known.h_p, true.h_s - known.h_s
    assert np.var(errors[0]) == pytest.approx(0.2 / 26 / 2, rel=0.02)
    assert abs(np.corrcoef(errors[0][:, 0], known.h_p[:, 0])[0, 1]) < 0.02
    radii = covering_radii(model, trial, (0, 0)).values()
    inside = [np.linalg.norm(each, axis=1) <= eps for each, eps in zip(errors, radii, strict=True)]
    assert np.mean(inside[0] & inside[1]) == pytest.approx(0.8, abs=0.01)


def test_a_design_for_the_wrong_harvester_spends_only_what_is_harvested(caplog):
    series = one_point(300, efficiency=0.45, assume={"efficiency": 0.5, "min_pu_rate": 2.6})["A"]
    channels = dwpt.draw_channels(300)
    r, scale = dwpt.solve(channels, system(min_pu_rate=2.6)), np.sqrt(0.9)
    expected = dwpt.score(channels, system(efficiency=0.45), scale * r.F, scale * r.w, r.rho)
    assert list(series.status[0]) == list(expected.status)
    np.testing.assert_allclose(series.su_rate[0], expected.su_rate, atol=1e-9)
    assert not caplog.text


def test_with_eps_an_assumed_radius_is_scored_at_the_real_worst_case():
    series = one_point(20, scheme="robust", eps=0.01, assume={"eps": 0.02})["A"]
    r = dwpt.solve(channels := dwpt.draw_channels(20), system(eps=0.02), "robust")
    expected = dwpt.score(channels, system(eps=0.01), r.design)
    np.testing.assert_allclose(series.su_rate[0], expected.su_rate, atol=1e-9)


@pytest.mark.parametrize("case", REFERENCE["deep_outage"], ids=lambda case: str(case["keys"]))
def test_deep_outage_is_the_exact_one(case):
    row = one_point(30_000, sampling="deep", **case["keys"]).table("outage")
    assert row["failed"] == 0
    assert row["y_high"] < 1.6 * row["y"]
    assert abs(np.log(row["y"] / case["outage"])) < 1.5 * np.log(row["y_high"] / row["y"])


def test_the_interval_of_a_deep_outage_mostly_holds_and_few_outages_are_named():
    with pytest.warns(UserWarning, match="'zf' rests on fewer than 50 effective outages at x = "):
        results = dwpt.sweep("seed", range(1, 61), "zf", draws=1500, antennas=8, sampling="deep")
        rows = results.table("outage")
    assert np.mean((rows["y_low"] < 6.5128e-6) & (rows["y_high"] > 6.5128e-6)) > 0.85
    w = results["zf"].weight[0][results["zf"].status[0] != "ok"]
    assert rows["effective_outages"][0] == pytest.approx(w.sum() ** 2 / (w**2).sum())


@pytest.mark.parametrize("antennas", [1, 2, 4])
def test_one_weighted_estimator_serves_tables_differences_cdfs_and_claims(antennas, monkeypatch):
    monkeypatch.setattr("dwpt.study.tables.rows.PIECE", 7000)
    series = [{"label": "plain"}, {"label": "deep", "sampling": "deep"}]
    results = dwpt.sweep("antennas", [antennas], series, draws=20_000, min_pu_rate=1)
    rows, deep = results.table(compare_to="plain"), results["deep"]
    mean = np.average(deep.su_rate[0], weights=deep.weight[0])
    assert (rows["y"][1], rows["failed"][1]) == (pytest.approx(mean), 0)
    assert rows["difference"][1] == pytest.approx(mean - rows["y"][0])
    assert abs(rows["difference"][1]) < rows["difference_high"][1] - rows["difference_low"][1]
    claimed = Curve(deep, "su_rate", False)(antennas).intervals()(0.95)
    assert claimed == pytest.approx([rows[name][1] for name in ("y", "y_low", "y_high")])

    cdf = dataclasses.replace(results, kind="cdf").table()
    x, y = (cdf[name][cdf["series"] == "deep"][::50] for name in "xy")
    shares = [np.average(deep.su_rate[0] <= each, weights=deep.weight[0]) for each in x]
    np.testing.assert_allclose(y, shares)


def test_a_measure_sees_the_truth_and_the_design_and_gets_all_that_ours_do():
    measures = {
        "gain": lambda c, s, r: np.sum(abs(c.h_p) ** 2, axis=1) - 1,
        "beam": lambda c, s, r: np.sum(abs(r.w) ** 2, axis=1),
        "missed": {"function": lambda c, s, r: r.status != "ok", "label": "Missed"},
    }
    series = ["optimal", "zf"]
    results = dwpt.sweep("csi_error", [0, 0.1], series, draws=200, measures=measures)
    ours = results["optimal"]
    np.testing.assert_allclose(ours.gain[1], measures["gain"](dwpt.draw_channels(200), 0, 0))
    np.testing.assert_allclose(ours.beam, ours.spent_power - ours.relay_power, atol=1e-9)
    assert (results.table("gain")["y_low"] < 0).all()
    mine, built_in = (results.table(y, compare_to="zf") for y in ("missed", "outage"))
    for name in ("y", "y_low", "difference_high"):
        np.testing.assert_array_equal(mine[name], built_in[name])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"relays": 2, "channels": dwpt.draw_channels(2)}, "relays describes random draws"),
        ({"csi_error": 0.1, "channels": dwpt.draw_channels(2)}, "csi_error describes random"),
        ({"relays": 257}, "relays: must be a whole number from 1 to 256"),
        ({"relays": 3, "relay_positions": [[0, 0]]}, "relay_positions has only 1"),
        ({"relay_positions": [[5, 1]]}, "relay_positions holds SR"),
        ({"relay_area": [[4, 0], [-6, 2]]}, "relay_area holds PT"),
        ({"relay_area": AREA, "relay_positions": AREA}, "drop one"),
        ({"relay_area": [0, 1]}, "relay_area: must be a pair"),
        ({"selection": "neerest"}, "did you mean 'nearest'"),
        ({"csi_error": 1}, "csi_error: must be a number from 0 to below 1"),
        ({"csi_error": 0.1, "eps": 0.01}, "keep one.*assume"),
        ({"eps_coverage": 0.9, "antenna_correlation": 0.5}, "not supported with antenna_corr"),
        ({"series": {"assume": {"antennas": 3}}}, "assume: unknown parameter of the system"),
        ({"series": {"assume": {"protocol": "time_switching"}}}, "protocol cannot be assumed"),
        *(
            ({"sampling": "deep", key: 0.5 + 1.5 * (key == "relays")}, f"deep is not .* with {key}")
            for key in ("relays", "rician_k", "antenna_correlation", "csi_error", "eps")
        ),
        ({"measures": {"rho": print}}, "the name 'rho' is taken"),
        ({"measures": {"m": lambda c, s, r: 1 / 0}}, "measures.m: <lambda> raised ZeroDivision"),
        ({"measures": {"m": lambda c, s, r: r.w}}, "must return one number for each draw"),
        ({"measures": {"m": lambda c, s, r: c.g[:, 0]}}, "must return real numbers"),
        ({"relays": 2, "selection": lambda c, s, p: p[:, 0] * np.nan}, "selection: .* gives NaN"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(keys, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.sweep("p_dest_dbm", [30], **keys)


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"selection": "nearest"}, "selection has no effect on one relay"),
        ({"eps_coverage": 0.9, "csi_error": 0.1}, "eps_coverage has no effect without"),
        ({"relays": 2, "selection": "nearest"}, "all candidates are equally near"),
        ({"relay_area": AREA, "st_ratio": 0.2}, "st_ratio has no effect beside"),
        ({"assume": {"eps": 0.1}}, "has no effect on optimal"),
    ],
)
def test_what_has_no_effect_is_named(keys, note):
    with pytest.warns(UserWarning, match=note):
        one_point(2, **keys)


def test_draws_that_a_measure_leaves_out_are_counted_in_a_note():
    results = one_point(100, {"m": lambda c, s, r: r.pu_rate})
    with pytest.warns(
        UserWarning, match=f"m is NaN in {(results['A'].status != 'ok').sum()} draws"
    ):
        results.table("m")


def test_a_radius_that_a_scheme_ignores_does_not_spoil_the_choice_of_the_best():
    def ignoring(channels, known):
        r = dwpt.solve(channels, system(min_pu_rate=2.8))
        return r.F, r.w, r.rho

    keys = {"relays": 3, "csi_error": 0.001, "scheme": ignoring, "batch": True}
    plain, wide = (one_point(40, **keys, **more)["A"] for more in ({}, {"assume": {"eps": 0.09}}))
    assert_same(plain, wide, ["relay", "su_rate"])


def test_a_weighted_share_near_one_claims_no_certainty():
    row = one_point(300, sampling="deep", min_pu_rate=20).table("outage")
    assert (row["y"], row["y_high"]) == (1, 1)
    assert row["y_low"] < 0.95


def test_a_masked_value_is_left_out():
    results = one_point(50, {"m": lambda c, s, r: np.ma.masked_where(r.status != "ok", r.su_rate)})
    np.testing.assert_array_equal(np.isnan(results["A"].m), results["A"].status != "ok")


def test_many_relays_and_points_do_not_cut_a_sweep_into_tiny_calls(monkeypatch):
    """A call has a fixed cost, which must not be paid for every few draws."""
    sizes, solve_point = [], sweep.solve_point

    def counted(point, piece):
        sizes.append(piece.count)
        return solve_point(point, piece)

    monkeypatch.setattr(sweep, "solve_point", counted)
    keys = {"scheme": "zf", "relays": 64, "relay_area": AREA}
    dwpt.sweep("p_dest_dbm", [20, 30, 40], keys, draws=1000, threads=1)
    assert [size for size in sizes if size > 1] == [1000] * 3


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


def test_under_errors_a_measure_that_scores_the_design_gets_the_series_own_rate():
    measures = {
        "scored": lambda c, s, r: dwpt.score(c, s, r.F, r.w, r.rho).su_rate,
        "one_by_one": lambda c, s, r: [
            dwpt.evaluate(one, s, each.design).pu_rate for one, each in zip(c, r, strict=True)
        ],
    }
    series = one_point(100, measures, csi_error=0.01)["A"]
    np.testing.assert_allclose(series.scored, series.su_rate, atol=1e-9)
    np.testing.assert_allclose(series.one_by_one, series.pu_rate, atol=1e-9)
