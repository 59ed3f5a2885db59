"""`optimal`: the paper's main scheme, which finds the global optimum of P1 under perfect CSI.

The problem. The secondary transmitter ST keeps a fraction ρ of the received power, and harvests the
rest. It relays the PU's signal with the matrix F, and sends its own signal with the beamformer w:

    maximise over F, w and ρ    the SU's SINR
    subject to                  the PU's SINR ≥ Γ = 2^R_p − 1,
                                the power that ST spends ≤ the power that it harvests.

The method. It needs no SDP, and docs/methods.md derives it. The files are in perfect/.

1. A QR decomposition reduces each draw to the span of g, h_p and h_s, by Proposition 1 (batch.py).
2. At a fixed ρ, uplink-downlink duality leaves one increasing scalar equation. Its root gives the
   best SU SINR, h(ρ) (`optimal_value` in duality.py).
3. h can have two peaks, so a branch-and-bound search covers all ρ (split_search.py). If no ρ serves
   the PU, the draw is an outage.
4. At the best ρ, the dual gives the directions of F and w (`optimal_directions` in duality.py).
   Their powers make both constraints tight (`tight_powers` in batch.py).

optimal_sdr.py solves the same problem by the paper's Algorithm 1.
"""

from dwpt.schemes.perfect.batch import perfect_scheme
from dwpt.schemes.perfect.duality import optimal_directions, optimal_surplus, optimal_value
from dwpt.schemes.perfect.split_search import peak_finder

# The search on ρ, which `robust` starts from too.
optimal_peaks = peak_finder(optimal_value, optimal_surplus)

# design(channels, system) runs all four steps on a batch of draws.
design = perfect_scheme(__name__, optimal_peaks, optimal_directions)
