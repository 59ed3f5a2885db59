"""What follows a user's signal model, and what such a model must return."""

import runpy

import numpy as np
import pytest
from support import MODELS, drawn, planner, table

import dwpt
from dwpt.pipeline.report_inputs import certifiable_series

LINK = {"links": {"f": ["pt", "pr"]}}
DIRECT = {"signal_model": f"{MODELS}/direct.py:rates", **LINK}
CHANNELS = dwpt.draw_channels(200, **LINK)
DIRECT_SNR = 1000 * abs(CHANNELS.f) ** 2


def swept(model, series="optimal", **keys):
    keys = {"draws": 200, "signal_model": model, **LINK} | keys
    (found,) = dwpt.sweep("seed", [1], series, **keys).values()
    return found


def test_where_there_is_no_design_st_is_silent_and_the_pu_may_be_served_anyway():
    def sent(channels, system, result):
        return abs(result.F).sum(axis=(1, 2)) + abs(result.w).sum(axis=1)

    found = swept(DIRECT["signal_model"], lambda c, s: None, fixed_rho=0.5, measures={"sent": sent})
    is_served = np.log2(1 + DIRECT_SNR) >= 2.5
    assert 0 < is_served.sum() < 200
    np.testing.assert_array_equal(found.status[0], np.where(is_served, "ok", "outage"))
    np.testing.assert_allclose(
        found.pu_rate[0], np.where(is_served, np.log2(1 + DIRECT_SNR), np.nan)
    )
    assert np.isnan([found.rho, found.harvested_power]).all()
    np.testing.assert_array_equal(found.sent[0], np.where(is_served, 0, np.nan))
    assert not found.su_rate.any()


def test_a_failed_draw_stays_failed_though_the_direct_link_would_serve():
    with pytest.warns(UserWarning, match="200 solves"):
        assert set(swept(DIRECT["signal_model"], lambda c, s: 1 / 0).status.flat) == {"failed"}


def test_a_draw_with_no_relay_is_silent_too():
    found = swept(DIRECT["signal_model"], selection=lambda c, s, p: np.full(len(c), -np.inf))
    np.testing.assert_array_equal(found.status[0] == "ok", np.log2(1 + DIRECT_SNR) >= 2.5)


def test_feasible_and_further_numbers_reach_the_table_and_the_measures():
    def model(channels, system, design):
        return {"feasible": design.rho < 0.3, "direct": abs(channels.f)}

    measures = {"direct": {}, "twice": lambda c, s, r: 2 * r.reported["direct"]}
    found, paper = swept(model, measures=measures), dwpt.solve(CHANNELS)
    expected = np.where((paper.status == "ok") & (paper.rho >= 0.3), "violated", paper.status)
    np.testing.assert_array_equal(found.status[0], expected)
    assert set(expected) == {"ok", "violated", "outage"}
    np.testing.assert_array_equal(found.twice[0], 2 * abs(CHANNELS.f))
    np.testing.assert_array_equal(found.direct[0], abs(CHANNELS.f))


def test_best_takes_the_relay_that_is_best_by_the_model():
    def model(channels, system, design):  # only the relay's place matters to the SU
        return {"su_rate": 10 + channels.positions["st"][:, 1]}

    places = [[0, -1], [0, 1], [0, 0]]
    found = swept(model, relay_positions=places, min_pu_rate=0.1)
    assert set(found.relay.flat) == {1}
    assert set(swept(None, relay_positions=places, min_pu_rate=0.1, links={}).relay.flat) == {
        0,
        1,
        2,
    }


def test_under_csi_error_powers_are_fitted_on_estimates_and_scored_on_the_truth():
    seen = set()

    def model(channels, system, design):
        seen.add((channels.estimate is None, len(channels) == 200))
        return dwpt.evaluate(channels, system, design)

    found = swept(model, {"fit_powers": True}, csi_error=0.01, min_pu_rate=0.5)
    assert seen >= {(True, True), (False, True)}
    assert (found.pu_rate < 0.499).any() and (found.pu_rate > 0.501).any()


def test_a_region_ends_at_the_models_limit(here):
    (here / "m.py").write_text(
        "import numpy as np\ndef rates(c, s, d): return {'pu_rate': np.full(len(c), 12.25)}"
    )
    region = {"kind": "region", "step": 4, "set": {"draws": 1}, "series": [{}]}
    drawn("a", {"signal_model": "m.py:rates", "figures": {"a": region}})
    assert [float(row["x"]) for row in table("figures/a.csv")] == pytest.approx(
        [0, 4, 8, 12, 12.25]
    )


def test_solve_agrees_with_sweep_and_takes_links_that_are_added_by_hand():
    rates = runpy.run_path(MODELS / "direct.py")["rates"]
    bare = dwpt.Channels(**vars(CHANNELS)).with_links(f=CHANNELS.f)
    solved, found = dwpt.solve(bare, signal_model=rates), swept(rates)
    np.testing.assert_array_equal(solved.status, found.status[0])
    np.testing.assert_array_equal(solved.pu_rate, found.pu_rate[0])
    assert (solved.pu_rate[solved.su_rate > 0] > 2.5).all()


def zeros(channels):
    return np.zeros(len(channels))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda c, s, d: {"su_rates": zeros(c)}, "unknown entry su_rates, and leaves"),
        (lambda c, s, d: {"PU_rate": zeros(c)}, "unknown entry PU_rate"),
        (lambda c, s, d: {"pu_sinr": zeros(c)}, "unknown entry pu_sinr"),
        (lambda c, s, d: {"su_rate": 1.0}, r"su_rate: .* not shape \(\) in place of \(\d+,\)"),
        (lambda c, s, d: {"su_rate": abs(d.w)}, r"su_rate: .* not shape \(\d+, 4\)"),
        (lambda c, s, d: {"su_rate": c.f}, "su_rate: .* must return real numbers"),
        (lambda c, s, d: {"su_rate": zeros(c) - 1}, "su_rate: .* gives -1, but it must be"),
        (lambda c, s, d: {"pu_rate": zeros(c) + np.inf}, "pu_rate: .* gives inf"),
        (
            lambda c, s, d: {"gap": zeros(c) + np.inf},
            "gap: <lambda> gives infinity",
        ),
        (lambda c, s, d: {"feasible": d.rho}, "feasible: .* must give true or false"),
        (lambda c, s, d: zeros(c), "must return a dict .* not ndarray"),
        (lambda c, s, d: {"su_rate": d.theta}, "the design has no theta, but only F, w, rho"),
        (lambda c, s, d: {"su_rate": d.rho / d.rho.mean()}, "must treat each draw alone"),
        (lambda c, s, d: {"su_rate": np.cumsum(d.rho)}, "must treat each draw alone"),
        (
            lambda c, s, d: np.linalg.inv(d.F[:, :1, :1]) is None or {},
            "where ST is silent.*Singular",
        ),
        ("nosuch.py:rates", "signal_model: nosuch.py"),
    ],
)
@pytest.mark.parametrize("run", [swept, lambda model: dwpt.solve(CHANNELS, signal_model=model)])
def test_a_bad_model_gets_one_line(run, model, message):
    with pytest.raises(dwpt.InputError, match=message) as error:
        run(model)
    assert "\n" not in str(error.value)


def test_a_number_that_looks_like_an_entry_may_be_listed_as_a_measure():
    found = swept(lambda c, s, d: {"sum_rate": zeros(c) + 3}, measures={"sum_rate": {}})
    assert (found.sum_rate == 3).all()


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"eps": 0.01}, "eps is not supported with signal_model"),
        (
            {"scheme": "robust", "csi_error": 0.01, "eps_coverage": 0.9, "relays": 2},
            "selection: best` if there is a CSI error radius .* not supported with signal_model",
        ),
    ],
)
def test_a_combination_with_no_clear_meaning_is_refused(series, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.sweep("seed", [1], series, **DIRECT)


def test_eps_and_certify_are_refused(here):
    with pytest.raises(dwpt.InputError, match="eps is not supported with signal_model"):
        dwpt.solve(CHANNELS, dwpt.System(eps=0.01), signal_model=dwpt.evaluate)
    figure = {"x": {"parameter": "seed", "values": [1]}, "series": [{}]}
    with pytest.raises(dwpt.InputError, match="certify is not supported with signal_model"):
        certifiable_series(planner({"paper_figures": False, "figures": {"a": figure}, **DIRECT}))


def test_a_silent_st_breaks_no_budget_and_no_constraint_of_its_own():
    def model(channels, system, design):
        ones = np.ones(len(design))
        return {
            "pu_rate": 3 * ones,
            "su_rate": np.nan * ones,
            "spent_power": ones,
            "feasible": ones < 0,
        }

    found = swept(model, lambda c, s: None)
    assert set(found.status.flat) == {"ok"}
    assert not found.su_rate.any()


@pytest.mark.parametrize("rho", [0, 0.001, 0.5])
def test_under_time_switching_any_split_will_do_if_the_pu_is_served(rho):
    found = swept(
        DIRECT["signal_model"],
        lambda c, s: (np.zeros((4, 4)), np.zeros(4), rho),
        protocol="time_switching",
    )
    np.testing.assert_array_equal(found.status[0] == "ok", np.log2(1 + DIRECT_SNR) >= 2.5)


def test_a_file_of_the_models_own_is_in_no_key_of_a_design(here):
    (here / "m.py").write_text("import os\ndef rates(c, s, d): pass")
    (here / "s.py").write_text("def design(c, s): pass")
    series = {"scheme": "s.py:design", "signal_model": {"function": "m.py:rates", "files": "k.txt"}}
    study = {"figures": {"a": {"x": {"parameter": "seed", "values": [1]}, "series": [series]}}}
    points = []
    for text in "12":
        (here / "k.txt").write_text(text)
        points += planner(study).plan("a").tasks[0].points
    assert points[0].design_key == points[1].design_key
    assert points[0].key != points[1].key


def test_a_model_that_could_read_unseen_is_asked_once_for_its_files(here):
    (here / "m.py").write_text("import os\ndef rates(c, s, d): pass")
    figure = {"x": {"parameter": "seed", "values": [1]}, "series": [{}, {"scheme": "zf"}]}
    with pytest.raises(dwpt.InputError, match=r"^signal_model: m\.py uses os, [^\n]*$"):
        planner({"signal_model": "m.py:rates", "figures": {"a": figure}}).plan("a")
