"""Find the PU's demands that a rate region shows: from 0 to the most that a scheme can meet."""

import math

import numpy as np

from dwpt.model.columns import FAILED, OK
from dwpt.simulation.chunk import Chunk, Given
from dwpt.simulation.designing import design_point
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.simulate import final_columns

LIMIT_TOLERANCE = 1e-10  # bit/s/Hz
PROOF_MARGIN = 1e-4  # bit/s/Hz
MAX_DEMANDS = 1000
MAX_DEMAND = 1000  # bit/s/Hz, the most that `min_pu_rate` takes


def region_demands(point: SweepPoint, given: Given | None) -> list[float]:
    """Each demand R_p from 0 in the point's `demand_step`, and last the most that it can meet.

    That limit, on the first draw, comes from a bisection on the scheme's own test of feasibility.
    For P1 that is (24).
    """
    assert point.demand_step, "only the point of a region has a limit"
    first = Chunk(slice(0, 1), [point], given)

    def status_at(demand: float) -> int:
        there = point.at_demand(demand).without_measures()
        return int(final_columns(there, first, design_point(there, first))["status"][0])

    def is_met(demand: float) -> bool:
        return status_at(demand) in (OK, FAILED)  # a solver's failure is never an outage

    # No relay can forward more than it hears. A signal model may bring the PU more by other ways.
    heard = point.system.p_pt_mw * np.linalg.norm(first.candidate(point).true.g) ** 2
    low, high = 0.0, math.log2(1 + heard / point.system.noise_antenna_mw)
    while point.signal_model and high < MAX_DEMAND and is_met(high):
        low, high = high, min(2 * high + 1, MAX_DEMAND)
    while high - low > LIMIT_TOLERANCE:
        middle = (low + high) / 2
        if is_met(middle):
            low = middle
        else:
            high = middle
    # Under an error radius, a design that only just meets the demand cannot be proved to.
    if low > PROOF_MARGIN and status_at(low) == FAILED and status_at(low - PROOF_MARGIN) == OK:
        low -= PROOF_MARGIN
    step = point.demand_step * max(1, math.ceil(low / point.demand_step / MAX_DEMANDS))
    return [*np.arange(0, low, step).round(12).tolist(), low]
