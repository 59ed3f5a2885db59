"""The checker, which verifies certificates of worst cases and of upper bounds.

It uses only NumPy. It shares no code with the solvers, the evaluator, or the code that finds
certificates, so a mistake there cannot make it accept a false claim.

Each test takes one draw's `links` (g, h̃_p, h̃_s), the parameters `p`, a claim and a certificate,
and returns whether the certificate proves the claim, up to rounding. docs/proofs.md derives the
tests. `p` is what `linear` makes of the parameters. K = √ρ F, and powers are in mW.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.linalg import norm

MAX_DEPTH = 50
PROTOCOL = "power_splitting"  # the only one that these tests are valid for


def linear(parameters: dict[str, Any]) -> Any:
    """The parameters as the user gave them, and beside each in dBm its value in mW."""
    p = {k.replace("_dbm", "_mw"): 10 ** (v / 10) for k, v in parameters.items() if "_dbm" in k}
    if not parameters["destination_aided"]:
        p |= {"p_pr_mw": 0.0, "p_sr_mw": 0.0}
    p["min_pu_sinr"] = np.expm1(parameters["min_pu_rate"] * np.log(2))
    if parameters["harvester"] == "table":
        p["table"] = np.transpose(parameters["harvester_table"])
    return SimpleNamespace(**parameters, **p)


def _harvest(p: Any, power: Any) -> Any:
    """The harvester's output for an input power, both in mW."""
    if p.harvester == "table":  # the most that the curve gives, here or at any row below
        inputs, outputs = p.table
        below = np.maximum.accumulate(np.r_[0, outputs])[np.searchsorted(inputs, power, "right")]
        return np.maximum(np.interp(power, inputs, outputs, left=0.0), below)
    if p.harvester == "logistic":
        a, b = p.harvester_steepness_per_mw, p.harvester_midpoint_mw
        return (
            -p.harvester_saturation_mw
            * np.expm1(-a * power)
            * np.exp(-np.logaddexp(0, a * (b - power)))
        )
    return p.efficiency * power


def achieved(links: Any, p: Any, U: Any, A: Any, b: Any, rho: Any) -> dict[str, Any]:
    """(3), (6), (9) and (10), with no CSI error, for many designs F = U A Uᴴ and w = U b.

    `links` is (3, draws, M), U is (draws, M, k), and each value returned is (draws,).
    """
    U_H, H = U.conj().swapaxes(1, 2), np.moveaxis(links, 0, 2)  # its columns are g, h_p and h_s
    sent = np.array([p.p_pt_mw, p.p_pr_mw, p.p_sr_mw])
    relay_noise = rho * p.noise_antenna_mw + p.noise_circuit_mw
    UA, rows = U @ A, H.conj().swapaxes(1, 2)
    F_H, w = UA @ (U_H @ H), U @ b[:, :, None]
    # What the receiver of link i hears: of the signal on link j, of the relay's noise, and of w.
    heard = rho[:, None, None] * sent * abs(rows @ F_H) ** 2
    noise = relay_noise[:, None] * norm(rows @ UA @ U_H, axis=2) ** 2
    beam = abs(rows @ w)[:, :, 0] ** 2
    size = np.einsum("dij,dji->d", UA.conj().swapaxes(1, 2) @ UA, U_H @ U).real  # ‖F‖²
    relay = rho * (norm(F_H, axis=1) ** 2 @ sent) + relay_noise * size
    received = norm(H, axis=1) ** 2 @ sent + p.noise_antenna_mw
    return {
        "pu_sinr": heard[:, 1, 0] / (heard[:, 1, 2] + noise[:, 1] + beam[:, 1] + p.noise_pr_mw),
        "su_sinr": beam[:, 2] / (heard[:, 2, 0] + heard[:, 2, 1] + noise[:, 2] + p.noise_sr_mw),
        "rho": rho,
        "relay_power": relay,
        "spent_power": relay + norm(w, axis=(1, 2)) ** 2,
        "harvested_power": _harvest(p, (1 - rho) * received),
    }


def in_basis(links: Any, U: Any) -> Any:
    """The links' coordinates, or None unless U (M, k) is orthonormal and holds them."""
    inside = links @ U.conj()
    holds = (norm(inside @ U.T - links, axis=1) <= 1e-12 * norm(links, axis=1)).all()
    return inside if holds and norm(U.conj().T @ U - np.eye(U.shape[1])) < 1e-12 else None


def _least_on_ball(A: Any, b: Any, mu: Any) -> Any:
    """The S-lemma: xᴴAx + 2 Re xᴴb ≥ −μ − bᴴ(A + μI)⁻¹b on ‖x‖ ≤ 1, if μ ≥ 0 and A + μI ≻ 0."""
    try:
        root = np.linalg.cholesky(A + mu[:, None, None] * np.eye(A.shape[-1]))
    except np.linalg.LinAlgError:
        return np.full(len(mu), -np.inf)
    return np.where(
        mu >= 0, -mu - norm(np.linalg.solve(root, b[..., None]), axis=(1, 2)) ** 2, -np.inf
    )


def _covers_disc(squares: Any) -> bool:
    """Whether squares (depth, i, j) of the quadtree on [−1, 1]² cover the unit disc."""
    given, waiting = set(map(tuple, squares.tolist())), [(0, 0, 0)]
    while waiting:
        depth, i, j = square = waiting.pop()
        side = 2.0**-depth
        x, y = (max(abs((2 * index + 1) * side - 1) - side, 0) for index in (i, j))
        if square not in given and x**2 + y**2 <= 1:
            if depth == MAX_DEPTH:
                return False
            waiting += [(depth + 1, 2 * i + a, 2 * j + b) for a in (0, 1) for b in (0, 1)]
    return True


def sinr_at_least(links: Any, p: Any, design: Any, of_pu: bool, gamma: float, leaves: Any) -> bool:
    """Claim: at every error, the PU's or the SU's SINR is at least γ.

    `design` is (F, w, ρ). `leaves` has a row (depth, i, j, τ, μ) for each square of the residual r.
    """
    if gamma <= 0 or p.protocol != PROTOCOL:
        return gamma <= 0
    (g, h_p, h_s), (F, w, rho), (depth, i, j, tau, mu) = links, design, leaves.T
    K, stream = np.sqrt(rho) * F, np.sqrt(rho * p.p_pt_mw) * F @ g
    of_pr = (h_p, p.eps_p, p.p_pr_mw, p.noise_pr_mw)
    of_sr = (h_s, p.eps_s, p.p_sr_mw, p.noise_sr_mw)
    h, eps, power, noise = of_pr if of_pu else of_sr
    other, other_eps, other_power, _ = of_sr if of_pu else of_pr
    wanted, unwanted = (stream, w) if of_pu else (w, stream)
    L, X = np.sqrt(power) * K, np.sqrt(other_power) * K
    R = eps * (norm(L @ h) + norm(h.conj() @ L) + eps * norm(L))  # |r| ≤ R
    s = R * 2.0**-depth  # each square's half-side
    r0 = (2 * i + 1) * s - R + 1j * ((2 * j + 1) * s - R)  # and its centre

    # A₀ = Σ weight · v vᴴ, over the columns v of V.
    V = np.column_stack([wanted, unwanted, X @ other, F, X])
    relay_noise, ones = rho * p.noise_antenna_mw + p.noise_circuit_mw, np.ones((len(tau), len(h)))
    weights = np.column_stack(
        [
            ones[:, 0] / gamma,
            -ones[:, 0],
            -(1 + 1 / tau),
            -relay_noise * ones,
            -(1 + tau[:, None]) * other_eps**2 * ones,
        ]
    )
    heard = V.conj().T @ h
    tangent = r0.conj()[:, None, None] * L + r0[:, None, None] * L.conj().T
    A = (V * weights[:, None, :]) @ V.conj().T - tangent
    A_h = (weights * heard) @ V.T - tangent @ h
    c = weights @ abs(heard) ** 2 + abs(r0) ** 2 - 2 * s**2 - noise
    holds = (tau > 0) & (c + _least_on_ball(eps**2 * A, eps * A_h, mu) >= 0)
    return bool(holds.all()) and _covers_disc(leaves[:, :3])


def margin_at_least(links: Any, p: Any, design: Any, least: float, chunks: Any) -> bool:
    """Claim: at every error, harvested minus spent power is at least `least`.

    `chunks` has a row (x₁, x₂, α, μ_p, μ_s) for each range of x = P_PR‖h_p‖² + P_SR‖h_s‖².
    """
    (g, h_p, h_s), (F, w, rho), (x1, x2, alpha, *mus) = links, design, chunks.T
    K, from_pt = np.sqrt(rho) * F, p.p_pt_mw * norm(g) ** 2 + p.noise_antenna_mw
    # On each chunk: the least of (harvested − αx), minus the power that no error changes.
    bound = np.minimum(*(_harvest(p, (1 - rho) * (from_pt + x)) - alpha * x for x in (x1, x2)))
    if p.harvester == "logistic":  # between the ends, it sags by at most max|f″| (x₂ − x₁)² / 8
        a, b = p.harvester_steepness_per_mw, p.harvester_midpoint_mw
        low, high = (a * ((1 - rho) * (from_pt + x) - b) for x in (x1, x2))
        bend = np.minimum(np.exp(-abs(np.clip(0, low, high))), 108**-0.5)  # of the plain sigmoid
        bound -= p.harvester_saturation_mw * (1 + np.exp(-a * b)) * bend * (high - low) ** 2 / 8
    bound -= p.p_pt_mw * norm(K @ g) ** 2 + norm(w) ** 2
    bound -= (rho * p.noise_antenna_mw + p.noise_circuit_mw) * norm(F) ** 2

    # What remains is αx minus the power spent on the energy signals: P hᴴAh for each destination.
    A = alpha[:, None, None] * np.eye(len(g)) - K.conj().T @ K
    lowest = highest = 0.0  # of x, whose whole range the chunks must cover
    for h, eps, power, mu in zip(
        (h_p, h_s), (p.eps_p, p.eps_s), (p.p_pr_mw, p.p_sr_mw), mus, strict=True
    ):
        nominal = alpha * norm(h) ** 2 - norm(K @ h) ** 2
        bound += power * (nominal + _least_on_ball(eps**2 * A, eps * A @ h, mu))
        lowest += power * max(norm(h) - eps, 0) ** 2
        highest += power * (norm(h) + eps) ** 2
    covered = len(x1) and x1[0] <= lowest and (x1[1:] <= x2[:-1]).all() and x2[-1] >= highest
    supported = p.harvester != "table" and p.protocol == PROTOCOL
    return bool(covered and supported and (bound >= least).all())


def _outweighs(costs: list[Any], gains: Any) -> bool:
    """Whether Σ‖cost · x‖² ≥ ‖gains · x‖² for all x, at each step. Each is (steps, rows, size)."""
    root: Any = np.linalg.qr(np.concatenate(costs, axis=1), mode="r")
    ratio = np.linalg.solve(root.swapaxes(1, 2), gains.swapaxes(1, 2))
    return bool(np.isfinite(ratio).all() and (norm(ratio, 2, axis=(1, 2)) <= 1).all())


def no_design_reaches(links: Any, p: Any, t: float, errors: Any, rho: Any, weights: Any) -> bool:
    """Claim: no design meets both constraints at every error with an SU SINR of t. t = 0 is outage.

    `errors` (count, 2, M) are pairs (Δh_p, Δh_s). Step k excludes every split from rho[k + 1] to
    rho[k], with `weights[k]` (3, count) on the PU's, the SU's and the energy's constraint at each.
    """
    top, bottom = (1, 0) if p.fixed_rho is None else (p.fixed_rho, p.fixed_rho)
    in_balls = (norm(errors, axis=2) <= np.array([p.eps_p, p.eps_s]) * (1 + 1e-12)).all()
    spans = len(rho) == len(weights) + 1 > 1 and rho[0] >= top and rho[-1] <= bottom
    signs = (weights >= 0).all() and (rho >= 0).all() and t >= 0
    if not (in_balls and spans and signs and p.protocol == PROTOCOL):
        return False
    # Outside the span of the channels, a design only spends more and adds noise.
    vectors = np.vstack([links, *errors])
    units = vectors / np.maximum(norm(vectors, axis=1, keepdims=True), 1e-300)
    size = max(1, np.linalg.matrix_rank(units))
    inside = vectors @ np.linalg.svd(units, full_matrices=False)[2][:size].conj().T
    (g, known_p, known_s), shifts = inside[:3], inside[3:].reshape(-1, 2, size)
    g, h_p, h_s = np.tile(g, (len(errors), 1)), known_p + shifts[:, 0], known_s + shifts[:, 1]
    a_pt, a_pr, a_sr = np.sqrt([p.p_pt_mw, p.p_pr_mw, p.p_sr_mw])

    def through(left: Any, right: Any) -> Any:  # leftᴴ K right, as a row for vec K, at each error
        return (left.conj()[..., :, None] * right[..., None, :]).reshape(-1, size**2)

    def weighted(weight: Any, *rows: Any) -> Any:  # (steps, count) on rows (count, size)
        return np.concatenate([np.sqrt(weight)[:, :, None] * each for each in rows], axis=1)

    # The costs of the form in docs/proofs.md: power spent, then interference at PR, then at SR.
    lam, eta, nu = weights.swapaxes(0, 1)
    n = (p.noise_antenna_mw + p.noise_circuit_mw / np.maximum(rho[:-1], 1e-200))[:, None]
    gamma, axes = p.min_pu_sinr, [np.tile(axis, (len(errors), 1)) for axis in np.eye(size)]
    residual_p = a_pr * (through(h_p, h_p) - through(known_p, known_p))
    residual_s = a_sr * (through(h_s, h_s) - through(known_s, known_s))
    in_K = [
        weighted(nu, *(through(e, h) for e in axes for h in (a_pt * g, a_pr * h_p, a_sr * h_s))),
        np.sqrt(n * nu.sum(axis=1, keepdims=True))[:, :, None] * np.eye(size**2),
        weighted(lam * gamma, residual_p, through(h_p, a_sr * h_s)),
        weighted(lam * gamma * n, *(through(h_p, e) for e in axes)),
        weighted(eta * t, residual_s, through(h_s, a_pr * h_p), through(h_s, a_pt * g)),
        weighted(eta * t * n, *(through(h_s, e) for e in axes)),
    ]
    in_w = [weighted(nu, *axes), weighted(lam * gamma, h_p.conj())]

    # If they outweigh the signals, a design spends `needed`, which a step's least ρ cannot harvest.
    received = sum(norm(h, axis=1) ** 2 for h in (a_pt * g, a_pr * h_p, a_sr * h_s))
    harvested = nu * _harvest(p, (1 - rho[1:, None]) * (received + p.noise_antenna_mw))
    needed = gamma * p.noise_pr_mw * lam + t * p.noise_sr_mw * eta
    return bool(
        (nu.sum(axis=1) > 0).all()
        and (harvested.sum(axis=1) < needed.sum(axis=1)).all()
        and _outweighs(in_K, weighted(lam, through(h_p, a_pt * g)))
        and _outweighs(in_w, weighted(eta, h_s.conj()))
    )
