"""`fit_powers` under models that are not the paper's, against a search on a grid."""

import functools
import runpy

import numpy as np
import power_grid
import pytest
from scipy.optimize import brentq
from support import MODELS

import dwpt

CHANNELS, SYSTEM = dwpt.draw_channels(12, seed=3), dwpt.System(min_pu_rate=2)
OPTIMUM = dwpt.solve(CHANNELS, SYSTEM)

WITH_EVE = dwpt.draw_channels(30, seed=5).with_links(h_e=1.5 * dwpt.draw_channels(30, seed=6).h_s)
NAMES = ("secrecy", "efficiency", "cancellation", "capped")
RATES = {name: runpy.run_path(f"{MODELS}/{name}.py")["rates"] for name in NAMES}
NOISES = ("noise_antenna_dbm", "noise_circuit_dbm", "noise_pr_dbm", "noise_sr_dbm")
POWERS = ("p_pt_dbm", "p_pr_dbm", "p_sr_dbm")


def designed(scheme, system):
    """(F, w, rho) for the channels `WITH_EVE`. At a demand of 0, F is not 0 all the same."""
    c = WITH_EVE
    if scheme == "matched":
        return np.einsum("dm,dn->dmn", c.h_p, c.g.conj()), c.h_s, np.full(len(c), 0.4)
    result = dwpt.solve(c, system, scheme, min_pu_rate=system.min_pu_rate or 0.5)
    return result.F, result.w, result.rho


def after_fitting(model, system, design, channels=WITH_EVE):
    fitted = dwpt.fit_powers(channels, system, *design, signal_model=model)
    return dwpt.score(channels, system, *fitted, signal_model=model)


def with_circuit_power(channels, system, design):
    return {"spent_power": dwpt.evaluate(channels, system, design).spent_power / 0.8 + 20}


def with_a_nonlinear_amplifier(channels, system, design):
    return {"spent_power": 9 * np.sqrt(dwpt.evaluate(channels, system, design).spent_power)}


def with_recycled_energy(channels, system, design):
    e = dwpt.evaluate(channels, system, design)
    return {"harvested_power": e.harvested_power + 30 * np.tanh(e.relay_power / 50)}


def with_distortion(channels, system, design):
    """The PU's rate falls again as F takes the whole budget."""
    e = dwpt.evaluate(channels, system, design)
    return {
        "pu_rate": np.log2(1 + 4 * e.pu_sinr / (1 + (2 * e.relay_power / e.harvested_power) ** 6))
    }


def in_steps(channels, system, design):
    return {"pu_rate": np.floor(dwpt.evaluate(channels, system, design).pu_rate / 0.3) * 0.3}


def capped_at_the_demand(channels, system, design):
    return {"pu_rate": np.minimum(dwpt.evaluate(channels, system, design).pu_rate, 2)}


def best_on_a_grid(model, draw):
    """The SU's best rate over 150 relay gains, each with the beam that uses up the budget."""
    one, (F, w, rho) = CHANNELS[draw], (OPTIMUM.F[draw], OPTIMUM.w[draw], OPTIMUM.rho[draw])

    def margin(b, a):
        given = {"F": np.sqrt(a) * F, "w": np.sqrt(b) * w, "rho": rho}
        rates = vars(dwpt.evaluate(one, SYSTEM, given)) | model(one, SYSTEM, given)
        return rates["harvested_power"] - rates["spent_power"]

    relay = np.linspace(0, brentq(lambda a: margin(0, a), 0, 1e4), 150)[:-1]
    beam = np.array([brentq(margin, 0, 1e6, args=(a,)) for a in relay])
    designs = np.sqrt(relay)[:, None, None] * F, np.sqrt(beam)[:, None] * w, rho
    return dwpt.score(CHANNELS[[draw] * 149], SYSTEM, *designs, signal_model=model).su_rate


@pytest.mark.parametrize(
    "model",
    [
        with_circuit_power,
        with_a_nonlinear_amplifier,
        with_recycled_energy,
        with_distortion,
        in_steps,
        capped_at_the_demand,
    ],
)
def test_no_point_of_a_grid_is_better_and_the_budget_is_used_up(model):
    fitted = dwpt.fit_powers(CHANNELS, SYSTEM, OPTIMUM.design, signal_model=model)
    found = dwpt.score(CHANNELS, SYSTEM, *fitted, signal_model=model)
    served = found.status == "ok"
    assert set(found.status) <= {"ok", "outage"}
    assert found.spent_power[served] == pytest.approx(found.harvested_power[served], rel=1e-9)
    for draw in np.flatnonzero(served)[:2]:
        assert 0 < best_on_a_grid(model, draw).max() <= found.su_rate[draw] + 1e-9
    assert served.sum() >= 2


def test_an_overspending_design_is_scaled_down_to_the_models_budget():
    def is_tight(channels, system, result):
        return result.spent_power / result.harvested_power

    keys = {"signal_model": with_circuit_power, "measures": {"used": is_tight}, "draws": 50}
    (series,) = dwpt.sweep("csi_error", [1e-4], **keys).values()
    assert series.used[series.status == "violated"] == pytest.approx(1, rel=1e-9)


def test_nan_from_the_model_fails_the_draw_and_is_no_outage():
    def model(channels, system, design):
        rate = dwpt.evaluate(channels, system, design).pu_rate
        return {"pu_rate": np.where(channels.g[:, 0].real > 0, np.nan, rate)}

    keys = {"signal_model": model, "draws": 12, "seed": 3}
    with pytest.warns(UserWarning, match="solves of 'optimal' failed"):
        (series,) = dwpt.sweep("min_pu_rate", [1], {"fit_powers": True}, **keys).values()
    np.testing.assert_array_equal(series.status[0] == "failed", CHANNELS.g[:, 0].real > 0)


def test_a_model_in_which_power_is_free_is_refused():
    def model(channels, system, design):
        return {"spent_power": np.ones(len(channels))}

    with pytest.raises(dwpt.InputError, match="more power in F spends more"):
        dwpt.fit_powers(CHANNELS, SYSTEM, OPTIMUM.design, signal_model=model)


def test_a_model_that_mixes_draws_is_refused_before_the_search():
    def model(channels, system, design):
        sinr = dwpt.evaluate(channels, system, design).pu_sinr
        return {"pu_rate": np.log2(1 + sinr / (1 + np.linalg.norm(channels.h_p) ** 2))}

    with pytest.raises(dwpt.InputError, match="must treat each draw alone"):
        dwpt.fit_powers(CHANNELS, SYSTEM, OPTIMUM.design, signal_model=model)


def test_a_model_may_be_nan_where_f_is_0():
    def model(channels, system, design):
        e = dwpt.evaluate(channels, system, design)
        return {"pu_rate": e.pu_rate * e.relay_power / e.relay_power}

    fitted = dwpt.fit_powers(CHANNELS, SYSTEM, OPTIMUM.design, signal_model=model)
    assert dwpt.score(CHANNELS, SYSTEM, fitted).su_rate == pytest.approx(OPTIMUM.su_rate, abs=1e-6)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("scheme", "keys"),
    [
        ("optimal", {"min_pu_rate": 1}),
        ("zf", {"min_pu_rate": 0}),
        ("zf", {"min_pu_rate": 2} | dict.fromkeys(POWERS, 50)),
        ("matched", {"min_pu_rate": 0.5}),
        ("matched", {"min_pu_rate": 2, "destination_aided": False}),
        ("matched", {"min_pu_rate": 0.5, "protocol": "time_switching"}),
        ("matched", {"min_pu_rate": 0.5} | dict.fromkeys(NOISES, -60)),
    ],
    ids=str,
)
def test_the_mean_is_at_least_99_percent_of_a_dense_grids(name, scheme, keys):
    system = dwpt.System(**keys)
    design = designed(scheme, system)
    on_the_grid = power_grid.best_on_the_grid(getattr(power_grid, name), WITH_EVE, system, *design)
    assert (
        after_fitting(RATES[name], system, design).su_rate.mean() >= 0.99 * on_the_grid.mean() > 0
    )


@pytest.mark.parametrize("demand", [0, 1])
def test_a_best_point_inside_both_constraints_is_found(demand):
    def secrecy_for_each_watt(channels, system, design):
        watts = (dwpt.evaluate(channels, system, design).spent_power + 10) / 1000
        return {"su_rate": RATES["secrecy"](channels, system, design)["su_rate"] / watts}

    system = dwpt.System(min_pu_rate=demand, **dict.fromkeys(POWERS, 40))
    design = designed("optimal", system)
    objective = functools.partial(power_grid.efficiency, rate=power_grid.secrecy)
    on_the_grid = power_grid.best_on_the_grid(objective, WITH_EVE, system, *design)
    found = after_fitting(secrecy_for_each_watt, system, design)
    assert found.su_rate.mean() >= 0.99 * on_the_grid.mean() > 0


def test_a_weak_beam_is_found_where_it_lets_a_direct_link_serve_the_pu():
    def model(channels, system, design):
        pr = dwpt.heard(channels, system, design, channels.h_p)
        rest = pr.sr_energy + pr.relay_noise + pr.su_signal + system.noise_pr_mw
        return {"pu_rate": np.log2(1 + (pr.pu_signal + 1) / rest)}

    system = dwpt.System(min_pu_rate=0.5)
    F, w, rho = designed("matched", system)
    found = after_fitting(model, system, (F, w, rho))
    # With F = 0, this beam leaves the direct link an SINR that just meets the demand.
    leak = abs(np.sum(WITH_EVE.h_p.conj() * w, axis=1))
    beam = w * (np.sqrt(1 / system.min_pu_sinr - system.noise_pr_mw) / leak)[:, None]
    witness = dwpt.score(WITH_EVE, system, 0 * F, beam, rho, signal_model=model)
    assert (witness.status == "ok").sum() > 15
    assert (found.su_rate >= 0.99 * witness.su_rate).all()


def test_a_model_in_single_precision_gets_the_closed_forms_rates():
    def model(channels, system, design):
        e = dwpt.evaluate(channels, system, design)
        names = ("pu_rate", "su_rate", "spent_power", "harvested_power")
        return {name: getattr(e, name).astype(np.float32) for name in names}

    system = dwpt.System(min_pu_rate=0.5)
    design = designed("matched", system)
    found, expected = (after_fitting(each, system, design) for each in (model, None))
    np.testing.assert_allclose(found.su_rate, expected.su_rate, atol=1e-4)


def test_a_pu_that_is_served_only_below_the_budget_is_no_outage():
    def model(channels, system, design):
        e = dwpt.evaluate(channels, system, design)
        return {"pu_rate": np.where(e.spent_power <= 0.8 * e.harvested_power, e.pu_rate, 0)}

    system = dwpt.System(min_pu_rate=0.5)
    F, w, rho = designed("optimal", dwpt.System(min_pu_rate=2))
    witness = dwpt.score(WITH_EVE, system, 0.85 * F, 0.85 * w, rho, signal_model=model)
    found = after_fitting(model, system, (F, w, rho))
    assert (witness.status == "ok").sum() > 20
    assert (found.su_rate >= witness.su_rate).all()


def test_the_guides_secrecy_rate_reaches_what_a_grid_gives():
    keys = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"]}, "draws": 500}
    keys["signal_model"] = RATES["secrecy"]
    (series,) = dwpt.sweep("min_pu_rate", [1], {"fit_powers": True}, **keys).values()
    assert series.su_rate.mean() >= 2.88


@pytest.mark.parametrize("name", NAMES)
def test_a_design_that_is_ok_loses_no_rate(name):
    system = dwpt.System(min_pu_rate=0.5)
    F, w, rho = designed("optimal", dwpt.System(min_pu_rate=2))
    design = 0.7 * F, 0.4 * w, rho
    given = dwpt.score(WITH_EVE, system, *design, signal_model=RATES[name])
    found = after_fitting(RATES[name], system, design)
    assert (given.status == "ok").sum() >= 10
    assert (found.status[given.status == "ok"] == "ok").all()
    assert (found.su_rate >= given.su_rate).all()


def test_a_design_is_kept_if_no_other_powers_are_feasible():
    def model(channels, system, design):
        return {"feasible": abs(np.linalg.norm(design.w, axis=1) - 0.37) < 1e-9}

    system = dwpt.System(min_pu_rate=0.5)
    F, w, rho = designed("zf", dwpt.System(min_pu_rate=1))
    design = F, 0.37 * w / np.linalg.norm(w, axis=1, keepdims=True), rho
    given = dwpt.score(WITH_EVE, system, *design, signal_model=model)
    assert (given.status == "ok").sum() >= 20
    assert (after_fitting(model, system, design).su_rate >= given.su_rate).all()


@pytest.mark.parametrize("model", [None, dwpt.evaluate])
def test_a_design_that_overspends_within_the_tolerance_loses_no_rate(model):
    design = OPTIMUM.F, (1 + 2e-7) * OPTIMUM.w, OPTIMUM.rho
    given = dwpt.score(CHANNELS, SYSTEM, *design, signal_model=model)
    assert (given.su_rate > OPTIMUM.su_rate).sum() >= 10
    assert (after_fitting(model, SYSTEM, design, CHANNELS).su_rate >= given.su_rate).all()


@pytest.mark.parametrize("model", [None, dwpt.evaluate])
def test_a_design_that_serves_the_pu_only_within_the_tolerance_is_no_outage(model):
    one, w = CHANNELS[0], np.zeros(4)
    unit = dwpt.evaluate(one, SYSTEM, OPTIMUM.F[0], w, 0.4)
    design = OPTIMUM.F[0] * np.sqrt(unit.harvested_power / unit.spent_power), w, 0.4
    system = dwpt.System(min_pu_rate=dwpt.evaluate(one, SYSTEM, *design).pu_rate + 1e-7)
    assert after_fitting(model, system, design, one).status == "ok"


def test_a_draw_that_no_powers_make_feasible_has_no_design():
    def model(channels, system, design):
        return {"feasible": channels.g[:, 0].real > 0}

    *_, rho = dwpt.fit_powers(CHANNELS, SYSTEM, OPTIMUM.design, signal_model=model)
    has_design = (OPTIMUM.status == "ok") & (CHANNELS.g[:, 0].real > 0)
    np.testing.assert_array_equal(np.isfinite(rho), has_design)


@pytest.mark.parametrize("name", NAMES)
def test_a_draws_powers_do_not_depend_on_the_other_draws(name):
    system, some = dwpt.System(min_pu_rate=0.5), [17, 2, 9]
    design = designed("matched", system)
    together = after_fitting(RATES[name], system, design)
    apart = after_fitting(RATES[name], system, [each[some] for each in design], WITH_EVE[some])
    np.testing.assert_allclose(apart.su_rate, together.su_rate[some], rtol=1e-9)


@pytest.mark.parametrize("name", ["secrecy", "cancellation"])
@pytest.mark.parametrize("decibels", [-90, 60])
def test_scaling_all_powers_and_noises_changes_no_rate(name, decibels):
    def su_rate(shift):
        levels = dict.fromkeys(POWERS, 30 + shift) | dict.fromkeys(NOISES, shift)
        system = dwpt.System(min_pu_rate=0.5, **levels)
        return after_fitting(RATES[name], system, designed("matched", system)).su_rate

    np.testing.assert_allclose(su_rate(decibels), su_rate(0), rtol=1e-7)


def test_a_random_model_is_fitted_for_the_numbers_that_score_each_draw():
    def model(channels, system, design):
        sinr = dwpt.evaluate(channels, system, design).pu_sinr
        gain = np.random.default_rng().uniform(0.5, 2, len(channels))
        return {"pu_rate": np.log2(1 + gain * sinr)}

    keys = {"signal_model": model, "draws": 12}
    (series,) = dwpt.sweep("min_pu_rate", [1], {"fit_powers": True}, **keys).values()
    assert (series.status == "ok").sum() >= 10
    assert series.pu_rate[series.status == "ok"] == pytest.approx(1, rel=1e-9)
