"""Draws in which the scheme has no design, so that ST is silent, under a custom signal model."""

import numpy as np
import pytest
from numpy.linalg import norm
from support import MODELS

import dwpt
from dwpt.simulation import costs

DIRECT = {"links": {"f": ["pt", "pr"]}, "destination_aided": False}


def gain(h, x):
    return abs(np.sum(h.conj() * x, axis=-1)) ** 2


def decoding(c, s, design):
    """Decode and forward with the beam v, and a direct link if the study has one."""
    v, w, rho = design.v, design.w, design.rho
    received = s.p_pt_mw * norm(c.g, axis=1) ** 2
    at_st = rho * received / (rho * s.noise_antenna_mw + s.noise_circuit_mw)
    at_pr = gain(c.h_p, v) / (gain(c.h_p, w) + s.noise_pr_mw)
    direct = s.p_pt_mw * abs(getattr(c, "f", 0)) ** 2 / s.noise_pr_mw
    return {
        "pu_rate": np.log2(1 + np.minimum(at_st, at_pr) + direct),
        "su_rate": np.log2(1 + gain(c.h_s, w) / (gain(c.h_s, v) + s.noise_sr_mw)),
        "spent_power": norm(v, axis=1) ** 2 + norm(w, axis=1) ** 2 + 0.0,
        "harvested_power": s.harvest((1 - rho) * (received + s.noise_antenna_mw)),
    }


def zero_forcing(c, s):
    demand, received = s.min_pu_sinr, s.p_pt_mw * norm(c.g) ** 2
    rho = demand * s.noise_circuit_mw / (received - demand * s.noise_antenna_mw)
    v, w = np.linalg.pinv(np.conj([c.h_p, c.h_s])).T
    v = v * np.sqrt(demand * s.noise_pr_mw)
    left = s.harvest((1 - rho) * (received + s.noise_antenna_mw)) - norm(v) ** 2
    if not (0 < rho < 1 and left > 0):
        return None
    return {"v": v, "w": w * np.sqrt(left) / norm(w), "rho": rho}


def decoded(p_pt_dbm=28, scheme=zero_forcing, model=decoding, **keys):
    series = {"label": "A", "scheme": scheme}
    return dwpt.sweep("p_pt_dbm", [p_pt_dbm], series, signal_model=model, **keys)


def test_a_silent_draw_has_the_schemes_own_variables_at_zero():
    results = decoded(**DIRECT)
    channels, system = dwpt.draw_channels(links=DIRECT["links"]), dwpt.System(p_pt_dbm=28)
    by_direct_link = system.p_pt_mw * abs(channels.f) ** 2 >= system.min_pu_sinr
    by_relay = decoded(destination_aided=False)["A"].status[0] == "ok"
    np.testing.assert_array_equal(results["A"].status[0] == "ok", by_direct_link | by_relay)
    assert results.table("outage")["y"] == pytest.approx(0.266)


def test_a_measure_sees_zeros_in_a_silent_draw_that_is_served():
    measures = {"m": lambda c, s, result: norm(result.design.v, axis=1)}
    series = decoded(measures=measures, **DIRECT)["A"]
    is_silent = (series.status == "ok") & np.isnan(series.rho)
    assert is_silent.sum() > 50
    assert (series.m[is_silent] == 0).all()


def test_a_silent_draw_has_no_split_and_no_harvested_power():
    series = {"label": "A", "fit_powers": True}
    model = f"{MODELS}/direct.py:rates"
    results = dwpt.sweep("p_pt_dbm", [30], series, signal_model=model, **DIRECT)
    assert results.table("rho")["y"] == pytest.approx(0.147, abs=5e-4)
    assert results.table("harvested_power")["y"] == pytest.approx(84.0, abs=0.05)
    is_silent = (results["A"].status == "ok") & np.isnan(results["A"].rho)
    assert is_silent.any()
    assert (results["A"].spent_power[is_silent] == 0).all()


def never(channels, system):
    return None


@pytest.mark.filterwarnings("ignore:.*no design")
def test_with_no_shapes_known_the_draws_are_outages_if_every_link_ends_at_st():
    at_st = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"]}}
    assert set(decoded(scheme=never, draws=9, **at_st)["A"].status.ravel()) == {"outage"}


def test_with_no_shapes_known_and_a_direct_link_the_model_must_ask_hasattr():
    with pytest.raises(dwpt.InputError, match=r"hasattr\(design, 'v'\).*None of the 9 draws"):
        decoded(scheme=never, draws=9, **DIRECT)


@pytest.mark.filterwarnings("ignore:.*no design")
def test_a_batch_of_nan_still_shows_the_shapes():
    def all_nan(c, s):
        return {"v": c.g * np.nan, "w": c.g * np.nan, "rho": np.full(c.draws, np.nan)}

    series = {"scheme": all_nan, "batch": True, "label": "A"}
    found = dwpt.sweep("p_pt_dbm", [28], series, signal_model=decoding, **DIRECT)
    assert found.table("outage")["y"] == pytest.approx(0.508)  # that of the direct link alone


def test_the_best_of_several_relays_knows_the_shapes_in_a_sweep():
    one, three = (decoded(relays=k, draws=100, **DIRECT).table("outage")["y"] for k in (1, 3))
    assert three < one


def with_theta(channels, system):
    return dwpt.solve(channels, system, failing_in_some).with_variables(theta=channels.g.real)


def failing_in_some(channels, system):
    if channels.g[0].real > 0:
        raise RuntimeError("no convergence")
    return dwpt.solve(channels, system)


@pytest.mark.filterwarnings("ignore:.*failed")
@pytest.mark.parametrize("batch", [False, True])
def test_with_variables_keeps_a_failed_draw_failed_and_an_outage_an_outage(batch):
    def reads_theta(channels, system, design):
        np.testing.assert_array_equal(design.theta[design.rho < 1], channels.g.real[design.rho < 1])
        return dwpt.evaluate(channels, system, design)

    series = {"scheme": with_theta, "batch": batch, "label": "A"}
    found = dwpt.sweep("p_pt_dbm", [24], series, signal_model=reads_theta, draws=60)["A"]
    channels = dwpt.draw_channels(60)
    plain = dwpt.solve(channels, dwpt.System(p_pt_dbm=24)).status
    expected = np.where(channels.g[:, 0].real > 0, "failed", plain)
    assert set(expected) == {"ok", "outage", "failed"}
    np.testing.assert_array_equal(found.status[0], expected)


def test_with_variables_refuses_an_array_of_another_length():
    with pytest.raises(dwpt.InputError, match="theta must have a first axis of 3 draws"):
        dwpt.solve(dwpt.draw_channels(3)).with_variables(theta=[1, 2])


@pytest.mark.parametrize("batch", [False, True])
def test_designs_of_the_largest_size_are_worked_on_a_few_draws_at_a_time(batch):
    sizes = []

    def large(channels, system):
        theta = np.ones((*channels.g.shape[:-1], 65_536), complex)
        return {"F": np.eye(4), "w": channels.h_s, "rho": 0.5, "theta": theta}

    def model(channels, system, design):
        sizes.append(design.theta.size)
        return dwpt.evaluate(channels, system, design)

    series = {"scheme": large, "batch": batch}
    dwpt.sweep("seed", [1], series, signal_model=model, draws=100)
    assert max(sizes) <= costs.BATCH_ENTRIES


def normalising(c, s, design):
    np.linalg.inv(np.einsum("dm,dm->d", design.v.conj(), design.v)[:, None, None])
    return decoding(c, s, design)


def test_a_model_that_cannot_take_zeros_gives_outages_if_pr_hears_only_st():
    keys = {"nodes": {"ris": [2, 3]}, "links": {"t": ["pt", "ris"]}, "destination_aided": False}
    found, expected = (decoded(model=each, **keys)["A"] for each in (normalising, decoding))
    assert "outage" in expected.status
    np.testing.assert_array_equal(found.status, expected.status)


def test_a_model_that_cannot_take_zeros_is_stopped_beside_a_direct_link():
    with pytest.raises(dwpt.InputError, match=r"Singular matrix.*must accept a design of zeros"):
        decoded(model=normalising, **DIRECT)


def test_a_direct_path_that_is_no_link_gives_no_false_outage():
    def constant_path(c, s, design):
        rates = decoding(c, s, design)
        return rates | {"pu_rate": np.log2(2 ** rates["pu_rate"] + 10)}

    series = {"scheme": zero_forcing, "signal_model": constant_path}
    with pytest.raises(dwpt.InputError, match=r"could not score 50 draws.*hasattr"):
        dwpt.sweep("p_pt_dbm", [10, 28], series, draws=50, destination_aided=False)


def test_an_entry_needs_in_outage_if_the_model_could_not_score_a_silent_draw(monkeypatch):
    def with_sum(c, s, design):
        rates = decoding(c, s, design)
        return rates | {"total": rates["pu_rate"] + rates["su_rate"]}

    monkeypatch.setattr(costs, "CHUNK_SOLVES", 1)
    keys = {"measures": {"total": {}}, "y": "total", "destination_aided": False, "draws": 9}
    with pytest.raises(dwpt.InputError, match="in_outage"):
        decoded(model=with_sum, **keys)


def test_an_integer_variable_stays_an_integer_in_the_served_draws():
    def with_index(c, s):
        return (design := zero_forcing(c, s)) and design | {"k": 2}

    def picked(c, s, result):
        return abs(c.g[np.arange(len(c)), result.design.k])

    measures = {"m": {"function": picked, "in_outage": 0}}
    with pytest.warns(UserWarning, match="does not read the design's k"):
        series = decoded(scheme=with_index, measures=measures, **DIRECT)["A"]
    np.testing.assert_array_equal(series.m > 0, series.status == "ok")
