"""Build the three linear matrix inequalities (LMIs) of the paper's P4.2, with corrections.

The LMIs come from the S-procedure, applied to the real and imaginary parts of the channel errors.

With ξ = (Re Δp, Im Δp, Re Δs, Im Δs, 1), each error divided by its radius, every term of the
constraints is |ξᵀ T f|² for a matrix T and the design f, once products of two errors are dropped
as in (89). That is linear in f fᴴ. The design is whitened and divided by the budget, as in
`optimal_sdr`.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy.linalg import null_space

from dwpt.model.channels import Array, Channels
from dwpt.model.system import Constants
from dwpt.schemes.sdr import sdp


@dataclass(frozen=True)
class Forms:
    """P4.2 at one ρ. A form (errors², variable²) maps the embedded F̃ or W̃ to a matrix in ξ.

    F = `relay_basis` @ f, with shape (k, k, n) @ (n,).
    """

    relay_basis: Array
    pu_signal: Array
    pu_impairment: Array
    pu_leak: Array
    su_signal: Array
    su_impairment: Array
    relay_power: Array
    harvested: Array  # a constant matrix in ξ


def _form(terms: Iterable[Array]) -> Array:
    """The linear map from x xᵀ, x = (Re f, Im f), to the matrix of Σ |ξᵀ T f|² in ξ."""
    parts = [
        part for T in terms for part in (np.hstack([T.real, -T.imag]), np.hstack([T.imag, T.real]))
    ]
    rows, columns = parts[0].shape
    return np.einsum("tia,tjb->ijab", parts, parts, optimize=True).reshape(rows**2, columns**2)


def forms(channels: Channels, c: Constants, rho: float) -> Forms:
    """Build (87)-(108), with each receiver's terms in units of its noise."""
    size = channels.antennas
    nothing, error = np.zeros((2 * size, size)), np.vstack([np.eye(size), 1j * np.eye(size)])
    # The true channels are ξᵀ times these.
    g = np.vstack([nothing, nothing, channels.g])
    h_p = np.vstack([c.eps_p * error, nothing, channels.h_p])
    h_s = np.vstack([nothing, c.eps_s * error, channels.h_s])
    arriving = [np.sqrt(P) * h for P, h in ((c.p_pt, g), (c.p_pr, h_p), (c.p_sr, h_s))]
    corner = np.diag(np.arange(len(g)) == len(g) - 1).astype(float)
    received = sum((h @ h.conj().T).real for h in arriving) + c.noise_antenna * corner
    budget = c.harvester.efficiency * (1 - rho) * received[-1, -1]  # (3)

    # Null h̃_pᴴ F h̃_s and h̃_sᴴ F h̃_p, in place of (97) and (88). A silent node needs no null.
    basis = np.eye(size**2).reshape(size, size, -1)
    basis = np.sqrt(budget) * np.einsum("ijn,jk->ikn", basis, sdp.whitener(channels, c, rho))
    nulls = [
        np.einsum("i,ijn,j->n", left[-1].conj(), basis, right[-1])
        for left, right in ((h_p, arriving[2]), (h_s, arriving[1]))
    ]
    if nulls := [row / np.linalg.norm(row) for row in nulls if row.any()]:
        basis = basis @ null_space(np.array(nulls))

    def through(left: Array, right: Array) -> Array:
        """leftᴴ F right to first order in the errors, as a matrix T."""
        T = np.einsum("ei,ijn,j->en", left.conj(), basis, right[-1])
        T[:-1] += np.einsum("i,ijn,ej->en", left[-1].conj(), basis, right[:-1])
        return T

    noise = np.sqrt(rho * c.noise_antenna + c.noise_circuit)
    antennas = [np.outer(corner[-1], axis) for axis in np.eye(size)]
    from_pt, from_pr, from_sr = (np.sqrt(rho) * h for h in arriving)

    def impairments(h: Array, own: Array, other: Array) -> list[Array]:
        residual = through(h, own)
        residual[-1] = 0  # the receiver cancels the estimated part
        return [residual, through(h, other), *(through(h, noise * axis) for axis in antennas)]

    inputs = [from_pt, from_pr, from_sr, *(noise * axis for axis in antennas)]
    return Forms(
        basis,
        pu_signal=_form([through(h_p, from_pt)]) / c.noise_pr,
        pu_impairment=_form(impairments(h_p, from_pr, from_sr)) / c.noise_pr,
        pu_leak=_form([h_p.conj()]) * budget / c.noise_pr,
        su_signal=_form([h_s.conj()]) * budget / c.noise_sr,
        su_impairment=_form([through(h_s, from_pt), *impairments(h_s, from_sr, from_pr)])
        / c.noise_sr,
        relay_power=_form(through(axis, v) for axis in antennas for v in inputs) / budget,
        harvested=received / received[-1, -1],
    )


class P42:
    """P4.2 with every matrix a parameter, so that cvxpy compiles it once.

    It maximises a margin on all three LMIs, (112)-(114). That keeps the SDP feasible, which
    Clarabel handles far better than a bare feasibility problem. P4.2 holds if the margin is ≥ 0.
    """

    def __init__(self, relay_size: int, size: int) -> None:
        self.F = cp.Variable((2 * relay_size, 2 * relay_size), PSD=True)
        self.W = cp.Variable((2 * size, 2 * size), PSD=True)
        self.margin = cp.Variable()
        n = 4 * size + 1
        corner = np.diag(np.arange(n) == n - 1).astype(float)
        balls = [np.diag(np.arange(n) // (2 * size) == ball) - corner for ball in range(2)]
        self.corner = corner
        self.of_F = [cp.Parameter((n * n, self.F.size)) for _ in range(3)]
        self.of_W = [cp.Parameter((n * n, self.W.size)) for _ in range(3)]
        self.constant = [cp.Parameter((n, n)) for _ in range(3)]
        constraints = []
        for of_F, of_W, constant in zip(self.of_F, self.of_W, self.constant, strict=True):
            quadratic = of_F @ cp.vec(self.F, order="C") + of_W @ cp.vec(self.W, order="C")
            multiplier = cp.Variable(2, nonneg=True)
            lmi = cp.reshape(quadratic, (n, n), order="C") + constant - self.margin * corner
            constraints.append(lmi + multiplier[0] * balls[0] + multiplier[1] * balls[1] >> 0)
        self.problem = cp.Problem(cp.Maximize(self.margin), constraints)

    def solve(self, f: Forms, target: float, t: float) -> tuple[float, Array, Array]:
        """The margin, F̃ and W̃, for the PU SINR `target` and the SU SINR t."""
        beam_power = np.outer(self.corner, np.eye(self.W.shape[0]))
        inequalities = [
            (-t * f.su_impairment, f.su_signal, -t * self.corner),
            (f.pu_signal - target * f.pu_impairment, -target * f.pu_leak, -target * self.corner),
            (-f.relay_power, -beam_power, f.harvested),
        ]
        for i, (unit, values) in enumerate(zip((1 + t, 1 + target, 1), inequalities, strict=True)):
            for parameters, value in zip(
                (self.of_F, self.of_W, self.constant), values, strict=True
            ):
                parameters[i].value = value / unit
        sdp.run(self.problem)
        return float(self.margin.value), sdp.unembed(self.F.value), sdp.unembed(self.W.value)


_p42 = functools.cache(P42)


def p42(f: Forms) -> P42:
    """The compiled problem that fits these forms."""
    return _p42(f.relay_basis.shape[2], f.relay_basis.shape[0])
