"""`estimated`, which gives a custom link the estimation error of h_p."""

import numpy as np
import pytest
from numpy.linalg import norm
from sweeps import EVE

import dwpt


def nulling(channels, system):
    """A beam of 1 mW that the eavesdropper does not hear, as far as ST knows."""
    h, w = channels.h_e, channels.h_s
    w = w - h * np.vdot(h, w) / np.vdot(h, h)
    return np.zeros((4, 4)), w / norm(w), 0.5


def leak(through):
    def measure(channels, system, result):
        return abs(np.sum(through(channels).h_e.conj() * result.w, axis=1)) ** 2

    return measure


def run(**keys):
    series = {"label": "A", "scheme": nulling, "uses": ["h_e"]} | keys
    measures = {"true": leak(lambda c: c), "known": leak(lambda c: c.estimate or c)}
    return dwpt.sweep("seed", [1], series, draws=2000, min_pu_rate=0, measures=measures, **EVE)["A"]


def test_a_null_toward_an_estimated_link_leaks_the_power_of_the_error():
    series = run(csi_error=0.1, estimated=["h_e"])
    path_gain = 1 / (2**2 + 3**2)
    assert series.true.mean() == pytest.approx(0.1 * path_gain, rel=0.08)
    assert series.known.max() < 1e-30


def test_an_empty_list_states_exact_knowledge():
    assert run(csi_error=0.1, estimated=[]).true.max() < 1e-30


def test_a_series_that_uses_a_link_under_csi_error_must_state_estimated():
    with pytest.raises(dwpt.InputError, match=r"uses h_e under csi_error.*`estimated: \[h_e\]`"):
        run(csi_error=0.1)


def test_only_a_custom_link_can_be_listed():
    with pytest.raises(dwpt.InputError, match="estimated: unknown link 'g'"):
        run(csi_error=0.1, estimated=["g"])


def test_without_csi_error_it_gets_a_note():
    with pytest.warns(UserWarning, match="estimated has no effect without csi_error"):
        assert run(estimated=["h_e"]).true.max() < 1e-30
