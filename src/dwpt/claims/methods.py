"""Our solvers against the paper's algorithms, draw by draw."""

from typing import Any

import numpy as np

from dwpt.model.columns import FAILED
from dwpt.plots.look import Row
from dwpt.study.config.loading import Study
from dwpt.study.results.files import Results

FIGURES = [f"fig{number}" for number in range(3, 10)]
FEWER_DRAWS = {"fig8": 20, "fig9": 20}  # unless the user sets `draws`: Algorithm 2 takes seconds
KEY = (
    "A gap is our SU rate less that of the paper's algorithm, in bit/s/Hz, with an outage as 0. "
    "Times are processor seconds; a series that two figures share counts in both."
)


def variations(study: Study) -> dict[str, dict[str, Any]]:
    """The results that are needed, by name, each with the layer that its study adds."""
    fewer = {} if "draws" in study.chosen else FEWER_DRAWS
    return {
        f"methods/{method}/{name}": {"method": method}
        | ({"draws": fewer[name]} if name in fewer else {})
        for name in FIGURES
        for method in ("fast", "paper")
    }


def compare(fast: Results, paper: Results) -> list[Row]:
    """A row for each of the paper's algorithms that the figure uses."""
    rows = []
    pairs = [
        pair
        for pair in zip(fast.series, paper.series, strict=True)
        if pair[0].scheme != pair[1].scheme
    ]
    for scheme in dict.fromkeys(theirs.scheme for _, theirs in pairs):
        used = [pair for pair in pairs if pair[1].scheme == scheme]
        # Two regions can end a step apart.
        shared = [min(len(each.x) for each in pair) for pair in used]
        codes, rates = (
            np.hstack(
                [
                    [getattr(each, name)[:n].ravel() for each in pair]
                    for pair, n in zip(used, shared, strict=True)
                ]
            )
            for name in ("codes", "su_rate")
        )
        gaps = (rates[0] - rates[1])[(codes != FAILED).all(axis=0)]
        gaps = gaps if len(gaps) else np.array([np.nan])
        rows.append(
            {
                "figure": fast.figure,
                "scheme": scheme,
                "solves": codes.shape[1],
                "statuses_differ": int((codes[0] != codes[1]).sum()),
                "failed": int((codes == FAILED).sum()),
                "largest_gap": gaps.max(),
                "lowest_gap": gaps.min(),
                "mean_gap": gaps.mean(),
                "seconds_paper": sum(theirs.seconds for _, theirs in used),
                "seconds_fast": sum(ours.seconds for ours, _ in used),
            }
        )
    return rows


def readable(row: Row) -> Row:
    def shown(value: Any) -> str:
        return (
            value if isinstance(value, str) else f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
        )

    return {key.replace("_", " ").capitalize(): shown(value) for key, value in row.items()}
