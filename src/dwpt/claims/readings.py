"""The claims on Figs. 4-7 under each reading of the set-up, and as all links grow stronger."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dwpt.claims import paper, verdicts
from dwpt.claims.evidence import Estimate, MissingError
from dwpt.plots.look import Row
from dwpt.study.config.loading import Study
from dwpt.study.results.files import Results

FIGURES = ("fig4", "fig5", "fig6", "fig7")
DRAWS = (
    6000  # unless the user sets `draws`; no claim is then undecided under the first two readings
)
GAINS = np.arange(0, 6.5, 0.5).tolist()  # dB
# All that the three disputed claims need.
DISPUTED_PARTS = {
    "fig6": {"series": [{"label": "Baseline", "destination_aided": False}]},
    "fig7": {"x": {"values": list(paper.POWERS[4:])}},
}


def variations(study: Study) -> dict[str, dict[str, Any]]:
    """The results that are needed, by name, each with the layer that its study adds."""
    draws = {} if "draws" in study.chosen else {"draws": DRAWS}
    loss = study.varied(reading="as_printed").parameters.get("reference_loss_db", 0.0)
    needed = {
        f"readings/{reading}/{figure}": {**draws, "reading": reading}
        for reading in study.config.readings
        for figure in FIGURES
    }
    for gain in GAINS:
        for figure, part in DISPUTED_PARTS.items():
            stronger = {"reading": "as_printed", "reference_loss_db": loss - gain}
            needed[f"gains/{gain:g}/{figure}"] = {**draws, **stronger, "figures": {figure: part}}
    return needed


def _under(results: Mapping[str, Results], prefix: str) -> dict[str, Results]:
    return {
        name.removeprefix(prefix): each for name, each in results.items() if name.startswith(prefix)
    }


def judge_readings(results: Mapping[str, Results], readings: Sequence[str]) -> list[Row]:
    return [
        {"reading": reading, **row}
        for reading in readings
        for row in verdicts.judge_all(_under(results, f"readings/{reading}/"), FIGURES)
    ]


def _margins(results: Mapping[str, Results]) -> Iterator[tuple[str, str, Estimate]]:
    """For each disputed claim, by its first words: what must be above 0, and its estimate."""
    if "fig6" in results:
        rate = paper.baseline(results["fig6"])
        for ratio in (0.4, 0.6):
            yield "The baseline's worst", f"Rate at {ratio} − rate at 0.5", rate(ratio) - rate(0.5)
    if "fig7" in results:
        centre, near = (
            {scheme: paper.outage(results["fig7"], scheme, at)(30) for scheme in paper.SCHEMES}
            for at in (paper.CENTRE, paper.NEAR_DESTINATIONS)
        )
        yield "With ST at (0, 0)", "Outage of optimal at 30 dBm", centre["optimal"]
        for scheme in paper.SCHEMES:
            what = f"Outage at (3, 0) − at (0, 0), {scheme}, 30 dBm"
            yield "From 30 dBm", what, near[scheme] - centre[scheme]


def margins(results: Mapping[str, Results]) -> list[Row]:
    """A row for each margin at each gain, with its 95% interval and the whole claim's verdict."""
    rows = []
    for gain in GAINS:
        at_gain = _under(results, f"gains/{gain:g}/")
        try:
            found = list(_margins(at_gain))
        except MissingError:
            continue
        for start, what, estimate in found:
            (claim,) = (each for each in paper.CLAIMS if each.statement.startswith(start))
            value, low, high = estimate.intervals()(0.95)
            if len(estimate.terms) == 1:  # an outage must be below our threshold
                what = f"{paper.NEAR_ZERO:g} − {what[0].lower()}{what[1:]}"
                value, low, high = (paper.NEAR_ZERO - end for end in (value, high, low))
            verdict = verdicts.judge(claim, at_gain)["verdict"]
            rows.append(
                {
                    "claim": claim.statement,
                    "margin": what,
                    "gain_db": gain,
                    "value": value,
                    "low": low,
                    "high": high,
                    "verdict": verdict,
                }
            )
    return rows


def grid(rows: Sequence[Row]) -> list[Row]:
    """A row for each claim, and a column for each reading."""
    lines: dict[tuple[str, str, int], Row] = {}
    for index, row in enumerate(rows):
        shown = verdicts.readable(row)
        place = index % sum(each["reading"] == rows[0]["reading"] for each in rows)
        line = lines.setdefault(
            (row["figure"], row["claim"], place), {key: shown[key] for key in ("Fig.", "Claim")}
        )
        line[row["reading"]] = row["verdict"]
    return list(lines.values())
