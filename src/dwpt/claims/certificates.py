"""`snakemake certify`: prove the stored results of `optimal` and `robust`, or contradict them."""

import contextlib
import csv
import dataclasses
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.certificates.worst_case import ENERGY_GAP, PU_GAP, SU_GAP, worst_case
from dwpt.errors import InputError
from dwpt.files.atomic import write
from dwpt.files.hdf5 import open_hdf5
from dwpt.model.channels import Array, Channels, chunks
from dwpt.model.evaluator import rate
from dwpt.model.propagation import Propagation, faded, scattering
from dwpt.model.system import System, has_errors
from dwpt.plots.look import Row
from dwpt.schemes.certify import certify, check_certifiable
from dwpt.schemes.registry import SCHEMES
from dwpt.schemes.scoring import CONSTRAINT_TOLERANCE, FAILED, OK
from dwpt.schemes.solve import solve
from dwpt.study.pages import write_table
from dwpt.study.plan import Task
from dwpt.study.results import Results, SeriesResults

GAP = 1e-3  # bit/s/Hz: a rate this near to its bound is proved the best
ROBUST_BOUNDS = 10  # draws at each point; each takes several SDPs
OPTIMUM, CONSTRAINTS, ROBUST_OPTIMUM = "optimum", "robust constraints", "robust optimum"
COUNTS = ("draws", "proved", "unproved", "contradicted")
KEY = (
    f"An optimum is proved if no design can beat its rate by over {GAP:g} bit/s/Hz or, for an "
    "outage, if none exists. Robust constraints are those of each served draw, with its rate, at "
    f"every error. The robust optimum is tried on the first {ROBUST_BOUNDS} draws of each point. "
    "A gap, in bit/s/Hz, lies between a stored rate and its proved bound."
)

Verdicts = tuple[Array, Array, Array]  # for each draw: proved, contradicted, and the gap


def is_certifiable(task: Task) -> bool:
    """Whether a series claims to be the best there is. Raises if that cannot be checked."""
    traits = SCHEMES[task.solver.name] if task.solver.module else None
    if not (traits and traits.exact):
        return False
    systems = [System(**point["system"]) for point in task.points]
    for system in systems:
        check_certifiable(system)
    return traits.robust or not all(map(has_errors, systems))


def _optimum(
    channels: Channels, system: System, scheme: str, codes: Array, rates: Array
) -> Verdicts:
    """A stored result is contradicted by a bound below it, or by a design that is better."""
    bound, fresh = certify(channels, system), solve(channels, system, scheme)
    served, gap = codes == OK, bound.su_rate - rates
    impossible = served & (bound.outage | (gap < 0))
    beaten = (fresh.status == "ok") & (codes != FAILED) & (~served | (fresh.su_rate > rates + GAP))
    return np.where(served, gap <= GAP, bound.outage & (codes != FAILED)), impossible | beaten, gap


def _constraints(channels: Channels, system: System, scheme: str, rates: Array) -> Verdicts:
    """Results hold no designs, so each is solved again, and must then reach its stored rate."""
    fresh = solve(channels, system, scheme)
    worst = worst_case(channels, system, fresh.design)
    least_sinr = system.min_pu_sinr * (1 - CONSTRAINT_TOLERANCE)
    spare = worst.energy_margin + CONSTRAINT_TOLERANCE * fresh.harvested_power
    gap = rates - rate(worst.su_sinr * (1 - SU_GAP))
    holds = (worst.pu_sinr * (1 - PU_GAP) >= least_sinr) & (gap <= GAP)
    holds &= spare >= ENERGY_GAP * (fresh.harvested_power + fresh.spent_power)
    broken = (worst.pu_sinr < least_sinr) | (spare < 0) | ~(worst.su_rate >= rates - GAP)
    return worst.proved & holds, broken, gap


def _only(owner: Any, values: dict[str, Any]) -> Any:
    return owner(**{each.name: values[each.name] for each in dataclasses.fields(owner)})


def _verdicts(series: SeriesResults, point: int, given: Any) -> Iterator[tuple[str, Verdicts]]:
    system = _only(System, values := series.parameters[point])
    if has_errors(system) and not SCHEMES[series.scheme].robust:
        return  # a design for the estimate claims nothing under errors
    antennas = values.get("antennas") or given.shape[2]
    for part in chunks(range(series.codes.shape[1]), antennas):
        codes, rates = series.codes[point, part], series.su_rate[point, part]
        if values["channels"]:
            channels = Channels(*given[:, part])
        else:
            channels = faded(_only(Propagation, values), scattering(values["seed"], antennas, part))
        if not has_errors(system):
            yield OPTIMUM, _optimum(channels, system, series.scheme, codes, rates)
            continue
        if (served := codes == OK).any():
            yield CONSTRAINTS, _constraints(channels[served], system, series.scheme, rates[served])
        if part.start < ROBUST_BOUNDS:
            few = slice(ROBUST_BOUNDS - part.start)
            yield (
                ROBUST_OPTIMUM,
                _optimum(channels[few], system, series.scheme, codes[few], rates[few]),
            )


def certify_series(results: Results, index: int, given: Any = None) -> list[Row]:
    """A row for each claim at each point of one series. `given` is its own channels, if any."""
    series, rows = results.series[index], []
    for point, x in enumerate(series.x):
        for claim, (proved, contradicted, gap) in _verdicts(series, point, given):
            proved = proved & ~contradicted
            counts = (
                len(proved),
                proved.sum(),
                (~proved & ~contradicted).sum(),
                contradicted.sum(),
            )
            rows.append(
                {"figure": results.figure, "claim": claim, "series": index, "x": float(x)}
                | dict(zip(COUNTS, map(int, counts), strict=True))
                | {"largest_gap": float(np.nanmax([0, *gap]))}
            )
    return rows


def summed(rows: Sequence[Row]) -> list[Row]:
    """A row for each claim of each figure."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["figure"], row["claim"]].append(row)
    return [
        {"figure": figure, "claim": claim}
        | {name: sum(row[name] for row in group) for name in COUNTS}
        | {"largest_gap": max(row["largest_gap"] for row in group)}
        for (figure, claim), group in groups.items()
    ]


def headline(rows: Sequence[Row]) -> str:
    names = {
        OPTIMUM: "optima and outages with perfect CSI",
        CONSTRAINTS: "robust designs safe at every error",
        ROBUST_OPTIMUM: "sampled robust optima and outages",
    }
    parts = []
    for claim, name in names.items():
        own = [row for row in rows if row["claim"] == claim]
        draws, proved = (sum(int(row[key]) for row in own) for key in COUNTS[:2])
        parts += [f"{proved:,} of {draws:,} {name}"] * bool(own)
    return f"Proved, up to rounding: {'; '.join(parts)}."


def verdict(table: Path) -> str:
    """The headline of figures/certificates.csv. Raises if it has a contradiction."""
    with table.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    if wrong := [
        f"{r['figure']}: {r['contradicted']} ({r['claim']})" for r in rows if int(r["contradicted"])
    ]:
        raise InputError(
            f"results are contradicted, in {', '.join(wrong)}; results/certificates/ has each point"
        )
    return headline(rows)


def write_report(
    results: Mapping[str, Results],
    outputs: Sequence[Path],
    files: Sequence[Path] = (),
    series: int | None = None,
) -> None:
    """Certify one `series`, whose channels may be in `files`; or else sum up such `files`."""
    if series is None:
        rows = summed([row for file in files for row in json.loads(file.read_bytes())])
        shown = [{**row, "largest_gap": f"{row['largest_gap']:.2g}"} for row in rows]
        return write_table(outputs, "Certificates", [headline(rows), KEY], rows, shown)
    (figure,) = results.values()
    with open_hdf5(files[0]) if files else contextlib.nullcontext({}) as copy:
        write(outputs[0], json.dumps(certify_series(figure, series, copy.get("links")), indent=1))
