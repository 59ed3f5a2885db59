"""The summary of `snakemake certify`: what it tries to prove, and how much of that it proved."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

Row = dict[str, Any]  # of a table: text and numbers, by heading

GAP = 1e-3  # bit/s/Hz: a rate this near to its bound is proved the best
ROBUST_SAMPLE = 10  # draws at each point whose robust rate is bounded, which takes many SDPs

# What can be claimed of a draw. `KEY` says what each claim means.
OPTIMUM = "optimum"
CONSTRAINTS = "robust constraints"
ROBUST_OPTIMUM = "robust optimum"
ROBUST_OUTAGE = "robust outage"

WHAT_A_PROOF_IS = "A proof is a bound that a separate checker verifies, up to rounding."
KEY = (
    "An optimum is proved if the checker accepts a design that has all its stored values, and no "
    f"design can beat its rate by over {GAP:g} bit/s/Hz; an outage, if no design exists. Robust "
    "constraints are those of each served draw, with its values, at every error. A robust outage "
    "is proved if no design exists, or, within the solver's margin, if none gives the SU "
    f"{GAP:g} bit/s/Hz and none gives the PU that much more than its demand. The robust optimum "
    f"is tried on the served draws among the first {ROBUST_SAMPLE} of each point. A problem counts "
    "among the draws once; its repeats, at other points, are held against the same proof. A gap, "
    "in bit/s/Hz, lies between a stored rate and its proved bound."
)


def summed(rows: Sequence[Row]) -> list[Row]:
    """A row for each claim of each figure, which adds up the rows of its points."""
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: row["figure"]):
        groups[row["figure"], row["claim"]].append(row)

    totals = []
    for (figure, claim), group in groups.items():
        total = {"figure": figure, "claim": claim}
        for name in ("draws", "proved", "unproved", "contradicted"):
            total[name] = sum(row[name] for row in group)
        total["largest_gap"] = max(row["largest_gap"] for row in group)
        total["repeats"] = sum(row["repeats"] for row in group)
        totals.append(total)
    return totals


def findings(rows: Sequence[Row]) -> dict[str, str]:
    """A sentence on how many draws were proved, for each claim that was tried on any."""
    templates = {
        OPTIMUM: "With perfect CSI, {} results are proved optimal.",
        CONSTRAINTS: "With CSI errors, {} robust designs are proved safe at every error.",
        ROBUST_OUTAGE: "Of the robust outages, {} are proved.",
        ROBUST_OPTIMUM: "In a sample, {} robust designs are proved optimal.",
    }
    sentences = {}
    for claim, template in templates.items():
        draws = sum(int(row["draws"]) for row in rows if row["claim"] == claim)
        proved = sum(int(row["proved"]) for row in rows if row["claim"] == claim)
        if draws:
            sentences[claim] = template.format(f"{proved:,} of {draws:,}")
    return sentences


def headline(rows: Sequence[Row]) -> str:
    """A few sentences that say what a proof is here, and how many results have one."""
    return " ".join([WHAT_A_PROOF_IS, *findings(rows).values(), "Nothing else is proved."])
