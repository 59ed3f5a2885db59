"""The summaries that docs/generate.py makes."""

import re
import runpy
import shutil

import pytest
from support import ROOT

from dwpt.claims.paper import CLAIMS
from dwpt.proofs import summary
from dwpt.study.tables.csv_text import as_csv

PROOFS = [
    {"claim": summary.OPTIMUM, "draws": 1500, "proved": 1499},
    {"claim": summary.OPTIMUM, "draws": 500, "proved": 500},
    {"claim": summary.CONSTRAINTS, "draws": 30, "proved": 30},
    {"claim": summary.ROBUST_OUTAGE, "draws": 8, "proved": 7},
]


def generator(root, **files):
    """The generator of a project in `root`, which has these files, by their paths."""
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    (root / "docs").mkdir(exist_ok=True)
    return runpy.run_path(shutil.copy(ROOT / "docs/generate.py", root / "docs"))


def verdicts(*failing):
    """The CSV of the paper's claims, where those with any of these words fail."""
    return as_csv(
        [
            {
                "reading": "variance_2",
                "claim": claim.statement,
                "counted": int(not claim.aside),
                "verdict": "fails" if any(w in claim.statement for w in failing) else "holds",
                "draws": 6000,
                "turns_at": 0.076,
            }
            for claim in CLAIMS
        ]
    )


def test_the_headline_counts_the_verdicts_and_stops_if_they_no_longer_fit_it(tmp_path):
    def headline(stronger):
        on_figs_4_to_9 = re.sub(".*tiny share.*\n", "", stronger)
        files = {
            "figures/claims.csv": verdicts("tiny share", "baseline's worst", "close to zero"),
            "figures/readings.csv": on_figs_4_to_9,
        }
        return generator(tmp_path, **files)["headline"]()

    text = headline(verdicts())
    assert "19 of the paper's 22 claims hold" in text
    assert "Two of the other three hold" in text
    with pytest.raises(SystemExit, match="verdicts have changed"):
        headline(verdicts("Every curve falls"))


def test_the_summaries_of_proofs_count_only_what_was_tried(tmp_path):
    in_readme = generator(tmp_path, **{"figures/certificates.csv": as_csv(PROOFS)})["proved"]()
    for text in (in_readme, summary.headline(PROOFS)):
        assert re.findall(r"[\d,]+ of [\d,]+", text) == ["1,999 of 2,000", "30 of 30", "7 of 8"]
