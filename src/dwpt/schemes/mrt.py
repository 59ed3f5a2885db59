"""The `mrt` scheme: maximum-ratio (matched) filters, with F ∝ h_p gᴴ and w ∝ h_s.

This is a baseline for perfect CSI. It is not in the paper.

With those directions fixed, it maximises the SU's SINR over two powers and ρ, under the PU's demand
and the energy budget. At a fixed ρ the best powers make both constraints tight, which gives the
SINR in this file. perfect/split_search.py finds the best ρ, and perfect/batch.py writes the design.
"""

from dwpt.cache.jit import hot, kernel
from dwpt.model.protocol import Split
from dwpt.model.system import Constants
from dwpt.schemes.perfect.batch import Directions, perfect_scheme, tight_powers
from dwpt.schemes.perfect.duality import Gains
from dwpt.schemes.perfect.split_search import peak_finder
from dwpt.schemes.perfect.vectors import ZERO, Vector, unit


@hot
def mrt_value(split: Split, gains: Gains, c: Constants) -> float:
    """The SU's SINR; or the PU's shortfall, below 0, if its demand cannot be met."""
    if gains.g == 0 or gains.p == 0:
        return -1.0
    # What the filter ĝ picks up, in mW, and the squared cosine between h_p and h_s.
    from_pt = c.p_pt * gains.g
    from_pr = c.p_pr * max(gains.p - gains.gp / gains.g, 0.0)
    from_sr = c.p_sr * max(gains.s - gains.gs / gains.g, 0.0)
    overlap = max(1 - gains.ps / (gains.p * gains.s), 0.0) if gains.s > 0 else 0.0

    cost = from_pt + from_pr + from_sr + split.noise  # (6), for unit relay gain
    signal, impairment = gains.p * from_pt, gains.p * (from_sr + split.noise)
    reachable = signal * split.budget / (impairment * split.budget + c.noise_pr * cost)
    if reachable < split.target:
        return reachable / split.target - 1
    relay, beam = tight_powers(signal, impairment, gains.p * overlap, cost, split, c)
    at_sr = relay * gains.s * overlap * (from_pt + from_pr + split.noise)
    return beam * gains.s / (at_sr + c.noise_sr)


@kernel
def mrt_directions(
    g: Vector, h_p: Vector, h_s: Vector, split: Split, gains: Gains, c: Constants
) -> Directions:
    """The directions of K ∝ h_p gᴴ and w ∝ h_s, which are the same at every split."""
    return unit(h_p), unit(g), ZERO, ZERO, unit(h_s)


design = perfect_scheme(__name__, peak_finder(mrt_value), mrt_directions)
