"""Two independent checks of a robust design: a search for its worst case, and an upper bound."""

import cvxpy as cp
import numpy as np
from scipy.optimize import minimize
from support import gaussian

import dwpt
from dwpt.model.factored import span
from dwpt.schemes.sdr import sdp


def quantities(channels, s, design, errors):
    """PU SINR, SU SINR and energy margin at unit errors (count, 2, M): shape (3, count)."""
    many = channels[np.zeros(len(errors), int)]
    e = dwpt.evaluate(many, s, *design, s.eps_p * errors[:, 0], s.eps_s * errors[:, 1])
    return np.array([e.pu_sinr, e.su_sinr, e.harvested_power - e.spent_power])


def sampled_errors(count, M, seed=0):
    """Points of both unit balls, most of them on the spheres."""
    rng = np.random.default_rng(seed)
    errors = gaussian(rng, count, 2, M)
    errors /= np.linalg.norm(errors, axis=2, keepdims=True)
    return errors * np.minimum(1, 5 * rng.random((count, 2, 1)))


def attack(channels, s, design, samples=4000, polished=4):
    """The lowest `quantities`: dense sampling of both balls in all M dimensions, then SLSQP."""
    M = channels.antennas
    errors = sampled_errors(samples, M)
    values = quantities(channels, s, design, errors)
    lowest = values.min(axis=1)

    def inside(x):
        points = x.view(complex).reshape(-1, 2, M)
        return points / np.maximum(1, np.linalg.norm(points, axis=2, keepdims=True))

    balls = {"type": "ineq", "fun": lambda x: 1 - (x.reshape(2, -1) ** 2).sum(axis=1)}
    steps = 1e-6 * np.vstack([np.zeros(4 * M), np.eye(4 * M), -np.eye(4 * M)])
    for kind in range(3):
        spread = values[kind].std() + 1e-300

        def objective(x, kind=kind, spread=spread):
            points = (x + steps).view(complex).reshape(-1, 2, M)
            f = (quantities(channels, s, design, points)[kind] - values[kind].min()) / spread
            return f[0], (f[1 : 4 * M + 1] - f[4 * M + 1 :]) / 2e-6

        for start in errors[np.argsort(values[kind])[:polished]]:
            x = start.ravel().view(float)
            x = minimize(objective, x, jac=True, method="SLSQP", constraints=balls, tol=1e-9).x
            lowest[kind] = min(lowest[kind], quantities(channels, s, design, inside(x))[kind, 0])
    return lowest


def assert_holds(channels, s, result):
    """A served draw's constraints and rate stand against the attack."""
    pu_sinr, su_sinr, margin = attack(channels, s, (result.F, result.w, result.rho))
    assert pu_sinr >= s.min_pu_sinr * (1 - 1e-4)
    assert margin >= -1e-4 * result.harvested_power
    assert np.log2(1 + su_sinr) >= result.su_rate - 0.002


def relaxation_excludes(channels, s, rho, rate, rounds=25):
    """Whether the SDR of P4 on finitely many errors shows that no design at ρ reaches `rate`.

    Any set of errors relaxes P4, so True is an upper bound. The set grows by the worst errors of
    the relaxation's own solution.
    """
    channels = dwpt.Channels(*span(channels)[1][0, ::-1])
    g, t, noise = channels.g, 2**rate - 1, rho * s.noise_antenna_mw + s.noise_circuit_mw
    F, W, margin = cp.Variable((18, 18), PSD=True), cp.Variable((6, 6), PSD=True), cp.Variable()
    T = sdp.whitener(channels, dwpt.model.system.constants(s), rho)

    def power(rows, X):
        return cp.sum(cp.multiply(sdp.embed(sum(np.outer(r.conj(), r) for r in rows)), X))

    def row(left, right):
        return np.outer(left.conj(), T @ right).ravel()

    def constraint(kind, errors):
        h_p, h_s = channels.h_p + errors[0], channels.h_s + errors[1]
        pt, pr, sr = (np.sqrt(rho * p) for p in (s.p_pt_mw, s.p_pr_mw, s.p_sr_mw))
        white = list(np.sqrt(noise) * np.eye(3))
        if kind == "energy":
            rows = [row(e, v) for e in np.eye(3) for v in [pt * g, pr * h_p, sr * h_s, *white]]
            harvested = dwpt.evaluate(channels, s, 0 * T, 0 * g, rho, *errors).harvested_power
            return 1 - (power(rows, F) + cp.trace(W)) / harvested >= margin
        if kind == "pu":
            residual = pr * (row(h_p, h_p) - row(channels.h_p, channels.h_p))
            rows = [residual, *(row(h_p, v) for v in [sr * h_s, *white])]
            load = power(rows, F) + power([h_p.conj()], W) + s.noise_pr_mw
            return power([row(h_p, pt * g)], F) / s.min_pu_sinr - load >= margin
        residual = sr * (row(h_s, h_s) - row(channels.h_s, channels.h_s))
        rows = [residual, *(row(h_s, v) for v in [pt * g, pr * h_p, *white])]
        return power([h_s.conj()], W) / t - power(rows, F) - s.noise_sr_mw >= margin

    kinds = ("pu", "su", "energy")
    constraints = [constraint(kind, np.zeros((2, 3))) for kind in kinds]
    for _ in range(rounds):
        sdp.run(cp.Problem(cp.Maximize(margin), constraints))
        if margin.value < -1e-6:
            return True
        f, w = (sdp.principal(sdp.unembed(X.value)) for X in (F, W))
        worst = dwpt.worst_case(channels, s, f.reshape(3, 3) @ T, w, rho)
        constraints += [constraint(kind, getattr(worst, f"{kind}_errors")) for kind in kinds]
    return False
