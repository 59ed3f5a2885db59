"""Judge claims against stored results, and write the table."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from dwpt.claims.evidence import NOT_APPLICABLE, MissingError, decide, turning_point
from dwpt.claims.paper import CLAIMS, X_PARAMETERS, Claim
from dwpt.plots.look import Row
from dwpt.study.results.files import Results

KEY = (
    "A claim is a set of comparisons, and the table shows the one that decides it. Brackets are "
    "95% intervals that hold together for all comparisons of the claim, paired where draws are "
    "shared. Rates are in bit/s/Hz, and y(x) is a curve at x. "
    "Where a verdict rests on a threshold of ours, the last column gives the value at which the "
    "claim would start or stop holding. Rows marked ↳ are our own variations, and are not counted."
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
        test = claim.test(figure)
    except MissingError as reason:
        nothing = dict.fromkeys(("value", "low", "high"), math.nan)
        return {
            **row,
            "verdict": NOT_APPLICABLE,
            "comparison": str(reason),
            **nothing,
            "needs": "",
            "draws": 0,
            "threshold": "",
            "turns_at": math.nan,
        }
    verdict, comparison, (value, low, high) = decide(test)
    turn = turning_point(test)
    failures = f", leaving out {comparison.failed:,} failed" if comparison.failed else ""
    return {
        **row,
        "verdict": verdict,
        "comparison": comparison.what + failures,
        "value": value,
        "low": low,
        "high": high,
        "needs": f"{'>' if comparison.side > 0 else '<'} {comparison.threshold:g}",
        "draws": min(series.codes.shape[1] for series in figure.series),
        "threshold": f"{turn[0].word} = {abs(turn[0]):g}" if turn else "",
        "turns_at": turn[1] if turn else math.nan,
    }


def judge_all(results: Mapping[str, Results], figures: Sequence[str] | None = None) -> list[Row]:
    """The rows for the claims on some figures, or on all."""
    return [judge(claim, results) for claim in CLAIMS if figures is None or claim.figure in figures]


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
        "Threshold": row["threshold"] and f"{row['threshold']}; turns at {row['turns_at']:.3g}",
    }
