"""`dwpt.worst_case` proves what a design guarantees, or says that it could not."""

import numpy as np
import pytest
from support import PRINTED, gaussian, system

import dwpt
from dwpt.schemes.worst_case import finder


@pytest.mark.parametrize("draw", [467, 641])
def test_worst_cases_that_a_search_from_many_starts_misses(draw):
    channels, s = dwpt.draw_channels(700, seed=7)[draw], system(eps=0.05)
    r = dwpt.solve(channels, s, "robust")
    worst = dwpt.worst_case(channels, s, r.F, r.w, r.rho)
    assert (r.status, worst.proved) == ("ok", True)
    assert worst.pu_sinr >= s.min_pu_sinr * (1 - 1e-6)
    attained = dwpt.evaluate(channels, s, r.F, r.w, r.rho, *worst.pu_errors)
    assert attained.pu_sinr == pytest.approx(worst.pu_sinr, rel=1e-12)


def test_a_full_matrix_of_many_antennas_is_proved():
    channels, rng = dwpt.draw_channels(2, antennas=12), np.random.default_rng(1)
    r = dwpt.solve(channels)
    F = r.F + 0.01 * gaussian(rng, 2, 12, 12)
    assert dwpt.worst_case(channels, system(eps=0.02), F, r.w, r.rho).proved.all()


def test_a_gap_that_stays_open_is_never_passed_off_as_proved(monkeypatch):
    s = system(eps=0.01)
    r = dwpt.solve(PRINTED, s, "robust")
    monkeypatch.setattr(finder, "ENERGY_GAP", 1e-15)
    assert not dwpt.worst_case(PRINTED, s, r.design).proved
    assert dwpt.score(PRINTED, s, r.design).status == "failed"


def test_a_saturated_harvester_is_proved_too():
    s = system(50, eps=0.02, harvester="logistic", p_pt_dbm=50, min_pu_rate=0)
    result = dwpt.solve(channels := dwpt.draw_channels(10), s, "robust")
    assert set(result.status) == {"ok"}
    assert dwpt.worst_case(channels, s, result.design).proved.all()


def test_a_factored_design_on_other_channels_is_its_matrix():
    channels, s = dwpt.draw_channels(8), system(eps=0.02)
    r, rng = dwpt.solve(channels, system(eps=0.04), "robust"), np.random.default_rng(0)
    moved = dwpt.Channels(*(h + 0.003 * gaussian(rng, 8, 4) for h in vars(channels).values()))
    factored, whole = dwpt.score(moved, s, r.design), dwpt.score(moved, s, r.F, r.w, r.rho)
    assert set(factored.status) == {"ok", "outage"}
    np.testing.assert_allclose(factored.su_rate, whole.su_rate, atol=1e-9)
