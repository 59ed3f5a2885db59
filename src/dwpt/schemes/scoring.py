"""From a scheme's designs to a status and rates for each draw, through the one evaluator."""

from dataclasses import replace
from typing import Any

import numpy as np

from dwpt.model.channels import Array, Channels
from dwpt.model.evaluator import evaluate
from dwpt.model.system import System
from dwpt.model.worst_case import worst_case
from dwpt.schemes.proposal import Proposal

# Inside the package a status is always its code. Only what users get has the names.
STATUSES = ("ok", "outage", "violated", "failed")
OK, OUTAGE, VIOLATED, FAILED = range(4)

# What is recorded for each draw beside its status, with its unit.
QUANTITIES = {
    "su_rate": "bit/s/Hz",
    "pu_rate": "bit/s/Hz",
    "rho": "1",
    "relay_power": "mW",
    "spent_power": "mW",
    "harvested_power": "mW",
}

CONSTRAINT_TOLERANCE = 1e-6  # a design may miss a constraint by this share, and still be `ok`

Scores = dict[str, Array]


def status_names(codes: Array) -> Array:
    return np.array(STATUSES)[codes]


def scores_of(channels: Channels, system: System, proposal: Proposal) -> Scores:
    """The status code and the `QUANTITIES` of each draw of a batch."""
    rho = proposal.design.rho
    design = replace(proposal.design, rho=np.clip(rho, 0, 1))
    splits = abs(rho - design.rho) <= CONSTRAINT_TOLERANCE
    with np.errstate(all="ignore"):  # a draw with no design is NaN throughout
        nominal = evaluate(channels, system, design)
        worst: Any = nominal
        margin = nominal.harvested_power - nominal.spent_power
        if system.eps_p or system.eps_s:
            worst = worst_case(channels, system, design)
            margin = worst.energy_margin
        serves_pu = worst.pu_sinr >= system.min_pu_sinr * (1 - CONSTRAINT_TOLERANCE)
        affordable = margin >= -CONSTRAINT_TOLERANCE * nominal.harvested_power
        finite = np.isfinite(worst.pu_sinr + worst.su_sinr + margin)
    status = np.select(
        [proposal.failed, np.isnan(rho), ~finite, splits & serves_pu & affordable],
        [FAILED, OUTAGE, FAILED, OK],
        VIOLATED,
    ).astype(np.uint8)
    designed = (status == OK) | (status == VIOLATED)
    of_design = {
        "pu_rate": worst.pu_rate,
        "rho": rho,
        "relay_power": nominal.relay_power,
        "spent_power": nominal.spent_power,
        "harvested_power": nominal.harvested_power,
    }
    return {
        "status": status,
        "su_rate": np.select([status == OK, status == FAILED], [worst.su_rate, np.nan], 0.0),
        **{name: np.where(designed, values, np.nan) for name, values in of_design.items()},
    }
