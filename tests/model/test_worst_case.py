import numpy as np
import pytest
from adversary import attack
from scipy.optimize import brentq
from support import PRINTED, gaussian, system

import dwpt


def random_design(seed, M):
    rng = np.random.default_rng(seed)
    channels = dwpt.draw_channels(1, seed, M)[0]
    F = 0.2 * gaussian(rng, M, M) + 5 * np.outer(channels.h_p, channels.g.conj())
    return channels, (F, gaussian(rng, M) + 30 * channels.h_s, rng.uniform(0.05, 0.9))


@pytest.mark.parametrize("harvester", ["linear", "logistic"])
@pytest.mark.parametrize(
    ("M", "eps_p", "eps_s"), [(1, 0.03, 0.02), (2, 0, 0.05), (3, 0.1, 0), (5, 0.04, 0.08)]
)
def test_is_as_low_as_dense_sampling_finds(M, eps_p, eps_s, harvester):
    channels, design = random_design(M, M)
    s = system(eps_p=eps_p, eps_s=eps_s, harvester=harvester)
    worst = dwpt.worst_case(channels, s, *design)
    found = [worst.pu_sinr, worst.su_sinr, worst.energy_margin]
    np.testing.assert_allclose(found, attack(channels, s, design, 20_000), rtol=1e-5, atol=1e-9)
    for errors in (worst.pu_errors, worst.su_errors, worst.energy_errors):
        assert (np.linalg.norm(errors, axis=1) <= np.array([eps_p, eps_s]) * (1 + 1e-9)).all()


def trust_region_minimum(Q, h, radius):
    """min (h + Δ)ᴴ Q (h + Δ) over ‖Δ‖ ≤ radius, by the secular equation."""
    values, vectors = np.linalg.eigh(Q)
    h = vectors.conj().T @ h
    if values[0] > 0 and np.linalg.norm(h) <= radius:
        return 0.0
    shift = brentq(
        lambda mu: np.linalg.norm(values * h / (values + mu)) - radius,
        max(0, -values[0]) + 1e-12,
        1e9,
        xtol=1e-14,
    )
    return values @ abs(shift * h / (values + shift)) ** 2


@pytest.mark.parametrize("seed", range(24))
def test_energy_margin_is_the_trust_region_solution(seed):
    channels, (F, w, rho) = random_design(seed, 1 + seed % 6)
    F = F * [0.01, 1, 3][seed % 3]
    s = system(eps_p=[0.01, 0.1, 0.8, 0.3][seed % 4], eps_s=0.05)
    nominal = dwpt.evaluate(channels, s, F, w, rho)
    Q = s.efficiency * (1 - rho) * np.eye(len(w)) - rho * F.conj().T @ F
    exact = nominal.harvested_power - nominal.spent_power
    for power, h, radius in (
        (s.p_pr_mw, channels.h_p, s.eps_p),
        (s.p_sr_mw, channels.h_s, s.eps_s),
    ):
        exact += power * (trust_region_minimum(Q, h, radius) - np.vdot(h, Q @ h).real)
    found = dwpt.worst_case(channels, s, F, w, rho).energy_margin
    assert found == pytest.approx(exact, abs=1e-7 * nominal.harvested_power)


def test_zero_radii_give_the_nominal_values():
    channels, design = random_design(0, 4)
    worst, nominal = (f(channels, system(), *design) for f in (dwpt.worst_case, dwpt.evaluate))
    assert (worst.pu_sinr, worst.su_sinr) == pytest.approx((nominal.pu_sinr, nominal.su_sinr))


def test_a_ball_that_holds_zero_cancels_the_signal():
    worst = dwpt.worst_case(PRINTED, system(eps=1), np.eye(4), np.ones(4), 0.5)
    assert max(worst.pu_sinr, worst.su_sinr) < 1e-25


@pytest.mark.parametrize("scheme", ["optimal", "zf", "optimal-sdr"])
def test_a_perfect_csi_design_is_violated_under_errors(scheme):
    s = system(eps=0.005)
    nominal, result = (dwpt.solve(PRINTED, each, scheme) for each in (system(), s))
    np.testing.assert_array_equal(result.F, nominal.F)
    assert (result.status, result.su_rate) == ("violated", 0)
    lowest = attack(PRINTED, s, (result.F, result.w, result.rho))[0]
    assert result.pu_rate == pytest.approx(np.log2(1 + lowest), abs=1e-6)
    assert result.pu_rate < 2.49
