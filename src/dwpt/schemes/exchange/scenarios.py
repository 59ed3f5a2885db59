"""P4's constraints at a finite set of channel errors, and the best powers for given directions.

A design is z ∈ C¹²: K = √ρ F row by row, then w. At a fixed error, every term of (68) and
(72)-(80) is |a · z|² for some row a, so a scenario is stored as its rows.
"""

import math
from typing import NamedTuple

import numpy as np

from dwpt.model.arrays import abs2
from dwpt.model.channels import Array
from dwpt.model.harvester import harvest
from dwpt.model.jit import kernel
from dwpt.model.system import Constants
from dwpt.schemes.exchange.error_search import ENERGY, PU, SU

SIZE, RELAY = 12, 9  # entries of z, and those of them that belong to K
CAPACITY = 64
UNUSED = -1
MARGIN = 1e-5  # designs beat both constraints by this share

# The rows of a receiver's scenario: relay noise from 0, and then these.
RESIDUAL, OTHER_ENERGY, OTHER_STREAM, RECEIVER_ROWS = 3, 4, 5, 6
# The rows of an energy scenario: relay noise from 0, then three for each link's signal, then w.
FORWARDED, BEAM, ENERGY_ROWS = 9, 18, 21
# The columns of `terms`.
SIGNAL, FROM_RELAY, FROM_BEAM = range(3)


class Scenarios(NamedTuple):
    """A pool of slots, each a constraint at one pair of errors."""

    kind: Array  # (slots,) PU, SU, ENERGY or UNUSED
    errors: Array  # (slots, 2, 3) Δh_p and Δh_s
    signal: Array  # (slots, SIZE) the row of the wanted signal
    rows: Array  # (slots, ENERGY_ROWS, SIZE) relay noise, then relayed signals, then w
    received: Array  # (slots,) the bracket of (67)
    terms: Array  # (slots, 3) from `measure`: the signal, and the load due to K and to w
    weight: Array  # (slots,) the multiplier in the last step
    idle: Array  # (slots,) steps since the multiplier was positive
    arriving: Array  # (3, 3) scratch: √P h for each true channel


def new_pool() -> Scenarios:
    return Scenarios(
        np.full(CAPACITY, UNUSED),
        np.empty((CAPACITY, 2, 3), np.complex128),
        np.empty((CAPACITY, SIZE), np.complex128),
        np.empty((CAPACITY, ENERGY_ROWS, SIZE), np.complex128),
        np.empty(CAPACITY),
        np.empty((CAPACITY, 3)),
        np.empty(CAPACITY),
        np.empty(CAPACITY, np.int64),
        np.empty((3, 3), np.complex128),
    )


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
def add(pool: Scenarios, kind: int, errors: Array, estimates: Array, c: Constants) -> int:
    """Store a scenario in a free slot, or else the longest idle one. `estimates` is g, h̃_p, h̃_s."""
    slot = 0
    for s in range(CAPACITY):
        if pool.kind[s] == UNUSED:
            slot = s
            break
        if pool.idle[s] > pool.idle[slot]:
            slot = s
    pool.kind[slot], pool.weight[slot], pool.idle[slot] = kind, 0.0, 0
    signal, rows = pool.signal[slot], pool.rows[slot]
    for j in range(SIZE):
        signal[j] = 0
        for r in range(layout(kind)[2]):
            rows[r, j] = 0

    amplitude = math.sqrt(c.p_pt), math.sqrt(c.p_pr), math.sqrt(c.p_sr)
    arriving = pool.arriving
    pool.received[slot] = c.noise_antenna
    for i in range(3):
        pool.errors[slot, 0, i], pool.errors[slot, 1, i] = errors[0, i], errors[1, i]
        for link in range(3):
            error = errors[link - 1, i] if link else 0j
            arriving[link, i] = amplitude[link] * (estimates[link, i] + error)
            pool.received[slot] += abs2(arriving[link, i])

    if kind == ENERGY:  # (68)
        for i in range(3):
            rows[BEAM + i, RELAY + i] = 1
            for j in range(3):
                rows[entry(i, j), entry(i, j)] = 1
                for link in range(3):
                    rows[FORWARDED + 3 * link + i, entry(i, j)] = arriving[link, j]
        return slot

    own, other = (1, 2) if kind == PU else (2, 1)
    pu_stream, su_stream = (
        (signal, rows[OTHER_STREAM]) if kind == PU else (rows[OTHER_STREAM], signal)
    )
    for i in range(3):
        estimate, error = estimates[own, i].conjugate(), errors[own - 1, i].conjugate()
        h = estimate + error
        su_stream[RELAY + i] = h  # (74), (77)
        for j in range(3):
            rows[j, entry(i, j)] = h  # (75), (80)
            rows[RESIDUAL, entry(i, j)] = (  # (73), (78)
                error * arriving[own, j] + estimate * amplitude[own] * errors[own - 1, j]
            )
            rows[OTHER_ENERGY, entry(i, j)] = h * arriving[other, j]  # (74), (79)
            pu_stream[entry(i, j)] = h * arriving[0, j]  # (72), (79)
    return slot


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
def budget(pool: Scenarios, s: int, rho: float, c: Constants) -> float:
    """(67), less the margin."""
    return harvest(c.harvester, (1 - rho) * pool.received[s]) * (1 - MARGIN)


@kernel
def measure(pool: Scenarios, s: int, z: Array, rho: float, c: Constants) -> None:
    """Fill a scenario's `terms` at the design z."""
    noisy, relayed, total = layout(pool.kind[s])
    noise, from_relay, from_beam = relay_noise(rho, c), 0.0, 0.0
    for r in range(relayed):
        from_relay += abs2(apply(pool.rows[s, r], z)) * (noise if r < noisy else 1.0)
    for r in range(relayed, total):
        from_beam += abs2(apply(pool.rows[s, r], z))
    pool.terms[s, SIGNAL] = abs2(apply(pool.signal[s], z))
    pool.terms[s, FROM_RELAY], pool.terms[s, FROM_BEAM] = from_relay, from_beam


@kernel
def ratio(pool: Scenarios, s: int, rho: float, c: Constants, relay: float, beam: float) -> float:
    """PU SINR / Γ, SU SINR, or harvested / spent power, with K and w at these power gains."""
    signal, load = (
        pool.terms[s, SIGNAL],
        relay * pool.terms[s, FROM_RELAY] + beam * pool.terms[s, FROM_BEAM],
    )
    if pool.kind[s] == PU:
        return relay * signal / ((load + c.noise_pr) * c.min_pu_sinr * (1 + MARGIN))
    if pool.kind[s] == SU:
        return beam * signal / (load + c.noise_sr)
    return budget(pool, s, rho, c) / load


@kernel
def lowest(
    pool: Scenarios, kind: int, rho: float, c: Constants, relay: float, beam: float
) -> float:
    """The lowest `ratio` among the scenarios of one kind."""
    least = math.inf
    for s in range(CAPACITY):
        if pool.kind[s] == kind:
            value = ratio(pool, s, rho, c, relay, beam)
            least = value if value < least or math.isnan(value) else least
    return least


@kernel
def fit_powers(
    pool: Scenarios, directions: Array, rho: float, c: Constants, serve_su: bool
) -> tuple[float, float, float]:
    """The best power gains for K and for w, and the merit that they reach on the scenarios.

    The constraints are linear in the two gains, so this is (64) for the tightest pair of
    scenarios. The merit is the lowest SU SINR. If no power is left for w, its gain is 0, K takes
    the whole budget, and the merit is (lowest PU SINR) / Γ − 1.
    """
    for s in range(CAPACITY):
        if pool.kind[s] != UNUSED:
            measure(pool, s, directions, rho, c)
    target, terms = c.min_pu_sinr * (1 + MARGIN), pool.terms
    beam, most_relay = math.inf if serve_su else 0.0, math.inf
    for e in range(CAPACITY):
        if pool.kind[e] != ENERGY:
            continue
        available = budget(pool, e, rho, c)
        most_relay = min(most_relay, available / terms[e, FROM_RELAY])
        for p in range(CAPACITY):
            if pool.kind[p] == PU:
                surplus = terms[p, SIGNAL] / target - terms[p, FROM_RELAY]
                left = available * surplus - c.noise_pr * terms[e, FROM_RELAY]
                price = surplus * terms[e, FROM_BEAM] + terms[e, FROM_RELAY] * terms[p, FROM_BEAM]
                beam = min(beam, left / price) if left > 0 else 0.0
    if beam == 0:
        return most_relay, 0.0, lowest(pool, PU, rho, c, most_relay, 0.0) - 1

    relay = 0.0
    for p in range(CAPACITY):
        if pool.kind[p] == PU:
            surplus = terms[p, SIGNAL] / target - terms[p, FROM_RELAY]
            relay = max(relay, (c.noise_pr + beam * terms[p, FROM_BEAM]) / surplus)
    return relay, beam, lowest(pool, SU, rho, c, relay, beam)
