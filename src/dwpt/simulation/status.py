"""Apply a signal model to designs, and decide each draw's status from the rates and powers.

A draw is `ok` if its design meets the PU's demand, the energy budget and any constraint of the
model's own, and `violated` if it does not. A draw with no design is an `outage`, unless the model
serves the PU while ST is silent. A draw has `failed` if its scheme did, or if the model gives NaN.
"""

import numpy as np

from dwpt.errors import InputError, log
from dwpt.model.channels import Array, Channels
from dwpt.model.columns import (
    FAILED,
    FROM_MODEL,
    FROM_SCHEME,
    OK,
    OUTAGE,
    VIOLATED,
    Columns,
    missing_values,
    with_prefix,
)
from dwpt.model.design import Design, arrays_of, clipped, exists, silenced
from dwpt.model.signal_model import Rates, SignalModel
from dwpt.model.solution import Solution
from dwpt.model.system import System
from dwpt.model.tolerances import (
    CONSTRAINT_TOLERANCE,
    energy_margin,
    least_pu_rate,
    meets_constraints,
)

# By status code, what is added to a rate or a power: only a scored design keeps its numbers.
KEPT_BY_STATUS = np.array([0.0, np.nan, 0.0, np.nan])
# By status code, the SU's rate in a draw that is not `ok`.
SU_RATE_BY_STATUS = np.array([np.nan, 0.0, 0.0, np.nan])


def _status_of(rates: Rates, system: System, design: Design, violation: int) -> Array:
    """OK where a design meets every constraint, FAILED where a rate is NaN, else `violation`."""
    rho = arrays_of(design).get("rho")
    with np.errstate(all="ignore"):
        meets = meets_constraints(rates, system, rho)
        is_sound = np.isfinite(rates.pu_rate + rates.su_rate + energy_margin(rates))
    # Under an error radius, a design counts only if its worst case has been proved.
    if rates.proved is not True and (unproved := is_sound & meets & ~rates.proved).any():
        log.warning(
            "the worst case of %d designs could not be proved, so they failed", unproved.sum()
        )
        is_sound &= ~unproved
    status = np.empty(len(meets), np.uint8)
    status.fill(violation)
    status[meets] = OK
    status[~is_sound] = FAILED
    return status


def _columns(status: Array, rates: Rates, rho: Array | float) -> Columns:
    """The status with the rates and powers, and the further numbers of the model."""
    kept = KEPT_BY_STATUS.take(status)
    return {
        "status": status,
        "su_rate": np.where(status == OK, rates.su_rate, SU_RATE_BY_STATUS.take(status)),
        "pu_rate": rates.pu_rate + kept,
        "rho": rho + kept,
        "relay_power": rates.relay_power + kept,
        "spent_power": rates.spent_power + kept,
        "harvested_power": rates.harvested_power + kept,
        **with_prefix(FROM_MODEL, rates.reported),
    }


def _silent_columns(rates: Rates, system: System) -> Columns:
    """The columns of draws in which ST is silent. Such a draw is `ok` if the PU is served anyway.

    No other constraint applies. A silent ST spends nothing, and has no ρ and no harvested power.
    """
    is_served = (rates.pu_rate >= least_pu_rate(system, None)) & (rates.pu_rate > 0)
    zero = np.zeros(len(is_served))
    rates = rates._replace(
        su_rate=np.nan_to_num(rates.su_rate),
        relay_power=zero,
        spent_power=zero,
        harvested_power=zero + np.nan,
    )
    columns = _columns(np.where(is_served, OK, OUTAGE).astype(np.uint8), rates, rho=np.nan)
    return columns if rates.proved else columns | {"assumed_outage": ~is_served}


def scored(
    designed: Solution,
    model: SignalModel,
    channels: Channels,
    system: System,
    violation: int = VIOLATED,
) -> Solution:
    """Add the status, the rates and the powers of some designs under a signal model.

    A design that breaks a constraint gets the status code `violation`.
    """
    design, allowed = designed.design, clipped(designed.design)
    rates = model.rates(channels, system, allowed)
    for name in rates.reported:
        if FROM_SCHEME + name in designed.columns:
            raise InputError(f"both the scheme and the signal model give {name}; rename one")
    rho, allowed_rho = arrays_of(design).get("rho"), arrays_of(allowed).get("rho")
    if rho is not None:
        wanted = allowed_rho if system.fixed_rho is None else system.fixed_rho
        has_allowed_rho = abs(rho - wanted) <= CONSTRAINT_TOLERANCE
        rates = rates._replace(feasible=has_allowed_rho & rates.feasible)

    status = _status_of(rates, system, allowed, violation)
    status[~exists(design)] = OUTAGE
    status[designed.columns["failed"]] = FAILED
    columns = _columns(status, rates, np.nan if rho is None else rho)

    is_silent = status == OUTAGE
    if silent := model.rates_in_silence(channels, system, design, is_silent):
        for name, values in _silent_columns(silent, system).items():
            column = columns.get(name, missing_values(len(design)))
            columns[name] = column.astype(np.result_type(column, values))
            columns[name][is_silent] = values
        design = silenced(design, is_silent & (columns["status"] == OK))
    return Solution(designed.columns | columns, design)
