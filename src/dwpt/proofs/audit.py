"""`snakemake certify`: prove the stored results of `optimal` and `robust`, or contradict them.

Results files hold no designs, so each distinct problem is solved again, once. From below, the
checker scores that design, and every stored value must agree. From above, it accepts a bound on any
design.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from dwpt.cache.sources import fingerprint
from dwpt.errors import InputError
from dwpt.model.candidates import Draws
from dwpt.model.channels import LINKS, Array, Channels, batched, chunks
from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES, Columns
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import Propagation
from dwpt.model.system import System, has_error_radius
from dwpt.proofs import checker
from dwpt.proofs.guarantee import worst_case
from dwpt.proofs.summary import (
    CONSTRAINTS,
    COUNTS,
    GAP,
    OPTIMUM,
    ROBUST_BOUNDS,
    ROBUST_OPTIMUM,
    ROBUST_OUTAGE,
    Row,
)
from dwpt.proofs.upper_bound.bound import PIECE, check_certifiable, upper_bounds
from dwpt.schemes.registry import SCHEMES
from dwpt.schemes.scoring import CONSTRAINT_TOLERANCE
from dwpt.schemes.solve import solve
from dwpt.schemes.worst_case.finder import ENERGY_GAP, NOTHING, PU_GAP, SU_GAP
from dwpt.study.planning.plan import Task
from dwpt.study.results.files import Results
from dwpt.study.simulation.piece import Given

# How far a stored value may lie from that of a design found on another processor: rates in
# bit/s/Hz, and the rest relative. A flat optimum fixes ρ and the powers less well.
PERFECT_TOLERANCES, ROBUST_TOLERANCES = (1e-6, 1e-4), (5e-4, 2e-2)


class Proof(NamedTuple):
    """What the checker says of some draws. Each array is (draws,)."""

    values: Columns  # the `QUANTITIES` of our design
    exists: Array  # there is a design, and it is not seen to break a constraint
    is_safe: Array  # it is proved to meet both
    least: Array  # the SU rate that it is proved to reach
    bound: Array  # that no design exceeds: 0 for an outage, ∞ if unproved, NaN if not tried


def is_certifiable(task: Task) -> bool:
    """Whether a series claims to be the best there is. Raises if that cannot be checked."""
    if not (task.scheme.built_in and SCHEMES[task.scheme.name].exact):
        return False
    for point in task.points:
        unsupported = point.settings.beyond_the_paper()
        if point.assumed:
            unsupported.append("assume")
        if point.settings.has_users_rule:
            unsupported.append("selection")
        if unsupported:
            raise InputError(
                f"certify cannot prove a series with {unsupported[0]}; give its figure "
                "`default: false`"
            )
        check_certifiable(point.system)
    return task.scheme.robust or not all(has_error_radius(point.system) for point in task.points)


def prove(channels: Channels, system: System, bounded: int) -> Proof:
    """Solve some draws, and bound the first `bounded` of them."""
    p, is_robust = checker.linear(vars(system)), has_error_radius(system)
    ours = solve(channels, system, "robust" if is_robust else "optimal")
    with np.errstate(invalid="ignore"):  # a draw with no design is NaN throughout
        values = checker.achieved(np.array(batched(channels)), p, **vars(ours.design))
    rho, harvested, spent = (values[name] for name in ("rho", "harvested_power", "spent_power"))
    pu, su, margin = values["pu_sinr"], values["su_sinr"], harvested - spent
    least_pu, least_margin = p.min_pu_sinr * (1 - CONSTRAINT_TOLERANCE), -NOTHING
    least_margin -= CONSTRAINT_TOLERANCE * harvested
    allowed = rho.clip(0, 1) if p.fixed_rho is None else p.fixed_rho
    exists = (pu >= least_pu) & (margin >= least_margin) & (abs(rho - allowed) <= 1e-12)
    is_safe, least_su = exists.copy(), su
    if is_robust and len(served := np.flatnonzero(exists)):
        worst = worst_case(channels[served], system, ours.design[served])
        pu[served], su[served], margin[served] = worst.pu_sinr, worst.su_sinr, worst.energy_margin
        exists &= (pu >= least_pu) & (margin >= least_margin)
        is_safe[served], least_su = worst.proved, su * (1 - SU_GAP)
        is_safe &= pu * (1 - PU_GAP) >= least_pu
        is_safe &= margin - ENERGY_GAP * (harvested + spent) >= least_margin
    bound = np.full(channels.draws, np.nan)
    if bounded > 0:
        bound[:bounded] = upper_bounds(channels[:bounded], system, ours[:bounded])
    values |= {"pu_rate": np.log2(1 + pu), "su_rate": np.log2(1 + su)}
    return Proof(values, exists, is_safe, np.log2(1 + least_su), bound)


def _verdicts(stored: Columns, proof: Proof, is_robust: bool) -> Iterator[tuple[Any, ...]]:
    """For each claim: its draws, those that are proved, those contradicted, and their gaps."""
    rate, split = ROBUST_TOLERANCES if is_robust else PERFECT_TOLERANCES
    served, outage, rates = stored["status"] == OK, stored["status"] == OUTAGE, stored["su_rate"]
    agrees, is_blank = proof.exists.copy(), outage & (rates == 0)
    for name in QUANTITIES:
        tolerances = (0, rate) if name.endswith("rate") else (split, NOTHING)
        agrees &= np.isclose(stored[name], proof.values[name], *tolerances)
        is_blank &= np.isnan(stored[name]) | (name == "su_rate")
    wrong = np.where(served, ~agrees | (rates > proof.bound) | (proof.bound == 0), proof.is_safe)
    wrong = (wrong | ~(served | is_blank)) & (stored["status"] != FAILED)

    tried, gap = ~np.isnan(proof.bound), proof.bound - rates
    is_best = np.where(served, proof.is_safe & (gap <= GAP), outage & (proof.bound == 0))
    if is_robust:
        yield CONSTRAINTS, served, proof.is_safe, wrong, rates - proof.least
        yield ROBUST_OUTAGE, ~served & ~tried, np.zeros_like(served), wrong, 0 * rates
    yield ROBUST_OPTIMUM if is_robust else OPTIMUM, tried, is_best, wrong, gap


def _only(owner: Any, values: dict[str, Any]) -> Any:
    """An instance of a dataclass, from those of a point's parameters that are its fields."""
    return owner(**{each.name: values[each.name] for each in fields(owner)})


def _problems(results: Mapping[str, Results], every: Sequence[tuple[str, int]]) -> list[list[Any]]:
    """For each distinct problem, its points as (figure, series, point); the longest is first."""
    groups = defaultdict(list)
    for name, index in sorted(every, key=lambda e: -results[e[0]].series[e[1]].codes.shape[1]):
        for point, values in enumerate((series := results[name].series[index]).parameters):
            # A design for the estimate claims nothing under errors.
            if SCHEMES[series.scheme].robust or not (values["eps_p"] or values["eps_s"]):
                silent = {} if values["destination_aided"] else {"p_pr_dbm": 0, "p_sr_dbm": 0}
                groups[fingerprint(values | silent)].append((name, index, point))
    return list(groups.values())


def _counted(stored: Columns, proof: Proof, is_robust: bool, is_repeat: bool) -> Iterator[Row]:
    """A row of `COUNTS` for each claim on these draws, which a repeat may have fewer of."""
    few = slice(len(stored["status"]))
    proof = Proof({k: v[few] for k, v in proof.values.items()}, *(v[few] for v in proof[1:]))
    for claim, among, proved, wrong, gap in _verdicts(stored, proof, is_robust):
        if among.any():
            once = among & (not is_repeat)
            right = once & ~wrong
            kinds = once, right & proved, right & ~proved, among & wrong, among & ~once
            counts = {name: int(each.sum()) for name, each in zip(COUNTS, kinds, strict=True)}
            yield {"claim": claim, **counts, "largest_gap": float(np.nanmax([0, *gap[among]]))}


def prove_series(
    results: Mapping[str, Results],
    own: tuple[str, int],
    every: Sequence[tuple[str, int]],
    given: Given | None = None,
) -> list[Row]:
    """Rows of counts for the problems that the series `own` is the first of `every` to have."""
    rows, first = [], results[own[0]].series[own[1]]
    for points in (each for each in _problems(results, every) if each[0][:2] == own):
        values = first.parameters[points[0][2]]
        system = _only(System, values)
        is_robust = has_error_radius(system)
        antennas = values["antennas"] if given is None else given["g"].shape[1]
        for part in chunks(range(first.codes.shape[1]), antennas, PIECE):
            if given is None:
                model = _only(Propagation, values)
                channels = Draws(part, antennas).candidate(model, DrawSettings()).true
            else:
                channels = Channels(*(given[link][part] for link in LINKS))
            proof = prove(channels, system, ROBUST_BOUNDS - part.start if is_robust else PIECE)
            for repeat, (name, index, point) in enumerate(points):
                series = results[name].series[index]
                stored = {key: column[point, part] for key, column in series.columns.items()}
                place = {"figure": name, "series": index, "x": float(series.x[point])}
                rows += [place | row for row in _counted(stored, proof, is_robust, repeat > 0)]
    return rows
