"""Solve some draws again, and collect what the checker proves about them.

This gives two bounds on each draw's best SU rate. The lower bound is the rate of the design that
`optimal` or `robust` finds, as the checker scores it. The upper bound holds for every design. The
solvers only suggest what to check, so a mistake in a solver cannot make a false statement pass. No
stored result is used here.
"""

from dataclasses import dataclass, replace

import numpy as np

from dwpt.model.channels import Array, Channels, batched
from dwpt.model.columns import Columns
from dwpt.model.design import factored
from dwpt.model.factored import Factored
from dwpt.model.system import System, has_error_radius
from dwpt.model.tolerances import least_margin, least_sinr
from dwpt.proofs import checker
from dwpt.proofs.guarantee import worst_case
from dwpt.proofs.summary import GAP
from dwpt.proofs.upper_bound.bound import certify, upper_bounds
from dwpt.schemes.worst_case.finder import ENERGY_GAP, PU_GAP, SU_GAP
from dwpt.simulation.solve import solve


@dataclass(frozen=True)
class Evidence:
    """What is known of each draw. Every array is (draws,), and rates are in bit/s/Hz."""

    values: Columns  # the rates, split and powers of the solver's design
    has_design: Array  # the solver found a design, and no violated constraint was found
    is_safe: Array  # that design is proved to meet both constraints
    least_rate: Array  # the SU rate that it is proved to reach
    bound: Array  # the SU rate that no design exceeds: ∞ if unproved, and NaN if not tried
    is_outage: Array  # it is proved that no design serves the PU

    def first(self, count: int) -> "Evidence":
        """The evidence on the first `count` draws."""
        arrays = {name: each[:count] for name, each in vars(self).items() if name != "values"}
        return Evidence({name: each[:count] for name, each in self.values.items()}, **arrays)


def _scored(
    channels: Channels, system: System, design: Factored
) -> tuple[Columns, Array, Array, Array]:
    """The `values`, `has_design`, `is_safe` and `least_rate` of a design, at its worst errors."""
    p = checker.linear(vars(system))
    with np.errstate(invalid="ignore"):  # a draw with no design is NaN throughout
        values = checker.achieved(np.array(batched(channels)), p, **vars(design))
    rho, harvested, spent = values["rho"], values["harvested_power"], values["spent_power"]
    pu_sinr, su_sinr, margin = values["pu_sinr"], values["su_sinr"], harvested - spent

    needed_sinr, needed_margin = least_sinr(p.min_pu_sinr), least_margin(harvested)
    allowed_rho = rho.clip(0, 1) if p.fixed_rho is None else p.fixed_rho
    has_design = (pu_sinr >= needed_sinr) & (margin >= needed_margin)
    has_design &= abs(rho - allowed_rho) <= 1e-12
    is_safe, proved_sinr = has_design.copy(), su_sinr

    served = np.flatnonzero(has_design)
    if has_error_radius(system) and len(served):
        worst = worst_case(channels[served], system, design[served])
        pu_sinr[served], su_sinr[served] = worst.pu_sinr, worst.su_sinr
        margin[served] = worst.energy_margin
        has_design &= (pu_sinr >= needed_sinr) & (margin >= needed_margin)
        # Those values are attained at some error. The true worst lies at most a gap below them.
        is_safe[served] = worst.proved
        is_safe &= pu_sinr * (1 - PU_GAP) >= needed_sinr
        is_safe &= margin - ENERGY_GAP * (harvested + spent) >= needed_margin
        proved_sinr = su_sinr * (1 - SU_GAP)

    values |= {"pu_rate": np.log2(1 + pu_sinr), "su_rate": np.log2(1 + su_sinr)}
    return values, has_design, is_safe, np.log2(1 + proved_sinr)


def evidence_on(channels: Channels, system: System, sample: int) -> Evidence:
    """Solve some draws, and have the checker score each design and bound all others.

    Under CSI errors, a bound on a served draw takes many SDPs. So of the served draws, only those
    among the first `sample` get one. Every draw that is not served gets one.
    """
    is_robust = has_error_radius(system)
    solved = solve(channels, system, "robust" if is_robust else "optimal")
    is_served = solved.status == "ok"

    is_tried = np.ones(channels.draws, bool)
    if is_robust:
        is_tried = ~is_served | (np.arange(channels.draws) < sample)
    bound = np.full(channels.draws, np.nan)
    if is_tried.any():
        bound[is_tried] = upper_bounds(channels[is_tried], system, solved[is_tried])

    # `robust` keeps a margin on its constraints, so a design may just exist where it finds none.
    # Such an outage is proved to within GAP: no design gives the SU that rate, and none gives the
    # PU that much more than its demand. The first alone would also hold wherever SR is out of
    # reach, however easy the PU is to serve.
    is_outage = bound == 0
    is_marginal = ~is_served & (bound > 0) & (bound <= GAP)
    if is_robust and is_marginal.any():
        more_demanding = replace(system, min_pu_rate=system.min_pu_rate + GAP)
        is_outage[is_marginal] = certify(channels[is_marginal], more_demanding).outage

    return Evidence(*_scored(channels, system, factored(solved.design)), bound, is_outage)
