"""Compute the gradients and the Hessian for the `robust` scheme's Newton step.

docs/methods.md gives the formulas, under "The Newton step".

The variables are x = (Re z₀, Im z₀, …, Re z₁₁, Im z₁₁, u), with u = logit ρ. Scenario s has the
`ratio` N/D. N is a signal |a · z|², or the budget; the load D is n Σ|a · z|² over its rows of relay
noise, plus Σ|a · z|² over its other rows, plus a receiver's noise.
"""

import math

from dwpt.cache.jit import abs2, kernel
from dwpt.model.channels import Array
from dwpt.model.harvester import harvest_slopes
from dwpt.model.system import Constants
from dwpt.schemes.exchange.error_search import ENERGY, PU, SU
from dwpt.schemes.exchange.scenarios import (
    LOGIT,
    RELAY,
    SIGNAL,
    SIZE,
    VARIABLES,
    Scenario,
    apply,
    budget,
    layout,
    ratio,
    relay_noise,
)

TIGHTEST_SHARE = 0.2  # of its kind's multipliers, the least that the tightest scenario gets
SINR_BEND = 0.5 - 1e-4  # β: ½ is exact, and would leave H singular along z
RIDGE = 1e-9  # of the spent power's curvature, which makes H definite in z


@kernel
def _add_gradient(row: Array, factor: complex, gradient: Array) -> None:
    """Add ∇|a · z|² for the row a, if `factor` is 2 a · z."""
    for j in range(SIZE):
        term = row[j].conjugate() * factor
        gradient[2 * j] += term.real
        gradient[2 * j + 1] += term.imag


@kernel
def linearise(s: Scenario, z: Array, rho: float, c: Constants) -> None:
    """Fill the slack, the load and the three derivatives of a scenario that is measured at z."""
    gradient, load_gradient, logit_curvature = s.gradient, s.load_gradient, s.logit_curvature
    noise, noise_slope = relay_noise(rho, c), -c.noise_circuit * (1 - rho) / rho  # n, and dn/du
    s.slack = math.log(ratio(s, rho, c, 1.0, 1.0))
    s.load = s.from_relay + s.from_beam + (c.noise_pr, c.noise_sr, 0.0)[s.kind]

    for i in range(VARIABLES):
        load_gradient[i] = logit_curvature[i] = 0.0
    noise_rows, _, rows = layout(s.kind)
    amplified = 0.0  # ∂D/∂n, whose gradient `logit_curvature` holds for now
    for r in range(rows):
        amplitude = apply(s.rows[r], z)
        _add_gradient(
            s.rows[r], 2 * amplitude, logit_curvature if r < noise_rows else load_gradient
        )
        amplified += abs2(amplitude) * (r < noise_rows)
    for i in range(LOGIT):
        load_gradient[i] = (load_gradient[i] + noise * logit_curvature[i]) / s.load
        gradient[i] = -load_gradient[i]
        logit_curvature[i] = logit_curvature[i] * noise_slope / s.load
    load_gradient[LOGIT] = noise_slope * amplified / s.load
    gradient[LOGIT] = -load_gradient[LOGIT]
    logit_curvature[LOGIT] = -2 * (1 - rho) * load_gradient[LOGIT]  # 1/ρ's curvature, taken in ρ

    if s.kind == ENERGY:
        rf_power, available = (1 - rho) * s.received, budget(s, rho, c)
        slope, curvature = harvest_slopes(c.harvester, rf_power)
        gradient[LOGIT] -= slope * rho * rf_power / available
        logit_curvature[LOGIT] += max(-curvature, 0.0) * (rho * rf_power) ** 2 / available
    else:
        amplitude = apply(s.rows[SIGNAL], z)
        _add_gradient(s.rows[SIGNAL], amplitude * (2 / abs2(amplitude)), gradient)


@kernel
def _share_out(pool: Array, slots: Array, kind: int, z: Array) -> tuple[float, float]:
    """Make one kind's multipliers sum to 1, with some moved to its tightest scenario.

    Returns the slopes of their weighted slacks in the log power of K, and in that of w.
    """
    tightest, total, in_relay, in_beam = -1, 0.0, 0.0, 0.0
    for n in slots:
        if pool[n].kind == kind:
            total += pool[n].multiplier
            tightest = n if tightest < 0 or pool[n].slack < pool[tightest].slack else tightest
    moved, kept = (TIGHTEST_SHARE, (1 - TIGHTEST_SHARE) / total) if total > 0 else (1.0, 0.0)
    for n in slots:
        s = pool[n]
        if s.kind == kind:
            s.multiplier = kept * s.multiplier + moved * (n == tightest)
            s.idle = -1 if n == tightest else s.idle  # it stays in the pool
            for j in range(SIZE):
                slope = (
                    s.multiplier
                    * (s.gradient[2 * j] * z[j].real + s.gradient[2 * j + 1] * z[j].imag)
                    / 2
                )
                in_relay, in_beam = in_relay + slope * (j < RELAY), in_beam + slope * (j >= RELAY)
    return in_relay, in_beam


@kernel
def estimate_multipliers(pool: Array, slots: Array, z: Array, goal: int) -> None:
    """Carry the last step's multipliers y over to this design.

    The totals of the kinds make the Lagrangian stationary in the power of K and that of w.
    """
    pu_relay, pu_beam = _share_out(pool, slots, PU, z)
    su_relay, su_beam = _share_out(pool, slots, SU, z)
    energy_relay, energy_beam = _share_out(pool, slots, ENERGY, z)
    of_pu, of_energy = 1.0, -pu_relay / energy_relay
    if goal == SU:
        determinant = pu_relay * energy_beam - energy_relay * pu_beam
        of_pu = (energy_relay * su_beam - su_relay * energy_beam) / determinant
        of_energy = (su_relay * pu_beam - pu_relay * su_beam) / determinant
    for n in slots:
        pool[n].multiplier *= (of_pu, 1.0, of_energy)[pool[n].kind]


@kernel
def _add_curvature(s: Scenario, factor: float, noise: float, H: Array) -> None:
    """Add factor · ½∇²D in z, at the relay's noise n, to the lower triangle of H."""
    noisy, _, total = layout(s.kind)
    rows = s.rows
    for r in range(total):
        for i in range(SIZE):
            left = rows[r, i].conjugate() * (factor * noise if r < noisy else factor)
            for j in range(i + 1 if abs2(left) > 0 else 0):
                term = left * rows[r, j]  # of the complex form Σ conj(a) aᵀ
                H[2 * i, 2 * j] += term.real
                H[2 * i + 1, 2 * j + 1] += term.real
                H[2 * i + 1, 2 * j] += term.imag
                H[2 * i, 2 * j + 1] -= term.imag


@kernel
def fill_hessian(
    pool: Array, slots: Array, rho: float, c: Constants, damping: float, H: Array
) -> float:
    """Add Σ y (∇²D/D − β ∇log D ∇log Dᵀ), with β = 0 for the energy, to the lower triangle of H.

    That is the Lagrangian's Hessian on the tangent space of the tight constraints, less its
    curvature in the signals' phases, so it is positive semidefinite in z. A step can null a few
    scenarios and still leak at the errors between them. So each D also gets `damping` times the
    curvature of errors in all directions.

    Returns Σ y (|∂log N/∂u| + |∂log D/∂u|), the scale of the curvature in u.
    """
    noise, error_power = relay_noise(rho, c), c.p_pr * c.eps_p**2 + c.p_sr * c.eps_s**2
    logit_scale, exposure, spending = 0.0, 0.0, slots[0]
    for n in slots:
        s = pool[n]
        y, of_load = s.multiplier, s.load_gradient
        spending = n if s.kind == ENERGY else spending
        if not y > 0:
            continue
        _add_curvature(s, 2 * y / s.load, noise + damping * error_power, H)
        logit_scale += y * (abs(of_load[LOGIT]) + abs(s.gradient[LOGIT] + of_load[LOGIT]))
        exposure += y / s.load * (c.eps_p, c.eps_s, 0.0)[s.kind] ** 2
        for i in range(VARIABLES):
            H[LOGIT, i] += y * s.logit_curvature[i]
            for j in range(0 if s.kind == ENERGY else i + 1):
                H[i, j] -= y * SINR_BEND * of_load[i] * of_load[j]
    everywhere = 2 * damping * exposure + RIDGE / budget(pool[spending], rho, c)
    _add_curvature(pool[spending], everywhere, noise + error_power, H)
    return logit_scale
