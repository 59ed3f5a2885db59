"""One step of sequential quadratic programming on the scenario problem.

The variables are x = (Re z₀, Im z₀, …, Re z₁₁, Im z₁₁, logit ρ). Each scenario is a constraint on
the log of its `ratio`. The step raises the lowest SU SINR or, while w = 0, the lowest PU SINR.
"""

import math

import numpy as np

from dwpt.model.arrays import abs2
from dwpt.model.channels import Array
from dwpt.model.error_search import ENERGY, PU, SU
from dwpt.model.jit import harvest_slopes, kernel, leaf
from dwpt.model.system import Constants
from dwpt.schemes.exchange.dense import (
    cholesky,
    dot,
    nonnegative_minimum,
    solve_lower,
    solve_upper,
)
from dwpt.schemes.exchange.scenarios import (
    CAPACITY,
    RELAY,
    SIZE,
    UNUSED,
    Scenarios,
    apply,
    budget,
    layout,
    ratio,
    relay_noise,
)

LOGIT = 2 * SIZE  # where logit ρ stands in x
VARIABLES = LOGIT + 1
OBJECTIVE_CURVATURE = 0.1  # a proximal term, which frees the dual of its one equality
TIGHTEST_SHARE = 0.2  # of its kind's curvature, the least that the tightest scenario gives


@leaf
def _gradients(
    pool: Scenarios,
    s: int,
    z: Array,
    rho: float,
    c: Constants,
    of_ratio: Array,
    of_load: Array,
    of_noise: Array,
) -> float:
    """Fill the gradients of log ratio and of log D, where D is the ratio's denominator; return D.

    `of_noise` gets the derivative of ∇D in logit ρ, over D, with 1/ρ's curvature taken in ρ.
    """
    kind = pool.kind[s]
    noisy, _, total = layout(kind)
    noise, noise_slope = relay_noise(rho, c), -c.noise_circuit * (1 - rho) / rho
    load = 0.0 if kind == ENERGY else c.noise_pr if kind == PU else c.noise_sr
    for i in range(VARIABLES):
        of_load[i] = of_noise[i] = 0.0
    amplified = 0.0
    for r in range(total):
        row, gradient = pool.rows[s, r], of_noise if r < noisy else of_load
        amplitude = apply(row, z)
        if r < noisy:
            amplified += abs2(amplitude)
        else:
            load += abs2(amplitude)
        for j in range(SIZE):
            term = row[j].conjugate() * amplitude
            gradient[2 * j] += 2 * term.real
            gradient[2 * j + 1] += 2 * term.imag
    load += noise * amplified
    for i in range(LOGIT):
        of_load[i] = (of_load[i] + noise * of_noise[i]) / load
        of_noise[i] *= noise_slope / load
    of_load[LOGIT] = noise_slope * amplified / load
    of_noise[LOGIT] = -2 * (1 - rho) * of_load[LOGIT]

    for i in range(VARIABLES):
        of_ratio[i] = -of_load[i]
    if kind == ENERGY:
        rf_power = (1 - rho) * pool.received[s]
        slope, curvature = harvest_slopes(c.harvester, rf_power)
        available = budget(pool, s, rho, c)
        of_ratio[LOGIT] -= slope * rho * rf_power / available
        of_noise[LOGIT] += max(-curvature, 0.0) * (rho * rf_power) ** 2 / available
    else:
        amplitude = apply(pool.signal[s], z)
        amplitude *= 2 / abs2(amplitude)
        for j in range(SIZE):
            term = pool.signal[s, j].conjugate() * amplitude
            of_ratio[2 * j] += term.real
            of_ratio[2 * j + 1] += term.imag
    return load


@kernel
def _multipliers(
    pool: Scenarios, slots: Array, slack: Array, G: Array, z: Array, goal: int
) -> Array:
    """Estimate the multipliers at this design, for the Hessian.

    Within a kind, the shares are the last step's, with some moved to the tightest scenario. The
    totals of the kinds make the Lagrangian stationary in the power of K and that of w. The
    tightest scenario of each kind is also kept from going idle.
    """
    estimate = np.zeros(len(slots))
    in_relay, in_beam = np.zeros(3), np.zeros(3)  # each kind's slope in the log of those powers
    for kind in range(3):
        tightest, total = -1, 0.0
        for n, s in enumerate(slots):
            if pool.kind[s] == kind:
                total += pool.weight[s]
                tightest = n if tightest < 0 or slack[n] < slack[tightest] else tightest
        for n, s in enumerate(slots):
            if pool.kind[s] == kind:
                pool.idle[s] = -1 if n == tightest else pool.idle[s]
                share = TIGHTEST_SHARE if total > 0 else 1.0
                estimate[n] = share * (n == tightest)
                estimate[n] += (1 - share) * pool.weight[s] / total if total > 0 else 0.0
                for j in range(SIZE):
                    slope = (G[n, 2 * j] * z[j].real + G[n, 2 * j + 1] * z[j].imag) / 2
                    (in_relay if j < RELAY else in_beam)[kind] += estimate[n] * slope
    of_pu, of_energy = 1.0, -in_relay[PU] / in_relay[ENERGY]
    if goal == SU:
        determinant = in_relay[PU] * in_beam[ENERGY] - in_relay[ENERGY] * in_beam[PU]
        of_pu = (in_relay[ENERGY] * in_beam[SU] - in_relay[SU] * in_beam[ENERGY]) / determinant
        of_energy = (in_relay[SU] * in_beam[PU] - in_relay[PU] * in_beam[SU]) / determinant
    for n, s in enumerate(slots):
        estimate[n] *= of_pu if pool.kind[s] == PU else of_energy if pool.kind[s] == ENERGY else 1.0
    return estimate


@leaf
def _add_curvature(pool: Scenarios, s: int, factor: float, noise: float, C: Array) -> None:
    """Add factor · Σ conj(a) aᵀ over the rows of a scenario's denominator to C's lower triangle."""
    noisy, _, total = layout(pool.kind[s])
    for r in range(total):
        row = pool.rows[s, r]
        for i in range(SIZE):
            if row[i] != 0:
                left = row[i].conjugate() * (factor * noise if r < noisy else factor)
                for j in range(i + 1):
                    C[i, j] += left * row[j]


@kernel
def newton_step(
    pool: Scenarios, z: Array, rho: float, c: Constants, goal: int, damping: float, step: Array
) -> float:
    """Fill `step` (VARIABLES,), and return the gain in log SINR that the model predicts.

    `terms` must be measured at z. The Hessian is the Lagrangian's on the tangent space of the tight
    constraints, less its curvature in the signals' phases: ∇²D/D − ½ ∇log D ∇log Dᵀ for an SINR
    with denominator D, and ∇²D/D for the spent power D. It is positive semidefinite in z.

    A step can null a few scenarios and still leak at the errors between them. So each D also gets
    `damping` times the curvature of errors in all directions, which keeps the step within reach.
    """
    slots: Array = np.empty(CAPACITY, np.int64)
    count = 0
    for s in range(CAPACITY):
        if pool.kind[s] != UNUSED and (goal == SU or pool.kind[s] != SU):
            slots[count], count = s, count + 1
    slots = slots[:count]
    shape = (count, VARIABLES)
    G, of_load, of_noise = np.empty(shape), np.empty(shape), np.empty(shape)
    load, slack, level = np.empty(count), np.empty(count), math.inf
    for n, s in enumerate(slots):
        load[n] = _gradients(pool, s, z, rho, c, G[n], of_load[n], of_noise[n])
        slack[n] = math.log(ratio(pool, s, rho, c, 1.0, 1.0))
        level = min(level, slack[n]) if pool.kind[s] == goal else level
    multiplier = _multipliers(pool, slots, slack, G, z, goal)

    C, H = np.zeros((SIZE, SIZE), np.complex128), np.zeros((VARIABLES, VARIABLES))
    noise, error_power = relay_noise(rho, c), c.p_pr * c.eps_p**2 + c.p_sr * c.eps_s**2
    logit_pull, exposure, spending = 0.0, 0.0, 0
    for n, s in enumerate(slots):
        spending = s if pool.kind[s] == ENERGY else spending
        if not multiplier[n] > 0:
            continue
        _add_curvature(pool, s, 2 * multiplier[n] / load[n], noise + damping * error_power, C)
        if pool.kind[s] != ENERGY:
            exposure += multiplier[n] / load[n] * (c.eps_p if pool.kind[s] == PU else c.eps_s) ** 2
        logit_pull += multiplier[n] * (
            abs(of_load[n, LOGIT]) + abs(G[n, LOGIT] + of_load[n, LOGIT])
        )
        for i in range(VARIABLES):
            H[LOGIT, i] += multiplier[n] * of_noise[n, i]
            if pool.kind[s] != ENERGY:
                for j in range(i + 1):
                    H[i, j] -= multiplier[n] * (0.5 - 1e-4) * of_load[n, i] * of_load[n, j]
    _add_curvature(
        pool,
        spending,
        2 * damping * exposure + 1e-9 / budget(pool, spending, rho, c),
        noise + error_power,
        C,
    )
    for i in range(SIZE):
        for j in range(i + 1):
            H[2 * i, 2 * j] += C[i, j].real
            H[2 * i + 1, 2 * j + 1] += C[i, j].real
            H[2 * i + 1, 2 * j] += C[i, j].imag
            H[2 * i, 2 * j + 1] -= C[i, j].imag
    cholesky(H, VARIABLES, 0.2 * logit_pull)  # the rate need not be concave in ρ

    # The dual of: maximise τ − ½ η τ² − ½ dᵀ H d, with slack + G d ≥ τ for the goal, else ≥ 0.
    Q, q, dual = np.empty((count, count)), np.empty(count), np.empty(count)
    for n, s in enumerate(slots):
        solve_lower(H, G[n], VARIABLES)
        is_goal = pool.kind[s] == goal
        q[n] = slack[n] - is_goal * (level + 1 / OBJECTIVE_CURVATURE)
        dual[n] = max(multiplier[n], 0.0)
        for m in range(n + 1):
            both = is_goal and pool.kind[slots[m]] == goal
            Q[n, m] = Q[m, n] = dot(G[n], G[m], VARIABLES) + both / OBJECTIVE_CURVATURE
    nonnegative_minimum(Q, q, dual)

    for i in range(VARIABLES):
        step[i] = 0.0
    on_goal = 0.0
    for n, s in enumerate(slots):
        pool.weight[s] = dual[n]
        pool.idle[s] = 0 if dual[n] > 0 else pool.idle[s] + 1
        on_goal += dual[n] * (pool.kind[s] == goal)
        for i in range(VARIABLES):
            step[i] += dual[n] * G[n, i]
    solve_upper(H, step, VARIABLES)
    return (1 - on_goal) / OBJECTIVE_CURVATURE
