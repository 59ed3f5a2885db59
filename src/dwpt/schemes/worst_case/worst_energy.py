"""Find a design's lowest energy margin over all CSI errors, with a certificate.

The method solves two trust-region problems for each slope α.

docs/proofs.md derives it. Here x = P_PR‖h_p‖² + P_SR‖h_s‖², and f(x) is the harvested power.
"""

import math
from typing import Any

import numpy as np

from dwpt.cache.jit import abs2, entry_point
from dwpt.model.channels import Array
from dwpt.model.harvester import harvest
from dwpt.model.system import Constants
from dwpt.schemes.worst_case.ball import diagonalise, least_on_ball

TOLERANCE = 1e-8  # the gap to leave, as a fraction of the power harvested and spent
MAX_CHUNKS = 2**12  # the most work for one design; past it the bound is lowered instead
MAX_DEPTH = 40
SLOPES = 60  # values of α for a piece, before it is halved


@entry_point
def prove_margins(
    channels: Array,
    gram: Array,
    rho: Array,
    from_pt: Array,
    scale: Array,
    c: Constants,
    large: Any,
    errors: Array,
    bounds: Array,
    pieces: Array,
) -> int:
    """Bound f(x) − P_PR‖K h_p‖² − P_SR‖K h_s‖², the part of the margin that errors change.

    `channels` (draws, 2, k) holds h̃_p and h̃_s, `gram` (draws, k, k) KᴴK, and `from_pt` the rest of
    (67)'s bracket. Fills `errors` (draws, 2, k) with the worst points of the unit balls, `bounds`
    (draws,), and `pieces` (MAX_CHUNKS, 5) with the last draw's certificate. Returns its length.
    """
    k, count = channels.shape[2], 0
    radii, powers = (c.eps_p, c.eps_s), (c.p_pr, c.p_sr)
    reals, ends = np.empty((3, k + 1)), np.empty(MAX_DEPTH + 1)
    gains, values, mu = reals[0, :k], reals[1, :k], reals[2]
    basis, vectors = np.empty((k, k), np.complex128), np.empty((6, k), np.complex128)
    b, scratch = vectors[4], vectors[5]  # rows 0 and 1 hold the errors, and 2 and 3 KᴴK h̃
    a = c.harvester.steepness
    curvature = c.harvester.logistic * c.harvester.saturation * a**2 / math.sqrt(108)
    curvature *= 1 + math.exp(-a * c.harvester.midpoint)
    for draw in range(len(rho)):
        h, rest, count = channels[draw], 1 - rho[draw], 0
        x1 = x2 = 0.0
        for link in range(2):
            size = 0.0
            for i in range(k):
                size += abs2(h[link, i])
                vectors[2 + link, i] = 0
                for j in range(k):
                    vectors[2 + link, i] += gram[draw, i, j] * h[link, j]
            x1 += powers[link] * max(math.sqrt(size) - radii[link], 0.0) ** 2 * (1 - 1e-12)
            x2 += powers[link] * (math.sqrt(size) + radii[link]) ** 2 * (1 + 1e-12)
        diagonalise(gram[draw], gains, basis, large)
        lowest, bounds[draw] = math.inf, math.inf
        ends[0], depth, tolerance = x2, 0, TOLERANCE * scale[draw]
        while depth >= 0:
            x2 = ends[depth]
            f1 = harvest(c.harvester, rest * (from_pt[draw] + x1))
            f2 = harvest(c.harvester, rest * (from_pt[draw] + x2))
            chord = (
                (f2 - f1) / (x2 - x1)
                if c.harvester.logistic and x2 > x1
                else rest * c.harvester.efficiency
            )
            to_midpoint = c.harvester.midpoint - rest * from_pt[draw]
            beyond = max(rest * x1 - to_midpoint, to_midpoint - rest * x2, 0.0)
            flatness = min(math.sqrt(108) * math.exp(-a * beyond), 1.0)
            sag = flatness * curvature * (rest * (x2 - x1)) ** 2 / 8
            alpha, below, above, best = chord, -math.inf, math.inf, -math.inf
            for attempt in range(SLOPES):
                bound, x, forwarded = min(f1 - alpha * x1, f2 - alpha * x2) - sag, 0.0, 0.0
                for link in range(2):
                    eps, error = radii[link], vectors[link]
                    for i in range(k):
                        values[i] = eps**2 * (alpha - gains[i])
                        b[i] = eps * (alpha * h[link, i] - vectors[2 + link, i])
                    least, mu[link] = least_on_ball(values, basis, b, error, scratch)
                    for i in range(k):
                        least += (
                            h[link, i].conjugate() * (alpha * h[link, i] - vectors[2 + link, i])
                        ).real
                        along = 0j
                        for j in range(k):
                            along += basis[j, i].conjugate() * (h[link, j] + eps * error[j])
                        x += powers[link] * abs2(along)
                        forwarded += powers[link] * gains[i] * abs2(along)
                    bound += powers[link] * least
                margin = harvest(c.harvester, rest * (from_pt[draw] + x)) - forwarded
                if margin < lowest:
                    lowest = margin
                    for i in range(k):
                        errors[draw, 0, i], errors[draw, 1, i] = vectors[0, i], vectors[1, i]
                if not bound <= best:
                    best, pieces[count, 2] = bound, alpha
                    for link in range(2):  # a little more, so that A + μI is clearly positive
                        pieces[count, 3 + link] = (
                            mu[link] + tolerance / (8 * powers[link])
                            if powers[link] > 0
                            else 2 * mu[link] + 1
                        )
                # The bound is concave in α, and highest where its x lies in the piece.
                rising = x > (x1 if alpha < chord else x2)
                if not best < lowest - tolerance or (attempt == 0 and x1 <= x <= x2):
                    break
                below, above = (alpha, above) if rising else (below, alpha)
                stride = 4.0**attempt * (curvature * rest**2 * abs(x - x1) + 1e-12 * abs(chord))
                alpha = (
                    (below + above) / 2
                    if above - below < math.inf
                    else alpha + (stride if rising else -stride)
                )
            has_room = depth < MAX_DEPTH and count + depth + 2 < MAX_CHUNKS
            if best < lowest - tolerance and has_room and sag > tolerance / 100:
                ends[depth + 1], depth = (x1 + x2) / 2, depth + 1
                continue
            pieces[count, 0], pieces[count, 1], count = x1, x2, count + 1
            bounds[draw] = (
                best - tolerance / 2 if not best - tolerance / 2 >= bounds[draw] else bounds[draw]
            )
            x1, depth = x2, depth - 1
    return count
