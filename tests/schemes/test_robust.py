import numpy as np
import pytest
from adversary import assert_holds, relaxation_excludes
from scipy.special import expit, logit
from support import PERFECT, PRINTED, ROBUST, gaussian, system

import dwpt
from dwpt.model.system import constants
from dwpt.schemes import robust_sdr
from dwpt.schemes.sdr import lmi, sdp


@pytest.mark.parametrize("number", range(len(ROBUST)))
def test_reaches_the_reference_and_holds(number):
    channels, s = ROBUST[number]["channels"], ROBUST[number]["system"]
    result = dwpt.solve(channels, s, "robust")
    assert result.su_rate >= ROBUST[number]["achievable_su_rate"] - 0.01
    assert_holds(channels, s, result)


@pytest.mark.parametrize(
    ("fading", "s"),
    [
        ({}, system(40, eps=0.02)),
        ({"st_ratio": 0.1}, system(eps=0.02)),
        ({"st_ratio": 0.9}, system(eps=0.02)),
        ({"st_ratio": 0.9}, system(eps=0.02, destination_aided=False)),
        ({"antennas": 8}, system(eps_p=0.05)),
        ({"antennas": 2}, system(eps_s=0.03, min_pu_rate=0.5)),
        ({"antennas": 1}, system(15, eps=0.01, min_pu_rate=0.2)),
        ({}, system(eps=0.02, harvester="logistic")),
        ({}, system(eps=0.01, noise_dbm=-90)),
        ({"reference_loss_db": 35}, system(eps=2e-4, noise_dbm=-90)),
    ],
)
def test_no_draw_fails_and_each_design_is_proved(fading, s):
    channels = dwpt.draw_channels(60, seed=2, **fading)
    result = dwpt.solve(channels, s, "robust")
    served = result.status == "ok"
    assert set(result.status) <= {"ok", "outage"}
    assert served.sum() >= 15

    worst = dwpt.worst_case(channels, s, result.F, result.w, result.rho)  # in all M dimensions
    assert worst.proved[served].all()
    assert (worst.pu_sinr[served] >= s.min_pu_sinr).all()
    assert (worst.energy_margin[served] >= 0).all()
    assert (worst.su_rate[served] >= result.su_rate[served] - 0.002).all()
    first = channels[served.argmax()]
    assert_holds(first, s, dwpt.solve(first, s, "robust"))


@pytest.mark.parametrize("number", [0, 3, 6, 9])
def test_is_within_001_of_the_sdr_upper_bound(number):
    channels, s = ROBUST[number]["channels"], ROBUST[number]["system"]
    result = dwpt.solve(channels, s, "robust")
    for shift in np.linspace(-1, 1, 9):
        rho = expit(logit(result.rho) + shift)
        assert relaxation_excludes(channels, s, rho, result.su_rate + 0.01), shift
    assert not relaxation_excludes(channels, s, result.rho, result.su_rate - 0.001, rounds=10)


@pytest.mark.parametrize(
    ("fading", "s"),
    [
        ({}, system(eps=0.02)),
        ({}, system(40, eps=0.03)),
        ({"st_ratio": 0.4}, system(eps=0.01, destination_aided=False)),
        ({"reference_loss_db": 35}, system(eps=2e-4, noise_dbm=-90)),
    ],
)
def test_algorithm_2_holds_and_is_never_better(fading, s):
    served = 0
    for channels in dwpt.draw_channels(3, seed=3, **fading):
        exact, paper = (dwpt.solve(channels, s, scheme) for scheme in ("robust", "robust-sdr"))
        assert paper.status in ("ok", "outage")
        if paper.status == "ok":
            served += 1
            assert_holds(channels, s, paper)
            assert exact.status == "ok"
            assert exact.su_rate >= paper.su_rate - 0.01
    assert served


def test_serves_every_demand_that_algorithm_2_serves():
    """At the edge of outage: just past `robust`'s largest demand, Algorithm 2 has no design."""
    low, high = 0.0, 5.0
    while high - low > 1e-5:
        middle = (low + high) / 2
        status = dwpt.solve(PRINTED, system(eps=0.02, min_pu_rate=middle), "robust").status
        assert status in ("ok", "outage")
        low, high = (middle, high) if status == "ok" else (low, middle)
    statuses = [
        dwpt.solve(PRINTED, system(eps=0.02, min_pu_rate=demand), "robust-sdr").status
        for demand in (low - 0.1, high + 1e-3)
    ]
    assert statuses == ["ok", "outage"]


def test_zero_radii_are_optimal_and_tiny_ones_keep_the_better_peak():
    for case in PERFECT[-8:]:
        channels, s = case["channels"], case["system"]
        np.testing.assert_array_equal(
            dwpt.solve(channels, s, "robust").F, dwpt.solve(channels, s).F
        )
        tiny = dwpt.System(**{**vars(s), "eps_p": 1e-7, "eps_s": 1e-7})
        rate = dwpt.solve(channels, tiny, "robust").su_rate
        assert rate == pytest.approx(case["optimal"]["su_rate"], abs=1e-3)


@pytest.mark.parametrize("scheme", ["robust", "robust-sdr"])
def test_radii_as_large_as_the_channels(scheme):
    size_p, size_s = np.linalg.norm([PRINTED.h_p, PRINTED.h_s], axis=1)
    assert dwpt.solve(PRINTED, system(eps_p=size_p), scheme).status == "outage"
    for share in (0.9, 1.01):
        s = system(10, eps_p=0.01, eps_s=share * size_s, min_pu_rate=1)
        result = dwpt.solve(PRINTED, s, scheme)
        assert result.status == "ok"
        assert_holds(PRINTED, s, result)
        assert (result.su_rate > 0) == result.w.any() == (share < 1)


def test_randomisation_rescues_a_solution_that_is_not_rank_one():
    s = system(eps=0.01)
    c, channels = constants(s), dwpt.Channels(*(link[:3] for link in vars(PRINTED).values()))
    forms = lmi.forms(channels, c, 0.1)
    margin, F, W = lmi.p42(forms).solve(forms, c.min_pu_sinr, 3.0)
    assert margin > 0
    # Add a stronger part that is useless to the PU: the top eigenvector is then no design at all.
    f = sdp.principal(F)
    signal = np.einsum("i,ijn,j->n", channels.h_p.conj(), forms.relay_basis, channels.g).conj()
    junk = np.linalg.qr(np.c_[f, signal, gaussian(np.random.default_rng(0), len(f))])[0][:, 2]
    mixed = F + 1.5 * np.trace(F).real * sdp.outer(junk)
    solution = robust_sdr.SdpSolution(2.0, logit(0.1), forms, mixed, W)

    assert robust_sdr.extract(channels, c, solution, randomisations=0) is None
    design = robust_sdr.extract(channels, c, solution, randomisations=100)
    result = dwpt.solve(channels, s, lambda *_: design)
    assert result.su_rate > 2
    assert_holds(channels, s, result)
