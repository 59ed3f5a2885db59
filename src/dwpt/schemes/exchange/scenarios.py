"""Evaluate the robust problem P4 at a finite set of channel errors, called scenarios.

This module also finds the best powers for given directions of F and w, over those scenarios.

A design is z ∈ C¹²: K = √ρ F row by row, then w. At a fixed error, every term of (68) and
(72)-(80) is |a · z|² for some row a, so a scenario is stored as its rows.
"""

import math
from typing import Any

import numpy as np

from dwpt.cache.jit import abs2, kernel
from dwpt.model.channels import Array
from dwpt.model.harvester import harvest
from dwpt.model.system import Constants
from dwpt.schemes.exchange.error_search import ENERGY, PU, SU
from dwpt.schemes.perfect.vectors import ZERO, Vector, add, norm2, scaled

SIZE, RELAY = 12, 9  # entries of z, and those of them that belong to K
LOGIT, VARIABLES = 2 * SIZE, 2 * SIZE + 1  # the real variables are those of z, then logit ρ
CAPACITY = 64
UNUSED = -1
MARGIN = 1e-5  # designs meet both constraints with this relative margin

# The rows of a receiver's scenario: relay noise from 0, and then these.
RESIDUAL, OTHER_ENERGY, OTHER_STREAM, RECEIVER_ROWS = 3, 4, 5, 6
# The rows of an energy scenario: relay noise from 0, then three for each link's signal, then w.
FORWARDED, BEAM, ENERGY_ROWS = 9, 18, 21
SIGNAL = ENERGY_ROWS  # the row of the wanted signal comes last

Estimates = tuple[Vector, Vector, Vector]  # g, h̃_p and h̃_s
Scenario = Any  # one constraint at one pair of errors: a record of these fields
SCENARIO = np.dtype(
    [
        ("kind", np.int64),  # PU, SU, ENERGY or UNUSED
        ("errors", complex, (2, 3)),  # Δh_p and Δh_s, each over its radius
        ("received", float),  # the bracket of (67)
        ("rows", complex, (SIGNAL + 1, SIZE)),
        # From `measure`, in mW:
        ("signal", float),
        ("from_relay", float),  # the load due to K
        ("from_beam", float),  # and to w
        # From the Newton step, with N/D the scenario's `ratio`:
        ("slack", float),  # log(N/D)
        ("load", float),  # D
        ("gradient", float, VARIABLES),  # ∇ log(N/D)
        ("load_gradient", float, VARIABLES),  # ∇ log D
        ("logit_curvature", float, VARIABLES),  # the row of logit ρ in ∇²D/D − ∇²N/N
        ("multiplier", float),  # y
        ("idle", np.int64),  # steps since that was positive
    ],
    align=True,
)


def new_pool() -> Array:
    return np.zeros(CAPACITY, (np.record, SCENARIO))


@kernel
def entry(i: int, j: int) -> int:
    """Where K[i, j] stands in z."""
    return 3 * i + j


@kernel
def layout(kind: int) -> tuple[int, int, int]:
    """Where a scenario's rows of relay noise, of relayed signals and of w end."""
    if kind == ENERGY:
        return FORWARDED, BEAM, ENERGY_ROWS
    return RESIDUAL, OTHER_STREAM if kind == PU else RECEIVER_ROWS, RECEIVER_ROWS


@kernel
def vacancy(pool: Array) -> int:
    """A free slot, or else the longest idle one."""
    slot = 0
    for n in range(CAPACITY):
        if pool[n].kind == UNUSED:
            return n
        slot = n if pool[n].idle > pool[slot].idle else slot
    return slot


@kernel
def fill(
    s: Scenario, kind: int, errors: tuple[Vector, Vector], estimates: Estimates, c: Constants
) -> None:
    """Make `s` the constraint of this kind at the errors (Δh_p, Δh_s)."""
    amplitudes = math.sqrt(c.p_pt), math.sqrt(c.p_pr), math.sqrt(c.p_sr)
    arriving = (  # √P h, for each true channel
        scaled(amplitudes[0], estimates[0]),
        scaled(amplitudes[1], add(estimates[1], errors[0])),
        scaled(amplitudes[2], add(estimates[2], errors[1])),
    )
    s.kind, s.multiplier, s.idle = kind, 0.0, 0
    s.received = norm2(arriving[0]) + norm2(arriving[1]) + norm2(arriving[2]) + c.noise_antenna
    rows = s.rows
    for j in range(SIZE):
        rows[SIGNAL, j] = 0
        for r in range(layout(kind)[2]):
            rows[r, j] = 0

    own, other = (1, 2) if kind == PU else (2, 1)
    pu_stream, su_stream = (SIGNAL, OTHER_STREAM) if kind == PU else (OTHER_STREAM, SIGNAL)
    for i in range(3):
        s.errors[0, i] = errors[0][i] * (1 / max(c.eps_p, 1e-300))
        s.errors[1, i] = errors[1][i] * (1 / max(c.eps_s, 1e-300))
        if kind == ENERGY:  # (68)
            rows[BEAM + i, RELAY + i] = 1
            for j in range(3):
                rows[entry(i, j), entry(i, j)] = 1
                for link in range(3):
                    rows[FORWARDED + entry(link, i), entry(i, j)] = arriving[link][j]
            continue
        estimate, error = estimates[own][i].conjugate(), errors[own - 1][i].conjugate()
        h = rows[su_stream, RELAY + i] = estimate + error  # (74), (77)
        for j in range(3):
            rows[j, entry(i, j)] = h  # (75), (80)
            rows[RESIDUAL, entry(i, j)] = (  # (73), (78)
                error * arriving[own][j] + estimate * amplitudes[own] * errors[own - 1][j]
            )
            rows[OTHER_ENERGY, entry(i, j)] = h * arriving[other][j]  # (74), (79)
            rows[pu_stream, entry(i, j)] = h * arriving[0][j]  # (72), (79)


@kernel
def reset(pool: Array, estimates: Estimates, c: Constants) -> None:
    """Leave each constraint with one scenario: no error."""
    for n in range(CAPACITY):
        pool[n].kind = UNUSED
        if n < 3:
            fill(pool[n], n, (ZERO, ZERO), estimates, c)


@kernel
def apply(row: Array, z: Array) -> complex:
    """a · z."""
    total = 0j
    for j in range(SIZE):
        total += row[j] * z[j]
    return total


@kernel
def relay_noise(rho: float, c: Constants) -> float:
    return c.noise_antenna + c.noise_circuit / rho


@kernel
def budget(s: Scenario, rho: float, c: Constants) -> float:
    """(67), less the margin."""
    return harvest(c.harvester, (1 - rho) * s.received) * (1 - MARGIN)


@kernel
def measure(s: Scenario, z: Array, noise: float) -> None:
    """Fill a scenario's signal and loads, at the design z and the relay's noise n."""
    noisy, relayed, total = layout(s.kind)
    s.signal, s.from_relay, s.from_beam = abs2(apply(s.rows[SIGNAL], z)), 0.0, 0.0
    for r in range(total):
        power = abs2(apply(s.rows[r], z))
        if r < relayed:
            s.from_relay += noise * power if r < noisy else power
        else:
            s.from_beam += power


@kernel
def ratio(s: Scenario, rho: float, c: Constants, relay: float, beam: float) -> float:
    """PU SINR / Γ, SU SINR, or harvested / spent power, with K and w at these power gains."""
    load = relay * s.from_relay + beam * s.from_beam
    if s.kind == PU:
        return relay * s.signal / ((load + c.noise_pr) * c.min_pu_sinr * (1 + MARGIN))
    if s.kind == SU:
        return beam * s.signal / (load + c.noise_sr)
    return budget(s, rho, c) / load


@kernel
def lowest(pool: Array, kind: int, rho: float, c: Constants, relay: float, beam: float) -> float:
    """The lowest `ratio` among the scenarios of one kind."""
    least = math.inf
    for s in pool:
        if s.kind == kind:
            value = ratio(s, rho, c, relay, beam)
            least = value if value < least or math.isnan(value) else least
    return least


@kernel
def fit_powers(
    pool: Array, directions: Array, rho: float, c: Constants, serve_su: bool
) -> tuple[float, float, float]:
    """The best power gains for K and for w, and the merit that they reach on the scenarios.

    The constraints are linear in the two gains, so this is (64) for the tightest pair of
    scenarios. The merit is the lowest SU SINR. If no power is left for w, its gain is 0, K takes
    the whole budget, and the merit is (lowest PU SINR) / Γ − 1.
    """
    for s in pool:
        if s.kind != UNUSED:
            measure(s, directions, relay_noise(rho, c))
    target = c.min_pu_sinr * (1 + MARGIN)
    beam, most_relay = math.inf if serve_su else 0.0, math.inf
    for energy in pool:
        if energy.kind != ENERGY:
            continue
        available = budget(energy, rho, c)
        most_relay = min(most_relay, available / energy.from_relay)
        for pu in pool:
            if pu.kind == PU:
                surplus = pu.signal / target - pu.from_relay
                left = available * surplus - c.noise_pr * energy.from_relay
                price = surplus * energy.from_beam + energy.from_relay * pu.from_beam
                beam = min(beam, left / price) if left > 0 else 0.0
    if beam == 0:
        return most_relay, 0.0, lowest(pool, PU, rho, c, most_relay, 0.0) - 1

    relay = 0.0
    for pu in pool:
        if pu.kind == PU:
            relay = max(
                relay, (c.noise_pr + beam * pu.from_beam) / (pu.signal / target - pu.from_relay)
            )
    return relay, beam, lowest(pool, SU, rho, c, relay, beam)
