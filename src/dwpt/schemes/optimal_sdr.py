"""The `optimal-sdr` scheme: the paper's Algorithm 1, with corrections.

It shares no mathematics with `optimal`, so each of the two is a check on the other.

It maximises the SU's SINR under the PU's demand and the energy budget, with perfect CSI (P1). At a
fixed ρ, `P25` solves the semidefinite relaxation, and `algorithm_1` bisects ρ on that optimum's
slope. So it finds one peak in ρ, which need not be the highest. docs/errata.md has the corrections.

Each draw arrives in the basis of Proposition 1. The variables are whitened and divided by the
budget: F = √P · A T and w = √P · b, where T is `sdp.whitener`, and a = vec(A) by columns.
"""

import functools
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy.special import expit

from dwpt.model.channels import Array, Channels
from dwpt.model.proposal import Proposal, SolverError
from dwpt.model.system import Constants, System, constants
from dwpt.schemes.sdr import sdp
from dwpt.schemes.sdr.each_draw import OneDesign, in_span
from dwpt.schemes.sdr.sdp import embed, outer

LOGIT_RANGE = (-32.0, 16.0)
NO_INTERIOR = 1e-6  # with less relative slack in (24) than this, P2.5 has no usable interior
INACCURATE = 1e-4  # a value this far below its neighbour's is the solver's error
RECOVERY_TOLERANCE = 1e-3  # bit/s/Hz by which the rank-one design may differ from P2.5's value


@dataclass(frozen=True)
class Matrices:
    """P2.1 at one ρ: (17)-(22), and in `*_1` their slopes in ρ, (33)-(37)."""

    rho: float
    budget: float  # (3), mW
    T: Array
    B: Array
    C: Array
    D: Array
    H_p: Array
    H_s: Array
    B_1: Array
    D_1: Array
    E_1: Array


def matrices(channels: Channels, c: Constants, rho: float) -> Matrices:
    """Build P2.1, with B and H_s in units of σ_s², and C, D and H_p in units of σ_p². E is I."""
    g, h_p, h_s = channels.g, channels.h_p, channels.h_s
    received = np.linalg.norm([g, h_p, h_s], axis=1) ** 2 @ [c.p_pt, c.p_pr, c.p_sr]
    budget = c.harvester.efficiency * (1 - rho) * (received + c.noise_antenna)
    T = sdp.whitener(channels, c, rho)
    from_pt, from_pr, from_sr = (
        power * outer(T @ h).T for power, h in ((c.p_pt, g), (c.p_pr, h_p), (c.p_sr, h_s))
    )
    white = (T @ T).T
    H_p, H_s = budget / c.noise_pr * outer(h_p[:2]), budget / c.noise_sr * outer(h_s[:2])
    B_1 = np.kron(c.noise_antenna * white + from_pt + from_pr, H_s)
    D_1 = np.kron(c.noise_antenna * white + from_sr, H_p)
    E_1 = np.kron(c.noise_antenna * white + from_pt + from_pr + from_sr, np.eye(len(H_p)))
    B = rho * B_1 + c.noise_circuit * np.kron(white, H_s)
    D = rho * D_1 + c.noise_circuit * np.kron(white, H_p)
    return Matrices(rho, budget, T, B, rho * np.kron(from_pt, H_p), D, H_p, H_s, B_1, D_1, E_1)


def _form(matrix: Array, a: Array) -> float:
    return float(np.vdot(a, matrix @ a).real)


def feasibility(m: Matrices) -> tuple[float, float, Array]:
    """(24): the largest PU SINR, a number with the sign of its slope in ρ, and the unit a."""
    a = np.linalg.solve(m.D + np.eye(len(m.D)), sdp.principal(m.C))  # C has rank one
    if not a.any():
        return 0.0, 0.0, a
    a /= np.linalg.norm(a)
    load = _form(m.D, a) + 1
    load_slope = _form(m.D_1 + m.E_1, a) + 1 / (1 - m.rho)
    return _form(m.C, a) / load, 1 / m.rho - load_slope / load, a


@dataclass(frozen=True)
class RelaxedSolution:
    """A solution of P2.5: h(ρ), its slope, and the matrices Ā and B̄."""

    value: float
    slope: float
    A: Array
    B: Array


def _balancer(load: Array) -> Array:
    """(I + load)^(−1/2), for a positive semidefinite load."""
    values, vectors = np.linalg.eigh(load)
    return (vectors / np.sqrt(1 + values.clip(0))) @ vectors.conj().T


class P25:
    """P2.5 with every matrix a parameter, so that cvxpy compiles it once.

    At high power, B, D and H_p reach 1e5, and would magnify the solver's tolerance on Ā ⪰ 0 into
    a false solution. So the variables are balanced: a = S_a a′ and b = S_b b′, which leaves every
    matrix of the constraints near 1 or below.
    """

    def __init__(self, a_size: int, b_size: int) -> None:
        self.A = cp.Variable((2 * a_size, 2 * a_size), PSD=True)
        self.B = cp.Variable((2 * b_size, 2 * b_size), PSD=True)
        self.q = cp.Variable(nonneg=True)
        self.of_A = B_rho, pu_relay, relay_power = [cp.Parameter(self.A.shape) for _ in range(3)]
        self.of_B = H_s, pu_beam, beam_power = [cp.Parameter(self.B.shape) for _ in range(3)]

        def trace(left: cp.Expression, right: cp.Expression) -> cp.Expression:
            return cp.sum(cp.multiply(left, right))

        self.constraints = [
            trace(B_rho, self.A) + self.q == 1,
            trace(pu_relay, self.A) - trace(pu_beam, self.B) >= self.q,
            trace(relay_power, self.A) + trace(beam_power, self.B) <= self.q,
        ]
        self.problem = cp.Problem(cp.Maximize(trace(H_s, self.B)), self.constraints)

    def solve(self, m: Matrices, target: float) -> RelaxedSolution:
        """Solve at one ρ. The slope is (32), with E_ρ1 in its right place."""
        S_a, S_b = _balancer(m.B + m.D), _balancer(m.H_p)
        gain = float(np.trace(S_b @ m.H_s @ S_b).real)
        for parameters, S, forms in (
            (self.of_A, S_a, (m.B, m.C / target - m.D, np.eye(len(S_a)))),
            (self.of_B, S_b, (m.H_s / gain, m.H_p, np.eye(len(S_b)))),
        ):
            for parameter, form in zip(parameters, forms, strict=True):
                parameter.value = embed(S @ form @ S)
        sdp.run(self.problem)
        A, B = S_a @ sdp.unembed(self.A.value) @ S_a, S_b @ sdp.unembed(self.B.value) @ S_b
        if not (q := float(self.q.value)) > 0:
            raise SolverError(
                "the solution of the relaxation P2.5 has q = 0, so it gives no design"
            )
        theta_1, theta_2, theta_3 = (float(each.dual_value) for each in self.constraints)
        Q_1 = -theta_1 * m.B_1 + theta_2 * (m.C / (m.rho * target) - m.D_1) - theta_3 * m.E_1
        slope = np.trace(Q_1 @ A).real - theta_3 * q / (1 - m.rho)
        return RelaxedSolution(gain * self.problem.value, gain * slope, A / q, B / q)


p25 = functools.cache(P25)


def _rank_one(m: Matrices, solution: RelaxedSolution, target: float) -> tuple[Array, Array]:
    """a and b from the top eigenvectors, with the powers that make both constraints exactly tight.

    Raises `SolverError` if they do not reach the value that the solver reported.
    """
    a, b = (sdp.principal(X) for X in (solution.A, solution.B))
    a, b = a / np.linalg.norm(a), b / np.linalg.norm(b)
    surplus, leak = _form(m.C, a) / target - _form(m.D, a), _form(m.H_p, b)
    if not surplus > 1:
        raise SolverError("the rank-one design of P2.5 misses the PU's demand")
    a, b = a * np.sqrt((1 + leak) / (surplus + leak)), b * np.sqrt((surplus - 1) / (surplus + leak))
    reached = _form(m.H_s, b) / (_form(m.B, a) + 1)
    if abs(np.log2((1 + reached) / (1 + solution.value))) > RECOVERY_TOLERANCE:
        raise SolverError(
            f"the relaxation P2.5 has the SINR {solution.value:g}, but the design that was "
            f"recovered from it has {reached:g}"
        )
    return a, b


def _expand(m: Matrices, a: Array, b: Array) -> OneDesign:
    size, rows = len(m.T), len(m.H_p)
    F, w = np.zeros((size, size), complex), np.zeros(size, complex)
    F[:rows], w[:rows] = a.reshape(rows, size, order="F") @ m.T, b
    return np.sqrt(m.budget) * F, np.sqrt(m.budget) * w, m.rho


def algorithm_1(channels: Channels, c: Constants, rho_tolerance: float) -> OneDesign:
    """Bisect logit ρ on the slope of h; where ρ is infeasible, on the slope of (24)."""
    target, is_fixed = c.min_pu_sinr, c.fixed_rho >= 0
    if target == 0:
        m = matrices(channels, c, c.fixed_rho if is_fixed else 0.0)
        return _expand(m, np.zeros(len(m.C)), np.linalg.eigh(m.H_s)[1][:, -1])

    if c.fixed_rho in (0, 1):  # no signal, or no energy
        return None
    low, high = LOGIT_RANGE
    last: tuple[Matrices, RelaxedSolution] | None = None
    ends: dict[bool, tuple[Matrices, RelaxedSolution]] = {}  # of the bracket, by their slope's sign
    barely: OneDesign = None
    # Until a feasible ρ turns up, go on to the maximum of (24): only that can declare outage.
    while high - low > (rho_tolerance if last else 1e-7):
        middle = (low + high) / 2
        m = matrices(channels, c, c.fixed_rho if is_fixed else float(expit(middle)))
        reachable, slope, a = feasibility(m)
        if reachable > target * (1 + NO_INTERIOR) and m.H_s.any():
            solution = p25(len(m.C), len(m.H_p)).solve(m, target)
            slope = solution.slope
            last = ends[slope >= 0] = m, solution
        elif reachable >= target:
            barely = _expand(m, a, np.zeros(len(m.H_p)))
        if is_fixed:
            break
        low, high = (middle, high) if slope >= 0 else (low, middle)
    if last is None:
        return barely
    for end in ends.values():  # at a very high SINR, a single SDP can stop well short
        last = end if end[1].value > last[1].value * (1 + INACCURATE) else last
    return _expand(last[0], *_rank_one(*last, target))


def design(channels: Channels, system: System, rho_tolerance: float = 1e-3) -> Proposal:
    """The design of Algorithm 1 for each draw, which is NaN for an outage or a failure."""
    c = constants(system)
    return in_span(lambda draw: algorithm_1(draw, c, rho_tolerance), channels)
