"""Test the claims on Figs. 4-7 under each reading of the set-up, for `snakemake readings`.

A reading is one interpretation of what the paper leaves open, such as the variance of its fading.
This module also measures how the failing claims change as the gain of all links increases.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dwpt.claims import paper, verdicts
from dwpt.claims.observations import Estimate, MissingError
from dwpt.plots.appearance import Row
from dwpt.study.config.loading import Study
from dwpt.study.results.files import Results
from dwpt.study.tables.statistics import CONFIDENCE

FIGURES = ("fig4", "fig5", "fig6", "fig7")
# The default number of draws. With this many, no claim is undecided under the first two readings.
DRAWS = 6000
GAINS = np.arange(0, 6.5, 0.5).tolist()  # dB
# Three claims on these figures fail as printed. They need only these parts of the figures.
DISPUTED_PARTS = {
    "fig6": {"series": [{"label": "Baseline", "destination_aided": False}]},
    "fig7": {"x": {"values": list(paper.POWERS_FROM_30)}},
}


def variations(study: Study) -> dict[str, dict[str, object]]:
    """The results that this report needs, by name, each with the config keys that it changes."""
    draws = {} if "draws" in study.chosen else {"draws": DRAWS}
    loss = study.varied(reading="as_printed").parameters.get("reference_loss_db", 0.0)
    needed: dict[str, dict[str, object]] = {
        f"readings/{reading}/{figure}": {**draws, "reading": reading}
        for reading in study.config.readings
        for figure in FIGURES
    }
    for gain in GAINS:
        for figure, part in DISPUTED_PARTS.items():
            stronger = {"reading": "as_printed", "reference_loss_db": loss - gain}
            needed[f"gains/{gain:g}/{figure}"] = {**draws, **stronger, "figures": {figure: part}}
    return needed


def _with_prefix(results: Mapping[str, Results], prefix: str) -> dict[str, Results]:
    """The results whose names start with a prefix, by the rest of their names."""
    return {
        name.removeprefix(prefix): figure
        for name, figure in results.items()
        if name.startswith(prefix)
    }


def judge_readings(results: Mapping[str, Results], readings: Sequence[str]) -> list[Row]:
    """A row for the verdict on each claim under each reading."""
    return [
        {"reading": reading, **row}
        for reading in readings
        for row in verdicts.judge_all(_with_prefix(results, f"readings/{reading}/"), FIGURES)
    ]


class Margin(NamedTuple):
    """A quantity that must be above 0 for a claim to hold."""

    claim: paper.Claim
    what: str
    estimate: Estimate
    limit: float | None = None  # if given, the margin is this limit minus the estimate


def _disputed_margins(results: Mapping[str, Results]) -> Iterator[Margin]:
    """The margins of the three claims on Figs. 6 and 7 that fail as printed."""
    if "fig6" in results:
        claim = paper.claim_of(paper.baseline_is_worst_midway)
        rate = paper.baseline(results["fig6"])
        for ratio in (0.4, 0.6):
            yield Margin(claim, f"Rate at {ratio} − rate at 0.5", rate(ratio) - rate(0.5))
    if "fig7" in results:
        fig7 = results["fig7"]
        yield Margin(
            paper.claim_of(paper.outage_is_near_zero),
            f"{paper.NEAR_ZERO:g} − outage of optimal at 30 dBm",
            paper.outage(fig7, "optimal", paper.CENTRE)(30),
            limit=paper.NEAR_ZERO,
        )
        claim = paper.claim_of(paper.centre_is_better_from_30)
        for scheme in paper.SCHEMES:
            near = paper.outage(fig7, scheme, paper.NEAR_DESTINATIONS)(30)
            centre = paper.outage(fig7, scheme, paper.CENTRE)(30)
            yield Margin(claim, f"Outage at (3, 0) − at (0, 0), {scheme}, 30 dBm", near - centre)


def margins(results: Mapping[str, Results]) -> list[Row]:
    """A row for each margin at each gain, with its 95% interval and the whole claim's verdict."""
    rows = []
    for gain in GAINS:
        at_gain = _with_prefix(results, f"gains/{gain:g}/")
        try:
            found = list(_disputed_margins(at_gain))
        except MissingError:
            continue
        for claim, what, estimate, limit in found:
            value, low, high = estimate.intervals()(CONFIDENCE)
            if limit is not None:
                value, low, high = limit - value, limit - high, limit - low
            rows.append(
                {
                    "claim": claim.statement,
                    "margin": what,
                    "gain_db": gain,
                    "value": value,
                    "low": low,
                    "high": high,
                    "verdict": verdicts.judge(claim, at_gain)["verdict"],
                }
            )
    return rows


def grid(rows: Sequence[Row]) -> list[Row]:
    """The rows of `judge_readings` as a grid: a line for each claim, a column for each reading."""
    by_reading: dict[str, list[Row]] = {}
    for row in rows:
        by_reading.setdefault(row["reading"], []).append(row)

    lines = []
    for of_one_claim in zip(*by_reading.values(), strict=True):  # each has the claims in one order
        shown = verdicts.readable(of_one_claim[0])
        line = {"Fig.": shown["Fig."], "Claim": shown["Claim"]}
        lines.append(line | {row["reading"]: row["verdict"] for row in of_one_claim})
    return lines
