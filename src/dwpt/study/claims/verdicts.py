"""Judge claims against stored results, and write the table."""

import contextlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from dwpt.files.atomic import write_text
from dwpt.study.claims.evidence import NOT_APPLICABLE, MissingError, decide
from dwpt.study.claims.paper import CLAIMS, X_PARAMETERS, Claim
from dwpt.study.pages import page
from dwpt.study.results import Results, open_results
from dwpt.study.tables import Row, as_csv

READING = (
    "A claim is a set of comparisons, and the table shows the one that decides it. Brackets are "
    "95% intervals that hold together for all comparisons of the claim, paired where draws are "
    "shared. Rates are in bit/s/Hz, and y(x) is a curve at x. "
    "Rows marked ↳ are our own variations, and are not counted."
)


def judge(claim: Claim, results: Mapping[str, Results]) -> Row:
    """One row of the table. A claim that fails is a finding, and raises nothing."""
    row: Row = {"figure": claim.figure, "claim": claim.statement, "counted": int(not claim.aside)}
    try:
        figure = results.get(claim.source)
        if figure is None or figure.x_parameter != X_PARAMETERS[claim.source]:
            raise MissingError(
                f"the config has no {claim.source} over {X_PARAMETERS[claim.source]}"
            )
        verdict, comparison, (value, low, high) = decide(claim.test(figure))
    except MissingError as reason:
        nothing = dict.fromkeys(("value", "low", "high"), math.nan)
        return {
            **row,
            "verdict": NOT_APPLICABLE,
            "comparison": str(reason),
            **nothing,
            "needs": "",
            "draws": 0,
        }
    failures = f", leaving out {comparison.failed:,} failed" if comparison.failed else ""
    return {
        **row,
        "verdict": verdict,
        "comparison": comparison.what + failures,
        "value": value,
        "low": low,
        "high": high,
        "needs": f"{'>' if comparison.side > 0 else '<'} {comparison.threshold:g}",
        "draws": min(series.status.shape[1] for series in figure.series),
    }


def judge_files(paths: Sequence[Path], figure: str | None = None) -> list[Row]:
    """The rows for one figure's claims, or for all."""
    with contextlib.ExitStack() as stack:
        results = {path.stem: stack.enter_context(open_results(path)) for path in paths}
        return [judge(claim, results) for claim in CLAIMS if figure in (None, claim.figure)]


def tally(rows: Sequence[Row]) -> str:
    """How many of the paper's claims have each verdict, as a sentence."""
    counts = Counter(row["verdict"] for row in rows if row["counted"])
    words = {
        "holds": ("holds", "hold"),
        "fails": ("fails", "fail"),
        "undecided": ("is undecided", "are undecided"),
        NOT_APPLICABLE: ("is not applicable", "are not applicable"),
    }
    parts = [f"{n} {words[verdict][n > 1]}" for verdict in words if (n := counts[verdict])]
    return f"Of {counts.total()} claims, {', '.join(parts)}."


def measurement(row: Row) -> str:
    """The value of the deciding comparison, with its interval."""
    if row["verdict"] == NOT_APPLICABLE:
        return ""
    interval = "" if row["low"] == row["high"] else f" [{row['low']:.3g}, {row['high']:.3g}]"
    return f"{row['value']:.3g}{interval}"


def readable(row: Row) -> Row:
    return {
        "Fig.": row["figure"].removeprefix("fig"),
        "Claim": row["claim"] if row["counted"] else f"↳ {row['claim']}",
        "Verdict": row["verdict"],
        "Deciding comparison": row["comparison"],
        "Measured": measurement(row),
        "Needs": row["needs"],
        "Draws": row["draws"] or "",
    }


def as_markdown(rows: Sequence[Row]) -> str:
    """A Markdown table, in which every cell stays text."""

    def line(cells: list[str]) -> str:
        escapes = str.maketrans({mark: f"\\{mark}" for mark in "\\|*`$"} | {"\n": " "})
        texts = (cell.translate(escapes).replace("< ", "\0").replace("<", "&lt;") for cell in cells)
        return "| " + " | ".join(texts).replace("\0", "< ").replace("](", "]\\(") + " |\n"

    body = (line([str(cell) for cell in row.values()]) for row in rows)
    return "".join([line(list(rows[0])), line(["---"] * len(rows[0])), *body])


def write_claims(rows: Sequence[Row], outputs: Sequence[Path]) -> None:
    """Write the table to each output, in the format of its suffix."""
    shown = [readable(row) for row in rows]
    texts = {
        ".md": f"# The paper's claims\n\n{tally(rows)}\n\n{READING}\n\n{as_markdown(shown)}",
        ".csv": as_csv(rows),
        ".html": page(f"{tally(rows)} {READING}", shown),
    }
    for output in outputs:
        write_text(output, texts[output.suffix])
