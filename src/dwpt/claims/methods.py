"""The comparison of our solvers with the paper's algorithms, draw by draw."""

import numpy as np

from dwpt.model.channels import Array
from dwpt.model.columns import FAILED
from dwpt.plots.appearance import Row
from dwpt.study.config.loading import Study
from dwpt.study.results.files import Results
from dwpt.study.results.per_draw import SeriesResults

FIGURES = [f"fig{number}" for number in range(3, 10)]
FEWER_DRAWS = {"fig8": 20, "fig9": 20}  # unless the user sets `draws`: Algorithm 2 takes seconds
GAP_KEY = (
    "A gap is our SU rate less that of the paper's algorithm, in bit/s/Hz, with an outage as 0."
)
KEY = f"{GAP_KEY} Times are processor seconds; a series that two figures share counts in both."

Pair = tuple[SeriesResults, SeriesResults]  # one series, by our solver and by the paper's algorithm


def variations(study: Study) -> dict[str, dict[str, object]]:
    """The results that the comparison needs, by name, each with the config keys that it changes."""
    needed = {}
    for figure in FIGURES:
        for method in ("fast", "paper"):
            changes: dict[str, object] = {"method": method}
            if figure in FEWER_DRAWS and "draws" not in study.chosen:
                changes["draws"] = FEWER_DRAWS[figure]
            needed[f"methods/{method}/{figure}"] = changes
    return needed


def _side_by_side(pairs: list[Pair], column: str) -> tuple[Array, Array]:
    """A column in all solves of the pairs, as (solves,): first ours, and then the paper's."""
    all_ours, all_theirs = [], []
    for ours, theirs in pairs:
        points = min(len(ours.x), len(theirs.x))  # two regions can end a step apart
        all_ours.append(ours.columns[column][:points].ravel())
        all_theirs.append(theirs.columns[column][:points].ravel())
    return np.concatenate(all_ours), np.concatenate(all_theirs)


def compare(fast: Results, paper: Results) -> list[Row]:
    """A row for each of the paper's algorithms in one figure, which was solved by both methods."""
    by_algorithm: dict[str, list[Pair]] = {}
    for ours, theirs in zip(fast.series, paper.series, strict=True):
        if ours.scheme != theirs.scheme:
            by_algorithm.setdefault(theirs.scheme, []).append((ours, theirs))

    rows = []
    for algorithm, pairs in by_algorithm.items():
        our_status, their_status = _side_by_side(pairs, "status")
        our_rate, their_rate = _side_by_side(pairs, "su_rate")
        both_solved = (our_status != FAILED) & (their_status != FAILED)
        gaps = (our_rate - their_rate)[both_solved] if both_solved.any() else np.array([np.nan])
        rows.append(
            {
                "figure": fast.figure,
                "scheme": algorithm,
                "solves": len(our_status),
                "statuses_differ": int((our_status != their_status).sum()),
                "failed": int((our_status == FAILED).sum() + (their_status == FAILED).sum()),
                "largest_gap": gaps.max(),
                "lowest_gap": gaps.min(),
                "mean_gap": gaps.mean(),
                "seconds_paper": sum(theirs.seconds for _, theirs in pairs),
                "seconds_fast": sum(ours.seconds for ours, _ in pairs),
            }
        )
    return rows


def _rounded(value: str | float) -> str:
    """A cell as text: a number from 10 up is whole, and a smaller one has two digits."""
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def readable(row: Row) -> Row:
    """A row as people read it, with headings in words and rounded numbers."""
    return {key.replace("_", " ").capitalize(): _rounded(value) for key, value in row.items()}
