"""The main loop of the scenario exchange method, which the `robust` scheme uses.

Each round searches for the worst channel errors, adds them to the scenarios, and improves the
design by one Newton step.
"""

import math

import numpy as np

from dwpt.cache.jit import abs2, inlined, kernel
from dwpt.model.channels import Array
from dwpt.model.system import Constants
from dwpt.schemes.exchange.error_search import ENERGY, PU, SU, EstimatedLinks, worst_errors
from dwpt.schemes.exchange.newton import newton_step
from dwpt.schemes.exchange.scenarios import (
    CAPACITY,
    LOGIT,
    MARGIN,
    RELAY,
    SIZE,
    UNUSED,
    VARIABLES,
    Estimates,
    fill,
    fit_powers,
    lowest,
    measure,
    ratio,
    relay_noise,
    reset,
    vacancy,
)
from dwpt.schemes.perfect.split_search import HIGHEST, LOWEST
from dwpt.schemes.perfect.vectors import Vector, inner, norm2, scaled, subtract, times

GAP_TOLERANCE = 1e-4  # the rate, in nats, that a further step must promise
MAX_ROUNDS = 600
MAX_STALLS = 3  # line searches in a row that find nothing
MAX_DAMPING = 0.1
MAX_LOGIT_STEP = 2.0
SAME_ERROR = 0.01  # in radii
PATIENCE = 3  # steps for which an idle scenario is kept; it grows as the rounds go on


@kernel
def _link(estimates: Estimates, z: Array, rho: float) -> EstimatedLinks:
    K = (z[0], z[1], z[2]), (z[3], z[4], z[5]), (z[6], z[7], z[8])
    return EstimatedLinks(*estimates, K, (z[RELAY], z[RELAY + 1], z[RELAY + 2]), rho)


@kernel
def _with_powers(directions: Array, relay: float, beam: float, z: Array) -> None:
    for j in range(SIZE):
        z[j] = directions[j] * math.sqrt(relay if j < RELAY else beam)


@kernel
def _headroom(h: Vector, wanted: Vector, radius: float) -> float:
    """|hᴴ v| / ‖v‖ − ε. An error can cancel the signal unless this is positive."""
    return math.sqrt(abs2(inner(h, wanted)) / norm2(wanted)) - radius


@kernel
def _headrooms(estimates: Estimates, z: Array, c: Constants) -> tuple[float, float]:
    link = _link(estimates, z, 0.0)
    stream = times(link.K, link.g)
    return _headroom(link.h_p, stream, c.eps_p), _headroom(link.h_s, link.w, c.eps_s)


@kernel
def _repeats(errors: tuple[Vector, Vector], unit_errors: Array, c: Constants) -> bool:
    """Whether (Δh_p, Δh_s) is as good as the same as a scenario's."""
    apart = 0.0
    for link, radius in enumerate((c.eps_p, c.eps_s)):
        known = unit_errors[link, 0], unit_errors[link, 1], unit_errors[link, 2]
        apart += norm2(subtract(scaled(1 / max(radius, 1e-300), errors[link]), known))
    return apart < SAME_ERROR**2


@kernel
def exchange_scenarios(
    pool: Array, kind: int, estimates: Estimates, z: Array, rho: float, c: Constants, starts: Array
) -> float:
    """Search from each active scenario, and from `starts` (count, 2, 3); keep what is worse.

    Returns the fraction by which the lowest ratio of this kind fell.
    """
    link, noise = _link(estimates, z, rho), relay_noise(rho, c)
    origins, count = np.empty((CAPACITY, 2, 3), np.complex128), 0
    for s in pool:
        if s.kind == kind:
            measure(s, z, noise)
            for i in range(3):
                origins[count, 0, i], origins[count, 1, i] = s.errors[0, i], s.errors[1, i]
            count += s.idle == 0
    known = lowest(pool, kind, rho, c, 1.0, 1.0)

    fresh, kept = np.empty(count + 1, np.int64), 0
    for n in range(count + 1):
        errors = worst_errors(kind, link, c, origins[n : n + 1] if n < count else starts)
        is_new = True
        for i in range(kept):
            is_new &= not _repeats(errors, pool[fresh[i]].errors, c)
        if is_new:
            fresh[kept] = vacancy(pool)
            s = pool[fresh[kept]]
            fill(s, kind, errors, estimates, c)
            measure(s, z, noise)
            if ratio(s, rho, c, 1.0, 1.0) < known * (1 - MARGIN / 100):
                kept += 1
            else:
                s.kind = UNUSED
    return 1 - lowest(pool, kind, rho, c, 1.0, 1.0) / known


@inlined
def adjust_powers(
    pool: Array,
    estimates: Estimates,
    directions: Array,
    rho: float,
    c: Constants,
    starts: Array,
    z: Array,
) -> float:
    """`optimise` over the two powers alone: fills z, and returns the merit."""
    serve_su = norm2(estimates[2]) > c.eps_s**2
    reset(pool, estimates, c)
    for _ in range(MAX_ROUNDS):
        relay, beam, merit = fit_powers(pool, directions, rho, c, serve_su)
        if not merit >= 0:
            return merit
        _with_powers(directions, relay, beam, z)
        for s in pool:
            s.idle += 1
        breach = max(
            exchange_scenarios(pool, PU, estimates, z, rho, c, starts),
            exchange_scenarios(pool, ENERGY, estimates, z, rho, c, starts),
        )
        if breach < MARGIN / 4:
            if beam == 0 or merit == 0:
                return 0.0
            return merit * (1 - exchange_scenarios(pool, SU, estimates, z, rho, c, starts))
    return math.nan


@inlined
def _line_search(
    pool: Array,
    estimates: Estimates,
    directions: Array,
    logit: float,
    step: Array,
    merit: float,
    c: Constants,
    serve_su: bool,
) -> tuple[float, bool]:
    """Move `directions` along the step, as far as the merit rises. Returns logit ρ, and success."""
    trial = np.empty(SIZE, np.complex128)
    pu_room, su_room = _headrooms(estimates, directions, c)
    length = min(1.0, MAX_LOGIT_STEP / abs(step[LOGIT]))
    for _ in range(25):
        for j in range(SIZE):
            trial[j] = directions[j] + length * complex(step[2 * j], step[2 * j + 1])
        trial_logit = min(max(logit + length * step[LOGIT], LOWEST), HIGHEST)
        pu_left, su_left = _headrooms(estimates, trial, c)
        audible = pu_left > pu_room / 4 and (su_left > su_room / 4 or not serve_su)
        if (
            audible
            and fit_powers(pool, trial, 1 / (1 + math.exp(-trial_logit)), c, serve_su)[2] > merit
        ):
            _with_powers(trial, 1.0, 1.0, directions)
            return trial_logit, True
        length /= 2
    return logit, False


@kernel
def _negligible(gain: float, merit: float, goal: int) -> bool:
    """Whether a step that promises this gain in log SINR is not worth taking."""
    if goal == SU:
        return gain * merit / (1 + merit) < GAP_TOLERANCE and gain < 0.01
    return merit >= 0 or gain < max(-0.01 * merit, 1e-7)  # all that is asked, or out of reach


@inlined
def optimise(
    pool: Array,
    estimates: Estimates,
    directions: Array,
    logit: float,
    c: Constants,
    starts: Array,
    z: Array,
) -> tuple[float, float]:
    """Run the exchange from `directions` and logit ρ. Fills z with the design; returns ρ and merit.

    The merit is the worst SU SINR. It is negative if the PU cannot be served, and NaN if the
    exchange did not settle.
    """
    serve_su = norm2(estimates[2]) > c.eps_s**2
    step = np.empty(VARIABLES)
    reset(pool, estimates, c)
    settled = verifying = False
    damping, stalls = MAX_DAMPING, 0
    for round_ in range(MAX_ROUNDS):
        rho = c.fixed_rho if c.fixed_rho >= 0 else 1 / (1 + math.exp(-logit))
        relay, beam, merit = fit_powers(pool, directions, rho, c, serve_su)
        if math.isnan(merit):
            break
        if settled and merit < 0:  # more scenarios could only make it worse
            return rho, merit
        _with_powers(directions, relay, beam, z)
        turn = round_ % len(starts)
        origins = starts if verifying else starts[turn : turn + 1]
        breach = max(
            exchange_scenarios(pool, PU, estimates, z, rho, c, origins),
            exchange_scenarios(pool, ENERGY, estimates, z, rho, c, origins),
        )
        loss = exchange_scenarios(pool, SU, estimates, z, rho, c, origins) if beam > 0 else 0.0
        if settled and breach < MARGIN / 4 and loss < GAP_TOLERANCE:
            if verifying:
                return rho, merit * (1 - loss) if serve_su else 0.0
            verifying = True
            continue
        verifying = False

        relay, beam, merit = fit_powers(pool, directions, rho, c, serve_su)
        _with_powers(directions, relay, beam, z)
        _with_powers(directions, relay, beam if beam > 0 else 1.0, directions)
        for s in pool:  # as `measure` would give them at z
            s.signal *= beam if s.kind == SU else relay
            s.from_relay, s.from_beam = s.from_relay * relay, s.from_beam * beam
        goal = SU if beam > 0 else PU
        for used in (damping, 0.0):  # damping shrinks the gain, so ask again without it
            gain = newton_step(pool, z, rho, c, goal, used, step)
            if not _negligible(gain, merit, goal):
                break
            damping = used / 10 if used else damping
        if math.isnan(gain):
            break
        damping = min(MAX_DAMPING, max(damping / 10, gain))
        settled = _negligible(gain, merit, goal) or (merit >= 0 and round_ >= MAX_ROUNDS - 50)
        if not settled:
            logit, improved = _line_search(
                pool, estimates, directions, logit, step, merit, c, serve_su
            )
            stalls = 0 if improved else stalls + 1
            if stalls == MAX_STALLS and merit < 0:
                break
            settled = stalls >= MAX_STALLS
            for s in pool:
                if s.idle > PATIENCE + round_ // 8:
                    s.kind = UNUSED
    return math.nan, math.nan
