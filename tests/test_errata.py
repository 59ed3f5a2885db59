"""A demonstration of each entry of docs/errata.md."""

import cvxpy as cp
import numpy as np
import pytest
from printed import P21, outer
from scipy.linalg import null_space
from scipy.special import expit
from support import PRINTED, TWO_PEAKS, gaussian, system

import dwpt
from dwpt.model.factored import span
from dwpt.model.system import constants
from dwpt.schemes import optimal_sdr
from dwpt.schemes.sdr import lmi, sdp

S = system()
g, h_p, h_s = PRINTED.g, PRINTED.h_p, PRINTED.h_s
F = gaussian(np.random.default_rng(0), 4, 4)


def in_span(channels):
    return dwpt.Channels(*span(channels)[1][0, ::-1])


def h(rho):
    return P21(PRINTED, S, rho).h()


def solve_p25(p):
    """(26) as printed. Returns Â, B̂, q and the three multipliers."""
    A, B, q = cp.Variable((12, 12), PSD=True), cp.Variable((4, 4), PSD=True), cp.Variable()

    def tr(M, X):
        return cp.trace(sdp.embed(M) @ X)

    constraints = [
        tr(p.B, A) + q == 1,
        tr(p.C - S.min_pu_sinr * p.D, A) - S.min_pu_sinr * (tr(p.H_p, B) + q) >= 0,
        tr(p.E, A) + cp.trace(B) <= p.P * q,
    ]
    sdp.run(cp.Problem(cp.Maximize(tr(p.H_s, B)), constraints))
    return sdp.unembed(A.value), sdp.unembed(B.value), q.value, [c.dual_value for c in constraints]


def test_gradient_32():
    p = P21(PRINTED, S, 0.3)
    A, _, q, (t1, t2, t3) = solve_p25(p)
    shared = -t1 * p.B1 + t2 * p.C1 - t2 * S.min_pu_sinr * p.D1
    printed = np.trace((shared - t3 * np.eye(6)) @ A @ p.E1).real - t3 * q * p.P1
    repaired = np.trace((shared - t3 * p.E1) @ A).real - t3 * q * p.P1
    ours = optimal_sdr.p25(6, 2).solve(
        optimal_sdr.matrices(in_span(PRINTED), constants(S), 0.3), S.min_pu_sinr
    )
    true = (h(0.3001) - h(0.2999)) / 2e-4
    assert true == pytest.approx(-26.31, abs=0.005)
    assert [repaired, ours.slope] == pytest.approx([true, true], rel=1e-3)
    assert printed == pytest.approx(2512, rel=1e-3)


def test_h_is_not_concave():
    values = [h(rho) for rho in (0.7, 0.8, 0.9)]
    assert values == pytest.approx([5.9129, 3.2219, 0.6176], abs=1e-4)
    assert values[1] < (values[0] + values[2]) / 2


def test_h_can_have_two_peaks():
    rates = [np.log2(1 + P21(*TWO_PEAKS, rho).h()) for rho in (0.02, 0.3, 0.9)]
    assert rates == pytest.approx([0.3014, 0.2372, 0.5115], abs=1e-4)
    assert dwpt.solve(*TWO_PEAKS).su_rate >= rates[2]
    assert dwpt.solve(*TWO_PEAKS, "optimal-sdr").su_rate < rates[2] - 0.2


def test_algorithm_1_meets_infeasible_midpoints():
    """The first midpoint is infeasible for some draws that can be served, on either side."""
    channels = dwpt.draw_channels(300, st_ratio=0.1)
    served = channels[dwpt.solve(channels).status == "ok"]
    stuck = served[[P21(one, S, 0.5).largest_pu_sinr() < S.min_pu_sinr for one in served]]
    best = dwpt.solve(stuck)
    assert (best.rho > 0.5).any()
    for s, side in ((S, stuck[best.rho > 0.5][0]), (system(min_pu_rate=4.63), PRINTED)):
        assert P21(side, s, 0.5).largest_pu_sinr() < s.min_pu_sinr
        repaired = dwpt.solve(side, s, "optimal-sdr")
        assert repaired.su_rate == pytest.approx(dwpt.solve(side, s).su_rate, abs=1e-3)
    assert repaired.rho < 0.5


def test_line_13_needs_the_eigenvalues():
    p = P21(PRINTED, S, 0.3)
    A, B, q, _ = solve_p25(p)

    def sinr(a, b):
        return np.vdot(b, p.H_s @ b).real / (np.vdot(a, p.B @ a).real + 1)

    assert sinr(*(np.linalg.eigh(X)[1][:, -1] for X in (A, B))) < h(0.3) / 50
    assert sinr(sdp.principal(A / q), sdp.principal(B / q)) == pytest.approx(h(0.3), rel=1e-4)


def test_squared_norms_in_40_62_63_overspend():
    result = dwpt.solve(PRINTED, S, "zf")
    V = null_space(np.array([h_s, h_p]).conj())
    assert result.spent_power == pytest.approx(result.harvested_power)
    # The vectors of (62) and (63) are no longer than h_p and h_s, so this is a lower bound.
    F = result.F / np.linalg.norm(V.conj().T @ g) / np.linalg.norm(h_p)
    printed = dwpt.evaluate(PRINTED, S, F, result.w / np.linalg.norm(h_s), result.rho)
    assert printed.spent_power > 9 * printed.harvested_power


def test_zf_needs_three_antennas_and_a_feasibility_test():
    assert null_space(np.array([h_s[:2], h_p[:2]]).conj()).size == 0
    heard = np.linalg.norm(null_space(np.array([h_s, h_p]).conj()).conj().T @ g) ** 2
    s, rho = system(min_pu_rate=5), expit(np.linspace(-8, 8, 400))
    signal, c = rho * s.p_pt_mw * heard, rho + 1
    e = (signal / s.min_pu_sinr - c) / (signal + c)
    gamma = 1 / e - (1 - rho) * P21(PRINTED, s, 0).P * np.linalg.norm(h_p) ** 2
    assert (e > 0).any() and (gamma < 0).any() and not ((e > 0) & (gamma < 0)).any()
    assert dwpt.solve(PRINTED, s, "zf").status == "outage"


def test_null_97_makes_p42_infeasible():
    nulled = F - np.outer(h_p, h_p.conj() @ F) / np.vdot(h_p, h_p)
    f = nulled.ravel(order="F")
    assert abs(np.trace(np.kron(np.eye(4), outer(h_p)) @ outer(f))) < 1e-14  # (97) holds
    assert dwpt.evaluate(PRINTED, S, nulled, 0 * g, 0.5).pu_sinr < 1e-25  # at Δh = 0
    assert dwpt.solve(PRINTED, system(eps=0.01), "robust-sdr").status == "ok"


def test_the_residual_is_no_hermitian_form():
    """A Hermitian form has one value at Δ and at iΔ. The residual does not; our LMI fits it."""
    channels, s = in_span(PRINTED), system(eps=1e-4, noise_dbm=-120)
    forms = lmi.forms(channels, constants(s), 0.5)
    rng = np.random.default_rng(1)
    f, delta = gaussian(rng, 7), gaussian(rng, 3)
    relay, x = forms.relay_basis @ f, np.r_[f.real, f.imag]
    matrix = (forms.pu_impairment @ np.outer(x, x).ravel()).reshape(13, 13) * s.noise_pr_mw
    values = []
    for unit in (delta, 1j * delta):
        d, estimate = s.eps_p * unit, channels.h_p
        values.append(500 * abs(d.conj() @ relay @ estimate + estimate.conj() @ relay @ d) ** 2)
        xi = np.r_[unit.real, unit.imag, np.zeros(6), 1]
        cross = 500 * abs(d.conj() @ relay @ channels.h_s) ** 2
        assert xi @ matrix @ xi == pytest.approx(values[-1] + cross, rel=1e-4)
    assert abs(values[0] / values[1] - 1) > 0.1


def summed_blocks(E, f):
    """(1ᵀ ⊗ I)(E ⊙ f fᴴ)(1 ⊗ I), from Lemma 1."""
    stack = np.kron(np.ones((4, 1)), np.eye(4))
    return stack.T @ (E * outer(f)) @ stack


def test_lemma_1_needs_blocks_of_ones():
    f = F.ravel(order="F")
    np.testing.assert_allclose(
        summed_blocks(np.kron(np.eye(4), np.ones((4, 4))), f), F @ F.conj().T
    )
    assert not np.allclose(summed_blocks(np.eye(16), f), F @ F.conj().T)


def test_107_needs_a_conjugate():
    psi_3 = summed_blocks(np.kron(np.eye(4), np.ones((4, 4))), F.T.ravel(order="F"))
    true = np.linalg.norm(F @ h_p) ** 2
    assert np.vdot(h_p, psi_3.conj() @ h_p).real == pytest.approx(true)
    assert abs(np.vdot(h_p, psi_3 @ h_p).real / true - 1) > 0.05


def test_106_needs_h_s_twice():
    rho = 0.3
    psi_4 = rho * F.conj().T @ F - 0.5 * (1 - rho) * np.eye(4)
    rest = 1000 * (h_p.conj() @ psi_4 @ h_p + g.conj() @ psi_4 @ g)
    rest += (rho + 1) * np.linalg.norm(F) ** 2 - 0.5 * (1 - rho)
    e = dwpt.evaluate(PRINTED, S, F, 0 * g, rho)
    deficit = e.spent_power - e.harvested_power
    assert rest + 1000 * h_s.conj() @ psi_4 @ h_s == pytest.approx(deficit)
    assert abs(rest + 1000 * h_s.conj() @ psi_4 @ h_p - deficit) > 0.05 * abs(deficit)


def test_dropped_terms_of_89_void_the_guarantee():
    channels, s, rho = in_span(PRINTED), system(35, eps=0.04), 0.1
    forms = lmi.forms(channels, constants(s), rho)
    low, high = 0.0, 100.0
    while high - low > 1e-4:
        margin, *solution = lmi.p42(forms).solve(forms, s.min_pu_sinr, t := (low + high) / 2)
        if margin >= 0:
            low, (f, b) = t, map(sdp.principal, solution)
        else:
            high = t
    w = b * np.sqrt(P21(PRINTED, s, rho).P)
    worst = dwpt.worst_case(channels, s, forms.relay_basis @ f, w, rho)
    assert min(worst.su_sinr / low, worst.pu_sinr / s.min_pu_sinr) < 0.999


def test_the_printed_rate_has_no_factor_of_a_half():
    """With the ½, a demand of 2.5 is one of 5, and almost no draw could be served."""
    status = dwpt.solve(dwpt.draw_channels(5000), system(min_pu_rate=5)).status
    assert np.mean(status == "outage") == pytest.approx(0.99, abs=0.005)
