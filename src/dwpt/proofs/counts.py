"""Compare stored results with the proved evidence, and count proved and contradicted draws."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import OK, OUTAGE, QUANTITIES, VIOLATED, Columns
from dwpt.model.tolerances import NOTHING
from dwpt.proofs.evidence import Evidence
from dwpt.proofs.summary import CONSTRAINTS, GAP, OPTIMUM, ROBUST_OPTIMUM, ROBUST_OUTAGE, Row

# How far a stored value may lie from that of a design found on another processor: rates in
# bit/s/Hz, and the rest relative. At a flat optimum, ρ and the powers vary more than the rates.
PERFECT_TOLERANCES, ROBUST_TOLERANCES = (1e-6, 1e-4), (5e-4, 2e-2)


class StoredAssertion(NamedTuple):
    """One thing that stored results claim. Each array is (draws,)."""

    name: str
    is_made: Array  # of this draw
    is_proved: Array
    gap: Array  # bit/s/Hz between the stored rate and its proved bound


def _is_contradicted(stored: Columns, evidence: Evidence, is_robust: bool) -> Array:
    """For each draw, whether its stored status or any stored value is shown to be wrong."""
    rate_tolerance, relative_tolerance = ROBUST_TOLERANCES if is_robust else PERFECT_TOLERANCES
    status, rate = stored["status"], stored["su_rate"]

    agrees = evidence.has_design.copy()  # with the checked design, as a served draw must
    is_blank = rate == 0  # and NaN otherwise, as an outage must be
    for name in QUANTITIES:
        checked = evidence.values[name]
        if name.endswith("rate"):
            agrees &= np.isclose(stored[name], checked, rtol=0, atol=rate_tolerance)
        else:
            agrees &= np.isclose(stored[name], checked, rtol=relative_tolerance, atol=NOTHING)
        if name != "su_rate":
            is_blank &= np.isnan(stored[name])

    wrongly_served = (status == OK) & (~agrees | (rate > evidence.bound) | (evidence.bound == 0))
    wrong_outage = (status == OUTAGE) & (evidence.is_safe | ~is_blank)
    return wrongly_served | wrong_outage | (status == VIOLATED)  # these schemes never store that


def _claims(stored: Columns, evidence: Evidence, is_robust: bool) -> list[StoredAssertion]:
    """What the stored results claim. A failed draw is among them, and is never proved."""
    is_served, rate = stored["status"] == OK, stored["su_rate"]
    gap = evidence.bound - rate
    is_best = is_served & evidence.is_safe & (gap <= GAP)
    is_outage = (stored["status"] == OUTAGE) & evidence.is_outage
    if not is_robust:
        return [StoredAssertion(OPTIMUM, np.ones_like(is_served), is_best | is_outage, gap)]

    is_sampled = is_served & evidence.has_design & ~np.isnan(evidence.bound)
    return [
        StoredAssertion(CONSTRAINTS, is_served, evidence.is_safe, rate - evidence.least_rate),
        StoredAssertion(ROBUST_OUTAGE, ~is_served, is_outage, gap),
        StoredAssertion(ROBUST_OPTIMUM, is_sampled, is_best, gap),
    ]


def counted(stored: Columns, evidence: Evidence, is_robust: bool, is_repeat: bool) -> Iterator[Row]:
    """A row of counts for each claim that some stored draws make.

    A repeat is a problem that another point has too, perhaps with more draws. Its draws count only
    as repeats, and as contradicted if they are.
    """
    evidence = evidence.first(len(stored["status"]))
    is_wrong = _is_contradicted(stored, evidence, is_robust)
    for claim in _claims(stored, evidence, is_robust):
        if not claim.is_made.any():
            continue
        is_new = claim.is_made & (not is_repeat)
        yield {
            "claim": claim.name,
            "draws": int(np.sum(is_new)),
            "proved": int(np.sum(is_new & ~is_wrong & claim.is_proved)),
            "unproved": int(np.sum(is_new & ~is_wrong & ~claim.is_proved)),
            "contradicted": int(np.sum(claim.is_made & is_wrong)),
            "repeats": int(np.sum(claim.is_made & is_repeat)),
            "largest_gap": float(np.nanmax([0, *claim.gap[claim.is_made]])),
        }
