"""From a signal model's rates and powers to the status of each draw."""

import numpy as np

from dwpt.errors import InputError, log
from dwpt.model.channels import Array, Channels
from dwpt.model.columns import FAILED, OK, OUTAGE, VIOLATED, Columns
from dwpt.model.design import arrays_of, clipped, exists, filled
from dwpt.model.proposal import Proposal
from dwpt.model.result import Scored
from dwpt.model.signal_model import Rates, SignalModel
from dwpt.model.system import System
from dwpt.model.tolerances import CONSTRAINT_TOLERANCE, least_margin, least_pu_rate


def status_of(rates: Rates, system: System, rho: Array | None) -> Array:
    """OK where the rates and powers meet every constraint, VIOLATED where not, or FAILED if NaN."""
    with np.errstate(all="ignore"):
        margin = rates.harvested_power - rates.spent_power
        meets = rates.pu_rate >= least_pu_rate(system, rho)
        meets &= (margin >= least_margin(rates.harvested_power)) & rates.feasible
        is_finite = np.isfinite(rates.pu_rate + rates.su_rate + margin)
    status = np.where(meets, OK, VIOLATED).astype(np.uint8)
    # Under an error radius, a design counts only if its worst case has been proved.
    if (unproved := is_finite & meets & np.logical_not(rates.proved)).any():
        log.warning(
            "the worst case of %d designs could not be proved, so they failed", unproved.sum()
        )
    status[~is_finite | unproved] = FAILED
    return status


def _columns(status: Array, rates: Rates, rho: Array | float) -> Columns:
    # Adding this leaves a value as it is where there is a design, and makes it NaN elsewhere.
    blank = np.where((status == OK) | (status == VIOLATED), 0.0, np.nan)
    return {
        "status": status,
        "su_rate": np.where(status == OK, rates.su_rate, np.where(status == FAILED, np.nan, 0.0)),
        "pu_rate": rates.pu_rate + blank,
        "rho": rho + blank,
        "relay_power": rates.relay_power + blank,
        "spent_power": rates.spent_power + blank,
        "harvested_power": rates.harvested_power + blank,
    }


def _with_silent_draws(scored: Scored, is_silent: Array, silent: Rates, system: System) -> Scored:
    """The scores where some draws have no design. One in which the PU is served anyway is `ok`.

    No other constraint counts there, since ST is off.
    """
    is_served = (silent.pu_rate >= least_pu_rate(system, None)) & (silent.pu_rate > 0)
    silent = silent._replace(su_rate=np.nan_to_num(silent.su_rate))
    status = np.where(is_served, OK, OUTAGE).astype(np.uint8)
    for name, values in _columns(status, silent, rho=1.0).items():
        scored.scores[name][is_silent] = values
    reported = dict(scored.reported)
    for name, values in silent.reported.items():
        reported.setdefault(name, np.full(len(is_silent), np.nan))
        reported[name][is_silent] = np.where(np.isinf(values), np.nan, values)
    design = filled(scored.design, is_silent & (scored.scores["status"] == OK), F=0, w=0, rho=1)
    return Scored(design, scored.scores, reported)


def scored(model: SignalModel, channels: Channels, system: System, proposal: Proposal) -> Scored:
    """The status and the quantities of a batch of designs, under a signal model."""
    design = clipped(proposal.design)
    rates = model.rates(channels, system, design)
    rho, allowed_rho = arrays_of(proposal.design).get("rho"), arrays_of(design).get("rho")
    if rho is not None:
        wanted = allowed_rho if system.fixed_rho is None else system.fixed_rho
        rates = rates._replace(
            feasible=(abs(rho - wanted) <= CONSTRAINT_TOLERANCE) & rates.feasible
        )
    status = status_of(rates, system, allowed_rho)
    if proposal.promised:  # one of our solvers, which may not miss a constraint
        status[status == VIOLATED] = FAILED
    status[~exists(design)] = OUTAGE
    status[proposal.failed] = FAILED
    found = Scored(
        proposal.design, _columns(status, rates, np.nan if rho is None else rho), rates.reported
    )

    is_silent = status == OUTAGE
    if is_silent.any() and (silent := model.rates_in_silence(channels, system, is_silent)):
        found = _with_silent_draws(found, is_silent, silent, system)
    for name, values in found.reported.items():
        if name in proposal.reported:
            raise InputError(f"both the scheme and the signal model give {name}; rename one")
        if np.isinf(values).any():
            raise InputError(f"signal_model: {name} is infinite; give a number, or NaN for none")
    return found._replace(reported={**proposal.reported, **found.reported})
