"""Give each of the paper's claims a verdict from the stored results, and format it for a table."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from dwpt.claims.observations import (
    FAILS,
    HOLDS,
    NOT_APPLICABLE,
    UNDECIDED,
    MissingError,
    decide,
    turning_point,
)
from dwpt.claims.paper import CLAIMS, X_PARAMETERS, Claim
from dwpt.plots.appearance import Row
from dwpt.study.results.files import Results

KEY = (
    "Each claim is tested by a set of comparisons. The table shows the comparison that decides the "
    "verdict. Brackets give 95% confidence intervals, which hold simultaneously for all "
    "comparisons of the claim. A comparison is paired if its curves use the same draws. Rates are "
    "in bit/s/Hz, and y(x) is the value of a curve at x. If a verdict depends on a threshold that "
    "we chose, the last column gives the value at which the verdict would change. Rows marked ↳ "
    "are our variations of the claim above them, and are not counted."
)


# Each verdict in a sentence, after a count of one and after a larger one.
VERBS = {
    HOLDS: ("holds", "hold"),
    FAILS: ("fails", "fail"),
    UNDECIDED: ("is undecided", "are undecided"),
    NOT_APPLICABLE: ("is not applicable", "are not applicable"),
}


def _source(claim: Claim, results: Mapping[str, Results]) -> Results:
    """The results that a claim is tested on. Their x axis must be the expected one."""
    figure, parameter = results.get(claim.source), X_PARAMETERS[claim.source]
    if figure is None or figure.x_parameter != parameter:
        raise MissingError(f"the config has no {claim.source} over {parameter}")
    return figure


def judge(claim: Claim, results: Mapping[str, Results]) -> Row:
    """The row of the table for one claim. A claim that fails is a finding, and raises nothing."""
    row: Row = {
        "figure": claim.figure,
        "claim": claim.statement,
        "counted": int(not claim.aside),
        "verdict": NOT_APPLICABLE,
        "comparison": "",
        "value": math.nan,
        "low": math.nan,
        "high": math.nan,
        "needs": "",
        "draws": 0,
        "threshold": "",
        "turns_at": math.nan,
    }
    try:
        figure = _source(claim, results)
        test = claim.test(figure)
    except MissingError as reason:
        return row | {"comparison": str(reason)}

    row["verdict"], comparison, interval = decide(test)
    row["comparison"] = comparison.what
    if comparison.failed:
        row["comparison"] += f", leaving out {comparison.failed:,} failed"
    row["value"], row["low"], row["high"] = interval
    row["needs"] = f"{'>' if comparison.side > 0 else '<'} {comparison.threshold:g}"
    row["draws"] = min(series.codes.shape[1] for series in figure.series)
    if turn := turning_point(test):
        row["threshold"] = f"{turn.threshold.word} = {abs(turn.threshold):g}"
        row["turns_at"] = turn.size
    return row


def judge_all(results: Mapping[str, Results], figures: Sequence[str] | None = None) -> list[Row]:
    """The rows for the claims on some figures, or on all."""
    return [judge(claim, results) for claim in CLAIMS if figures is None or claim.figure in figures]


def tally(rows: Sequence[Row]) -> str:
    """The sentence that says how many of the paper's claims have each verdict."""
    counts = Counter(row["verdict"] for row in rows if row["counted"])
    parts = []
    for verdict, (singular, plural) in VERBS.items():
        if count := counts[verdict]:
            parts.append(f"{count} {singular if count == 1 else plural}")
    return f"Of {counts.total()} claims, {', '.join(parts)}."


def measurement(row: Row) -> str:
    """The value of a claim's deciding comparison as text, with its interval if it has one."""
    if row["verdict"] == NOT_APPLICABLE:
        return ""
    interval = "" if row["low"] == row["high"] else f" [{row['low']:.3g}, {row['high']:.3g}]"
    return f"{row['value']:.3g}{interval}"


def readable(row: Row) -> Row:
    """A claim's row formatted for a report, with headings in words and rounded numbers."""
    threshold = f"{row['threshold']}; turns at {row['turns_at']:.3g}" if row["threshold"] else ""
    return {
        "Fig.": row["figure"].removeprefix("fig"),
        "Claim": row["claim"] if row["counted"] else f"↳ {row['claim']}",
        "Verdict": row["verdict"],
        "Deciding comparison": row["comparison"],
        "Measured": measurement(row),
        "Needs": row["needs"],
        "Draws": row["draws"] or "",
        "Threshold": threshold,
    }
