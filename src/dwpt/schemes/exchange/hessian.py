"""Gradients and the Hessian of the scenario problem. docs/methods.md, "The Newton step", has each.

The variables are x = (Re z₀, Im z₀, …, Re z₁₁, Im z₁₁, u), with u = logit ρ. Scenario s has the
`ratio` N/D. N is a signal |a · z|², or the budget; the load D is n Σ|a · z|² over its rows of relay
noise, plus Σ|a · z|² over its other rows, plus a receiver's noise.
"""

from typing import NamedTuple

from dwpt.model.arrays import abs2
from dwpt.model.channels import Array
from dwpt.model.harvester import harvest_slopes
from dwpt.model.jit import kernel
from dwpt.model.system import Constants
from dwpt.schemes.exchange.error_search import ENERGY, PU, SU
from dwpt.schemes.exchange.scenarios import (
    RELAY,
    SIZE,
    Scenarios,
    apply,
    budget,
    layout,
    relay_noise,
)

LOGIT = 2 * SIZE  # where u stands in x
VARIABLES = LOGIT + 1
TIGHTEST_SHARE = 0.2  # of its kind's multipliers, the least that the tightest scenario gets
SINR_BEND = 0.5 - 1e-4  # β: ½ is exact, and would leave H singular along z
RIDGE = 1e-9  # of the spent power's curvature, which makes H definite in z


class Linearised(NamedTuple):
    """The scenarios in use, at one design."""

    slots: Array  # (count,) in the pool
    slack: Array  # (count,) log(N/D)
    load: Array  # (count,) D
    gradient: Array  # (count, VARIABLES) ∇ log(N/D)
    load_gradient: Array  # (count, VARIABLES) ∇ log D
    logit_curvature: Array  # (count, VARIABLES) the row of u in ∇²D/D − ∇²N/N


@kernel
def _add_gradient(row: Array, factor: complex, gradient: Array) -> None:
    """Add ∇|a · z|² for the row a, if `factor` is 2 a · z."""
    for j in range(SIZE):
        term = row[j].conjugate() * factor
        gradient[2 * j] += term.real
        gradient[2 * j + 1] += term.imag


@kernel
def linearise(
    pool: Scenarios, z: Array, rho: float, c: Constants, at: Linearised, index: int
) -> None:
    """Fill the load and the three derivatives of one scenario."""
    s, kind = at.slots[index], pool.kind[at.slots[index]]
    gradient, load_gradient, logit_curvature = (
        at.gradient[index],
        at.load_gradient[index],
        at.logit_curvature[index],
    )
    noise_rows, _, rows = layout(kind)
    noise, noise_slope = relay_noise(rho, c), -c.noise_circuit * (1 - rho) / rho  # n, and dn/du
    for i in range(VARIABLES):
        load_gradient[i] = logit_curvature[i] = 0.0
    load = 0.0 if kind == ENERGY else c.noise_pr if kind == PU else c.noise_sr
    amplified = 0.0  # ∂D/∂n, whose gradient `logit_curvature` holds for now
    for r in range(rows):
        amplitude = apply(pool.rows[s, r], z)
        _add_gradient(
            pool.rows[s, r], 2 * amplitude, logit_curvature if r < noise_rows else load_gradient
        )
        if r < noise_rows:
            amplified += abs2(amplitude)
        else:
            load += abs2(amplitude)
    load += noise * amplified
    for i in range(LOGIT):
        load_gradient[i] = (load_gradient[i] + noise * logit_curvature[i]) / load
        logit_curvature[i] *= noise_slope / load
    load_gradient[LOGIT] = noise_slope * amplified / load
    logit_curvature[LOGIT] = -2 * (1 - rho) * load_gradient[LOGIT]  # 1/ρ's curvature, taken in ρ
    at.load[index] = load

    for i in range(VARIABLES):
        gradient[i] = -load_gradient[i]
    if kind == ENERGY:
        rf_power = (1 - rho) * pool.received[s]
        slope, curvature = harvest_slopes(c.harvester, rf_power)
        available = budget(pool, s, rho, c)
        gradient[LOGIT] -= slope * rho * rf_power / available
        logit_curvature[LOGIT] += max(-curvature, 0.0) * (rho * rf_power) ** 2 / available
    else:
        amplitude = apply(pool.signal[s], z)
        _add_gradient(pool.signal[s], amplitude * (2 / abs2(amplitude)), gradient)


@kernel
def estimate_multipliers(
    pool: Scenarios, at: Linearised, z: Array, goal: int, estimate: Array, slopes: Array
) -> None:
    """Fill `estimate` (count,) with the multipliers y at this design. `slopes` (2, 3) is scratch.

    Within a kind, the shares are the last step's, with some moved to the tightest scenario. The
    totals of the kinds make the Lagrangian stationary in the power of K and that of w. The
    tightest scenario of each kind is also kept from going idle.
    """
    slots, slack, G = at.slots, at.slack, at.gradient
    in_relay, in_beam = slopes[0], slopes[1]  # each kind's slope in the log of those powers
    for kind in range(3):
        tightest, total, in_relay[kind], in_beam[kind] = -1, 0.0, 0.0, 0.0
        for index, s in enumerate(slots):
            if pool.kind[s] == kind:
                total += pool.weight[s]
                tightest = index if tightest < 0 or slack[index] < slack[tightest] else tightest
        for index, s in enumerate(slots):
            if pool.kind[s] == kind:
                pool.idle[s] = -1 if index == tightest else pool.idle[s]
                share = TIGHTEST_SHARE if total > 0 else 1.0
                estimate[index] = share * (index == tightest)
                estimate[index] += (1 - share) * pool.weight[s] / total if total > 0 else 0.0
                for j in range(SIZE):
                    slope = (G[index, 2 * j] * z[j].real + G[index, 2 * j + 1] * z[j].imag) / 2
                    (in_relay if j < RELAY else in_beam)[kind] += estimate[index] * slope
    of_pu, of_energy = 1.0, -in_relay[PU] / in_relay[ENERGY]
    if goal == SU:
        determinant = in_relay[PU] * in_beam[ENERGY] - in_relay[ENERGY] * in_beam[PU]
        of_pu = (in_relay[ENERGY] * in_beam[SU] - in_relay[SU] * in_beam[ENERGY]) / determinant
        of_energy = (in_relay[SU] * in_beam[PU] - in_relay[PU] * in_beam[SU]) / determinant
    for index, s in enumerate(slots):
        estimate[index] *= (
            of_pu if pool.kind[s] == PU else of_energy if pool.kind[s] == ENERGY else 1.0
        )


@kernel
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
def fill_hessian(
    pool: Scenarios,
    at: Linearised,
    y: Array,
    rho: float,
    c: Constants,
    damping: float,
    C: Array,
    H: Array,
) -> float:
    """Fill the lower triangle of H = Σ y (∇²D/D − β ∇log D ∇log Dᵀ), with β = 0 for the energy.

    That is the Lagrangian's Hessian on the tangent space of the tight constraints, less its
    curvature in the signals' phases, so it is positive semidefinite in z. A step can null a few
    scenarios and still leak at the errors between them. So each D also gets `damping` times the
    curvature of errors in all directions. C (SIZE, SIZE) is scratch for the complex form of ∇²D/D.

    Returns Σ y (|∂log N/∂u| + |∂log D/∂u|), the scale of the curvature in u.
    """
    H.fill(0.0)
    C.fill(0j)
    noise, error_power = relay_noise(rho, c), c.p_pr * c.eps_p**2 + c.p_sr * c.eps_s**2
    logit_scale, exposure, spending = 0.0, 0.0, at.slots[0]
    for index, s in enumerate(at.slots):
        kind, of_load = pool.kind[s], at.load_gradient[index]
        spending = s if kind == ENERGY else spending
        if not y[index] > 0:
            continue
        _add_curvature(pool, s, 2 * y[index] / at.load[index], noise + damping * error_power, C)
        logit_scale += y[index] * (
            abs(of_load[LOGIT]) + abs(at.gradient[index, LOGIT] + of_load[LOGIT])
        )
        for i in range(VARIABLES):
            H[LOGIT, i] += y[index] * at.logit_curvature[index, i]
        if kind != ENERGY:
            exposure += y[index] / at.load[index] * (c.eps_p if kind == PU else c.eps_s) ** 2
            for i in range(VARIABLES):
                for j in range(i + 1):
                    H[i, j] -= y[index] * SINR_BEND * of_load[i] * of_load[j]
    everywhere = 2 * damping * exposure + RIDGE / budget(pool, spending, rho, c)
    _add_curvature(pool, spending, everywhere, noise + error_power, C)
    for i in range(SIZE):  # zᴴ C z as a form in (Re z, Im z)
        for j in range(i + 1):
            H[2 * i, 2 * j] += C[i, j].real
            H[2 * i + 1, 2 * j + 1] += C[i, j].real
            H[2 * i + 1, 2 * j] += C[i, j].imag
            H[2 * i, 2 * j + 1] -= C[i, j].imag
    return logit_scale
