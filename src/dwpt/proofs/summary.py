"""Summarise what `snakemake certify` tried to prove, and how many draws it proved."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

Row = dict[str, Any]  # of a table: text and numbers, by heading

GAP = 1e-3  # bit/s/Hz: a rate this close to its upper bound counts as proved optimal
ROBUST_SAMPLE = 10  # draws at each point whose robust rate is bounded, which takes many SDPs

# What can be claimed of a draw. `KEY` says what each claim means.
OPTIMUM = "optimum"
CONSTRAINTS = "robust constraints"
ROBUST_OPTIMUM = "robust optimum"
ROBUST_OUTAGE = "robust outage"

WHAT_A_PROOF_IS = (
    "The figures average over random channels, called draws. Each draw is one optimisation "
    "problem. dwpt proves its solution, and a separate program checks that proof in "
    "floating-point arithmetic."
)
KEY = (
    "With perfect CSI, an optimum is proved if the checker accepts a design that has all the "
    f"stored values, and no design can exceed its rate by more than {GAP:g} bit/s/Hz. An outage is "
    "proved if no feasible design exists. With CSI errors, the robust constraints of a served draw "
    "are proved if its design has the stored values, and meets both constraints at every error. A "
    "robust outage is proved if no feasible design exists. Because the solver keeps a small "
    f"margin, it also counts as proved if no design gives the SU {GAP:g} bit/s/Hz, and no design "
    f"gives the PU {GAP:g} bit/s/Hz more than its demand. The robust optimum is checked only for "
    f"the served draws among the first {ROBUST_SAMPLE} of each point. If the same problem appears "
    "at several points, its draws are counted once. The others are repeats, which are checked "
    "against the same proof. A gap is the difference between a stored rate and its proved bound, "
    "in bit/s/Hz."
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
        CONSTRAINTS: (
            "With CSI errors, {} robust designs are proved to meet the rate and energy constraints "
            "for the worst channel error."
        ),
        ROBUST_OUTAGE: (
            "In {} draws where the robust scheme finds no design, it is proved that none exists."
        ),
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
