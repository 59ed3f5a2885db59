"""`dwpt.certify` gives tight bounds on the rate of every design, and never a false one."""

import numpy as np
import pytest
from support import DATA, PERFECT, PRINTED, ROBUST, system

import dwpt
from dwpt.proofs.upper_bound import bound as certify


def assert_tight(channels, s, scheme):
    ours, bound = dwpt.solve(channels, s, scheme), dwpt.certify(channels, s)
    assert np.all(bound.proved)
    np.testing.assert_array_equal(bound.outage, ours.status == "outage")
    assert np.all((bound.su_rate >= ours.su_rate) & (bound.su_rate <= ours.su_rate + 1e-3))
    return bound


def test_the_reference_optima_are_under_their_bounds():
    for case in PERFECT:
        bound = assert_tight(case["channels"], case["system"], "optimal")
        assert bound.su_rate >= (case["optimal"] or {"su_rate": 0})["su_rate"]


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
@pytest.mark.parametrize(
    ("antennas", "changes"),
    [
        (4, {}),
        (1, {"min_pu_rate": 0.3, "p_dest_dbm": 15}),
        (2, {"min_pu_rate": 1}),
        (64, {"p_dest_dbm": 50}),
        (4, {"noise_dbm": -90}),
        (4, {"min_pu_rate": 0}),
        (4, {"destination_aided": False}),
        (4, {"fixed_rho": 0.6}),
        (4, {"harvester": "logistic"}),
        (4, {"harvester": "table", "harvester_table": DATA / "harvester.csv"}),
    ],
    ids=str,
)
def test_every_optimum_and_outage_is_proved(antennas, changes):
    assert_tight(dwpt.draw_channels(40, 6, antennas), system(**changes), "optimal")


@pytest.mark.parametrize("number", [0, 5])
def test_known_robust_designs_are_under_their_bounds(number):
    bound = assert_tight(ROBUST[number]["channels"], ROBUST[number]["system"], "robust")
    assert bound.su_rate >= ROBUST[number]["achievable_su_rate"]


def test_a_robust_outage_is_proved_where_perfect_csi_has_a_design():
    assert dwpt.solve(PRINTED, system(min_pu_rate=3.5)).status == "ok"
    assert assert_tight(PRINTED, system(eps=0.12, min_pu_rate=3.5), "robust").outage


def test_a_robust_outage_that_is_nearly_served_is_proved():
    assert assert_tight(dwpt.draw_channels(5)[4], system(eps=0.01), "robust").outage


def test_the_bound_is_tight_where_an_error_can_silence_the_su():
    assert assert_tight(PRINTED, system(eps_s=0.6, min_pu_rate=0.5), "robust").su_rate > 0


def test_a_bound_stays_true_if_our_solver_is_poor_or_the_checker_refuses(monkeypatch):
    channels = dwpt.draw_channels(30)
    best = dwpt.solve(channels).su_rate
    monkeypatch.setattr(certify, "solve", lambda c, s, _: dwpt.solve(c, s, "mrt"))
    assert (dwpt.certify(channels).su_rate >= best).all()
    monkeypatch.setattr(certify, "no_design_reaches", lambda *_: False)
    bound = dwpt.certify(channels)
    assert np.isinf(bound.su_rate).all()
    assert not (bound.proved | bound.outage).any()
