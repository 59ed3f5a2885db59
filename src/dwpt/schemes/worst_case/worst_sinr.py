"""Find a design's lowest SINR over all CSI errors, with a certificate.

The method is branch and bound on the residual r. docs/proofs.md derives it, with the same symbols.
The receiver's channel is h = h̃ + ε x with ‖x‖ ≤ 1, and the columns of V (k, 3 + k) are u, v, X õ
and the columns of F.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dwpt.cache.jit import START, abs2, entry_point, kernel
from dwpt.model.channels import Array
from dwpt.schemes.worst_case.ball import diagonalise, least_on_ball

WANTED, UNWANTED, CROSS, FIRST_OF_F = range(4)  # the columns of V
DEPTH, ACROSS, UP, TAU, MU = range(5)  # the columns of a square, or of a leaf
MAX_SQUARES = 2**16  # the most work for one SINR; past it the bound is lowered instead
MAX_DEPTH = 40
TRIES = 6  # values of τ for a square, before it is split
TAU_RANGE = 1e12


class Receiver(NamedTuple):
    """What all draws share. Powers are in mW."""

    eps: float
    power: float  # of its own energy signal
    other_eps: float
    other_power: float
    noise: float  # σ²
    noise_antenna: float
    noise_circuit: float
    tolerance: float  # the relative gap to leave
    required: float  # an SINR to prove, if it lies inside that gap


@kernel
def _project(V: Array, h: Array, heard: Array, F_h: Array) -> tuple[float, float]:
    """Fill `heard` with Vᴴh̃ and `F_h` with F h̃. Returns ‖F h̃‖ + ‖Fᴴh̃‖, and ‖F‖_F."""
    k, forward, backward, whole = len(h), 0.0, 0.0, 0.0
    for column in range(FIRST_OF_F + k):
        heard[column] = 0
        for i in range(k):
            heard[column] += V[i, column].conjugate() * h[i]
    for i in range(k):
        F_h[i] = 0
        for j in range(k):
            F_h[i] += V[i, FIRST_OF_F + j] * h[j]
            whole += abs2(V[i, FIRST_OF_F + j])
        forward, backward = forward + abs2(F_h[i]), backward + abs2(heard[FIRST_OF_F + i])
    return math.sqrt(forward) + math.sqrt(backward), math.sqrt(whole)


@kernel
def _form(
    V: Array,
    heard: Array,
    F_h: Array,
    weights: tuple[float, ...],
    pull: complex,
    eps: float,
    A: Array,
    b: Array,
) -> float:
    """Fill A with ε²(A₀ − r̄₀L − r₀Lᴴ), and b with ε(A₀ − r̄₀L − r₀Lᴴ)h̃. Returns h̃ᴴA₀h̃.

    A₀ sums the outer products of V's columns with `weights`, the last for all of F.
    r̄₀L is conj(pull) F.
    """
    k, nominal = len(V), 0.0
    for column in range(FIRST_OF_F + k):
        nominal += weights[min(column, FIRST_OF_F)] * abs2(heard[column])
    for i in range(k):
        entry = -pull.conjugate() * F_h[i] - pull * heard[FIRST_OF_F + i]
        for column in range(FIRST_OF_F + k):
            entry += weights[min(column, FIRST_OF_F)] * V[i, column] * heard[column]
        b[i] = eps * entry
        for j in range(i + 1):
            entry = (
                -pull.conjugate() * V[i, FIRST_OF_F + j] - pull * V[j, FIRST_OF_F + i].conjugate()
            )
            for column in range(FIRST_OF_F + k):
                entry += weights[min(column, FIRST_OF_F)] * V[i, column] * V[j, column].conjugate()
            A[i, j], A[j, i] = eps * eps * entry, eps * eps * entry.conjugate()
    return nominal


@kernel
def _at_error(
    V: Array, heard: Array, F_h: Array, eps: float, x: Array, shifted: Array
) -> tuple[float, complex]:
    """Fill `shifted` with Vᴴh at h = h̃ + εx. Returns ‖Fᴴh‖², and hᴴF h − h̃ᴴF h̃."""
    k, spread, residual = len(V), 0.0, 0j
    for column in range(FIRST_OF_F + k):
        shifted[column] = heard[column]
        for i in range(k):
            shifted[column] += eps * V[i, column].conjugate() * x[i]
    for i in range(k):
        spread += abs2(shifted[FIRST_OF_F + i])
        residual += x[i].conjugate() * F_h[i] + shifted[FIRST_OF_F + i].conjugate() * x[i]
    return spread, eps * residual


@kernel
def _quarter(squares: Array, parent: int, queued: int, tau: float) -> int:
    """Queue the quarters of a square that meet the disc |r| ≤ R. Returns the queue's new length."""
    depth = squares[parent, DEPTH] + 1
    side = 0.5**depth
    for child in range(4):
        across, up = 2 * squares[parent, ACROSS] + child // 2, 2 * squares[parent, UP] + child % 2
        x = max(abs((2 * across + 1) * side - 1) - side, 0.0)
        y = max(abs((2 * up + 1) * side - 1) - side, 0.0)
        if x * x + y * y <= 1:
            squares[queued, DEPTH], squares[queued, TAU] = depth, tau
            squares[queued, ACROSS], squares[queued, UP] = across, up
            queued += 1
    return queued


@entry_point
def prove_sinrs(
    channels: Array,
    columns: Array,
    rho: Array,
    to: Receiver,
    large: Any,
    errors: Array,
    bounds: Array,
    leaves: Array,
) -> int:
    """Fill `errors` (draws, k) with each draw's worst x, and `bounds` (draws,) with its proved γ.

    `channels` (draws, k) holds h̃, and `columns` (draws, k, 3 + k) V. `leaves` (MAX_SQUARES, 5)
    gets the last draw's certificate, whose length is returned.
    """
    k, eps, count = channels.shape[1], to.eps, 0
    squares, values = np.empty((MAX_SQUARES, 4)), np.empty((1, k))[0]
    matrices, vectors = np.empty((2 * k, k), np.complex128), np.empty((5, 3 + k), np.complex128)
    A, eigenvectors = matrices[:k], matrices[k:]
    heard, F_h, b, x, shifted = vectors[0], vectors[1], vectors[2], vectors[3], vectors[4]
    for draw in range(len(rho)):
        V, count, strength = columns[draw], 0, 0.0
        own = math.sqrt(rho[draw] * to.power)  # L = own · F
        unknown = rho[draw] * to.other_power * to.other_eps**2  # b² = unknown · ‖Fᴴh‖²
        relay_noise = rho[draw] * to.noise_antenna + to.noise_circuit
        along, whole = _project(V, channels[draw], heard, F_h)
        R = eps * own * (along + eps * whole)
        for i in range(k):
            strength += abs2(V[i, WANTED])
        gamma = lowest = math.inf
        if not abs2(heard[WANTED]) > eps**2 * strength:  # an error can cancel the signal
            gamma, scale = 0.0, 1 / (eps * strength) if eps * strength > 0 else 0.0
            for i in range(k):
                errors[draw, i] = -scale * V[i, WANTED] * heard[WANTED]

        done, queued = START, START + 1
        squares[0, DEPTH], squares[0, ACROSS], squares[0, UP], squares[0, TAU] = 0.0, 0.0, 0.0, 1.0
        while done < queued and gamma > 0:
            depth, tau = squares[done, DEPTH], squares[done, TAU]
            s = R * 0.5**depth
            r0 = complex(
                (2 * squares[done, ACROSS] + 1) * s - R, (2 * squares[done, UP] + 1) * s - R
            )
            is_small = 2 * s * s <= 0.01 * to.tolerance * to.noise or depth == MAX_DEPTH
            is_divisible = not is_small and queued + 4 <= MAX_SQUARES
            tau_low, tau_high, tries, retreat = 0.0, math.inf, 0, to.tolerance / 100
            while gamma > 0:
                weights = (1 / gamma, -1.0, -1 - 1 / tau, -relay_noise - (1 + tau) * unknown)
                c = (
                    _form(V, heard, F_h, weights, own * r0, eps, A, b)
                    + abs2(r0)
                    - 2 * s * s
                    - to.noise
                )
                diagonalise(A, values, eigenvectors, large)
                least, mu = least_on_ball(values, eigenvectors, b, x, shifted)
                if c + least > 1e-14 * abs(c):  # a leaf; half of that slack goes to μ
                    for column in range(TAU):
                        leaves[count, column] = squares[done, column]
                    leaves[count, TAU], leaves[count, MU] = tau, mu + (c + least) / 2
                    count += 1
                    break

                spread, residual = _at_error(V, heard, F_h, eps, x, shifted)
                r, signal = own * residual, abs2(shifted[WANTED])
                cross_a, cross_b = math.sqrt(abs2(shifted[CROSS])), math.sqrt(unknown * spread)
                rest = (
                    (cross_a + cross_b) ** 2
                    + abs2(shifted[UNWANTED])
                    + relay_noise * spread
                    + to.noise
                )
                sinr = signal / (abs2(r) + rest)
                aim = sinr * (1 - to.tolerance)
                if sinr < lowest:
                    tries -= sinr < lowest * (1 - to.tolerance)
                    gamma = min(gamma, to.required if aim < to.required < sinr else aim)
                    lowest, tau_low, tau_high = sinr, 0.0, math.inf
                    for i in range(k):
                        errors[draw, i] = x[i]
                gamma = math.nan if math.isnan(sinr + c + least) else gamma

                # If the form is negative at this x even with its best τ, then no τ can pass.
                is_hopeless = signal / gamma <= rest + abs2(r) - abs2(r - r0) + 2 * s * s
                best = (
                    min(max(cross_a / cross_b, 1 / TAU_RANGE), TAU_RANGE)
                    if cross_b > 0
                    else TAU_RANGE
                )
                tau_low, tau_high = (tau, tau_high) if best > tau else (tau_low, tau)
                tau = math.sqrt(tau_low * tau_high) if 0 < tau_low * tau_high < math.inf else best
                tries += 1
                if is_divisible and (is_hopeless or tries >= TRIES):
                    queued = _quarter(squares, done, queued, tau)
                    break
                if not is_divisible and (is_hopeless or tries >= 8 * TRIES):  # settle for less
                    gamma, retreat = gamma * max(1 - retreat, 0.0), 2 * retreat
            done += 1
        bounds[draw] = gamma
    return count
