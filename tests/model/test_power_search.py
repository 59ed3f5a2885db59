"""`fit_powers` under models that are not the paper's, against a search on a grid."""

import numpy as np
import pytest
from scipy.optimize import brentq

import dwpt

CHANNELS, SYSTEM = dwpt.draw_channels(12, seed=3), dwpt.System(min_pu_rate=2)
OPTIMUM = dwpt.solve(CHANNELS, SYSTEM)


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


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda c, s, d: {"spent_power": np.ones(len(c))}, "more power in F spends more"),
        (lambda c, s, d: {"su_rate": np.random.default_rng().random(len(c))}, "draws random num"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused(model, message):
    with pytest.raises(dwpt.InputError, match=message):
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


def test_a_model_with_random_numbers_is_refused_where_designs_are_scaled_down():
    def model(channels, system, design):
        return {"su_rate": np.random.default_rng().random(len(design))}

    with pytest.raises(dwpt.InputError, match="csi_error or assume is not supported with a signal"):
        dwpt.sweep("csi_error", [0.01], signal_model=model, draws=5)
