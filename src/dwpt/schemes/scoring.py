"""From a scheme's designs to a status and rates for each draw, through the one evaluator."""

from dataclasses import replace
from typing import Any

import numpy as np

from dwpt.errors import log
from dwpt.model.channels import Array, Channels
from dwpt.model.columns import FAILED, OK, OUTAGE, VIOLATED, Columns
from dwpt.model.evaluator import evaluation, powers
from dwpt.model.system import System, has_error_radius
from dwpt.schemes.proposal import Proposal
from dwpt.schemes.worst_case.finder import NOTHING, prove

CONSTRAINT_TOLERANCE = 1e-6  # a design may miss a constraint by this share, and still be `ok`


def scores_of(channels: Channels, system: System, proposal: Proposal, *errors: Array) -> Columns:
    """The status code and the `QUANTITIES` of each draw of a batch, each as (draws,).

    `errors` are Δh_p and Δh_s, if the true channels differ from these. With an error radius in the
    system, the status and the rates are instead those of the worst case.
    """
    rho = proposal.design.rho
    design = replace(proposal.design, rho=np.clip(rho, 0, 1))
    allowed_rho = design.rho if system.fixed_rho is None else system.fixed_rho
    has_allowed_rho = abs(rho - allowed_rho) <= CONSTRAINT_TOLERANCE
    with np.errstate(all="ignore"):  # a draw with no design is NaN throughout
        terms = powers(channels, system, design, *errors)
        nominal = evaluation(terms, system)
        worst: Any = nominal
        margin = nominal.harvested_power - nominal.spent_power
        least_sinr = terms.split.target * (1 - CONSTRAINT_TOLERANCE)
        least_margin = -CONSTRAINT_TOLERANCE * nominal.harvested_power - NOTHING
        proved = True
        if has_error_radius(system):
            required = system.min_pu_sinr * (1 - CONSTRAINT_TOLERANCE)
            worst, (pu_bound, _, margin_bound), _ = prove(channels, system, design, required)
            margin = worst.energy_margin
            proved = worst.proved & (pu_bound >= least_sinr) & (margin_bound >= least_margin)
        meets = has_allowed_rho & (worst.pu_sinr >= least_sinr) & (margin >= least_margin)
        finite = np.isfinite(worst.pu_sinr + worst.su_sinr + margin)
    status = np.where(meets, OK, VIOLATED).astype(np.uint8)
    if (unproved := finite & meets & ~np.asarray(proved)).any():
        log.warning(
            "the worst case of %d designs could not be proved, so they failed", unproved.sum()
        )
    status[~finite | unproved | (proposal.promised & ~meets)] = FAILED
    status[np.isnan(rho)] = OUTAGE
    status[proposal.failed] = FAILED
    # Adding this leaves a value as it is where there is a design, and makes it NaN elsewhere.
    blank = np.where((status == OK) | (status == VIOLATED), 0.0, np.nan)
    return {
        "status": status,
        "su_rate": np.where(status == OK, worst.su_rate, np.where(status == FAILED, np.nan, 0.0)),
        "pu_rate": worst.pu_rate + blank,
        "rho": rho + blank,
        "relay_power": nominal.relay_power + blank,
        "spent_power": nominal.spent_power + blank,
        "harvested_power": nominal.harvested_power + blank,
    }
