"""Compare the fast solvers with the paper's algorithms, draw by draw, for `snakemake methods`."""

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
    "A gap is the fast solver's SU rate minus the SU rate of the paper's algorithm, in bit/s/Hz. "
    "An outage counts as a rate of 0."
)
KEY = (
    f"{GAP_KEY} Times are in processor seconds. A series that appears in two figures is counted in "
    "both."
)

Pair = tuple[SeriesResults, SeriesResults]  # a series, by the fast and by the paper's method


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
    """One column over all points and draws of the pairs: the fast solver's, then the paper's."""
    all_fast, all_paper = [], []
    for by_fast, by_paper in pairs:
        points = min(len(by_fast.x), len(by_paper.x))  # two regions can end a step apart
        all_fast.append(by_fast.columns[column][:points].ravel())
        all_paper.append(by_paper.columns[column][:points].ravel())
    return np.concatenate(all_fast), np.concatenate(all_paper)


def compare(fast: Results, paper: Results) -> list[Row]:
    """A row for each of the paper's algorithms in one figure, which was solved by both methods."""
    by_algorithm: dict[str, list[Pair]] = {}
    for by_fast, by_paper in zip(fast.series, paper.series, strict=True):
        if by_fast.scheme != by_paper.scheme:
            by_algorithm.setdefault(by_paper.scheme, []).append((by_fast, by_paper))

    rows = []
    for algorithm, pairs in by_algorithm.items():
        fast_status, paper_status = _side_by_side(pairs, "status")
        fast_rate, paper_rate = _side_by_side(pairs, "su_rate")
        both_solved = (fast_status != FAILED) & (paper_status != FAILED)
        gaps = (fast_rate - paper_rate)[both_solved] if both_solved.any() else np.array([np.nan])
        rows.append(
            {
                "figure": fast.figure,
                "scheme": algorithm,
                "solves": len(fast_status),
                "statuses_differ": int((fast_status != paper_status).sum()),
                "failed": int((fast_status == FAILED).sum() + (paper_status == FAILED).sum()),
                "largest_gap": gaps.max(),
                "lowest_gap": gaps.min(),
                "mean_gap": gaps.mean(),
                "seconds_paper": sum(by_paper.seconds for _, by_paper in pairs),
                "seconds_fast": sum(by_fast.seconds for by_fast, _ in pairs),
            }
        )
    return rows


def _rounded(value: str | float) -> str:
    """A cell as text: a number from 10 up is whole, and a smaller one has two digits."""
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def readable(row: Row) -> Row:
    """A row formatted for a report, with headings in words and rounded numbers."""
    return {key.replace("_", " ").capitalize(): _rounded(value) for key, value in row.items()}
