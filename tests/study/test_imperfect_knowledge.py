"""Designs for what is not true: estimated channels, and an assumed system."""

import numpy as np
import pytest
from support import system
from sweeps import one_point

import dwpt
from dwpt.model.candidates import Draws, covering_radii
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import Propagation

pytestmark = pytest.mark.filterwarnings("ignore:.*rough estimate")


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
