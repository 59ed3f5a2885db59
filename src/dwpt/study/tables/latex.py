"""Formats a table as a LaTeX `tabular`, rounding each value to suit its confidence interval."""

import math
from collections.abc import Sequence

from dwpt.plots.appearance import Appearance, Row
from dwpt.plots.tex import as_tex, foreign_characters, wrapped
from dwpt.study.tables.rounding import (
    as_maths,
    is_only_bounded,
    rounded,
    significant,
    upper_bound,
    with_decimals,
)
from dwpt.study.tables.wide import by_point

LINE_CHARACTERS = 52  # of headings, that fit across a column of an IEEE paper
MIN_HEADING_CHARACTERS = 12
NAME_CHARACTERS = 18  # at least, in a line of a label that heads a row
FAILED_MARK = r"$^{\dagger}$"
HOW_TO_SOLVE_AGAIN = "% results/failed/ has the causes; delete that folder to solve them again"
# A table that is wider than the line gets each of these in turn, until it fits.
TIGHTENINGS = (
    r"\setlength{\tabcolsep}{3pt}",
    r"\footnotesize",
    r"\setlength{\tabcolsep}{2pt}\medmuskip=1mu\relax",
    r"\def\dwptpower#1#2{\begin{tabular}[t]{@{}r@{}}#1\\#2\end{tabular}}",
    r"\scriptsize",
)


def _value(row: Row, appearance: Appearance) -> str:
    """The value of a row with its interval, or its upper bound if no event was seen."""
    y, low, high = row["y"], row["y_low"], row["y_high"]
    if math.isnan(y):
        return "--"
    if is_only_bounded(y, low, high):
        return f"$< {as_maths(upper_bound(high))}$"
    has_interval = low < high < math.inf
    is_mean = appearance.y not in appearance.statistics
    if y == 0 and is_mean and not has_interval and row.get("draws", 0) > 1:
        return "all 0"  # in the draws, which does not make the mean 0
    if appearance.decimals is not None:
        return f"${as_maths(with_decimals(y, appearance.decimals))}$"
    text = rounded(y, y - low, high - y)
    if text.startswith("("):  # in a tight table, the power of ten goes on a second line
        interval, power = text.split(r" \times ")
        return rf"\dwptpower{{${interval}$}}{{${{}} \times {power}$}}"
    return f"${text}$"


def _failures(row: Row) -> int:
    """The number of failed draws in a row. A row that was not solved has none."""
    count = row.get("failed", 0)
    return 0 if math.isnan(count) else int(count)


def _cell(row: Row | None, appearance: Appearance) -> str:
    """The cell for a row, with a mark if some of its draws failed."""
    if row is None:
        return "--"
    return _value(row, appearance) + (FAILED_MARK if _failures(row) else "")


def _lines_of(label: str, width: int) -> list[str]:
    """A label in TeX, in lines of about `width` characters.

    Each is in braces, since a bare [ or * would join the line break before it.
    """
    return [f"{{{as_tex(line)}}}" for line in wrapped(label, width)]


def _heading(label: str, width: int, align: str = "c", level: str = "b") -> str:
    """A label as one cell, which has several lines if it is longer than `width` characters.

    Its top ("t") or its bottom ("b") line is `level` with the cells beside it.
    """
    lines = _lines_of(label, width)
    if len(lines) <= 1:
        return "".join(lines)
    stacked = r" \\ ".join(lines)
    return rf"\begin{{tabular}}[{level}]{{@{{}}{align}@{{}}}}{stacked}\end{{tabular}}"


def _failure_notes(rows: Sequence[Row], columns: int) -> list[str]:
    """The lines below a table that count the failed draws of each series."""
    counts: dict[str, list[int]] = {}
    for row in rows:
        if _failures(row):
            counts.setdefault(row["series"], []).append(_failures(row))
    notes = []
    for label, own in counts.items():
        fewest, most = min(own), max(own)
        count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        draws = "draw" if most == 1 else "draws"
        lines = _lines_of(label, LINE_CHARACTERS)
        lines[-1:] = [f"{''.join(lines[-1:])}:"]
        lines.append(f"{count} {draws} failed at each marked point.")
        notes += [FAILED_MARK + lines[0], *lines[1:]]
    return [rf"\multicolumn{{{columns}}}{{l}}{{{note}}} \\" for note in notes]


def _fitted(tabular: list[str]) -> list[str]:
    """The lines of TeX that set a tabular as it is, or else tightly enough to fit the line."""
    measure = r"\sbox0{\dwpttable}"
    tighten = [rf"\ifdim\wd0>\linewidth{step}{measure}\fi" for step in TIGHTENINGS]
    return [
        r"\noindent\begingroup\def\dwptpower#1#2{#1#2}%",
        r"\def\dwpttable{%",
        *tabular[:-1],
        tabular[-1] + "}%",
        "% If the table is wider than the line, it is set more tightly.",
        measure + "%",
        *tighten,
        r"\usebox0\endgroup",
    ]


def _table(
    alignment: str, head: list[list[str]], body: list[list[str]], rows: Sequence[Row]
) -> str:
    """The TeX of a table with these lines of cells, and with notes on the `rows` behind them.

    `alignment` has a letter for each column: l, c or r.
    """
    notes = _failure_notes(rows, len(alignment))
    tabular = [
        r"\def\arraystretch{1.3}%",  # the IEEE's row spacing, which leaves room for stacked errors
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        *(" & ".join(cells) + r" \\" for cells in head),
        r"\hline",
        *(" & ".join(cells) + r" \\" for cells in body),
        r"\hline",
        *notes,
        r"\end{tabular}",
    ]
    comments = ["% Labels with maths may need \\usepackage{amsmath, amssymb}."]
    if foreign := foreign_characters("".join(tabular)):
        comments.append(f"% pdflatex needs a package for these characters: {foreign}")
    if notes:
        comments.append(HOW_TO_SOLVE_AGAIN)
    return "\n".join([*comments, *_fitted(tabular)]) + "\n"


def as_tabular(rows: Sequence[Row], axes: dict[str, str], appearance: Appearance) -> str:
    """The LaTeX table of these rows, with a line for each point and a column for each series.

    `axes` has the headings of the columns "x" and "x2". The label of `appearance.y` stands above
    the series.
    """
    labels = list(dict.fromkeys(row["series"] for row in rows))
    columns = len(axes) + len(labels)
    width = max(LINE_CHARACTERS // columns, MIN_HEADING_CHARACTERS)
    measure = _heading(appearance.measure, width * len(labels))
    title = rf"\multicolumn{{{len(labels)}}}{{c}}{{{measure}}}"
    head = [
        [""] * len(axes) + [title],
        [_heading(label, width, "r") for label in axes.values()]
        + [_heading(label, width) for label in labels],
    ]
    body = []
    for (*coordinates, _repeat), by_label in by_point(rows, tuple(axes)).items():
        cells = [f"${as_maths(significant(x, digits=6))}$" for x in coordinates]
        body.append(cells + [_cell(by_label.get(label), appearance) for label in labels])
    return _table("r" * len(axes) + "c" * len(labels), head, body, rows)


def series_by_measures(rows: Sequence[Row], appearance: Appearance) -> str:
    """The LaTeX table of bars, with a line for each series and a column for each measure."""
    measures = appearance.per_measure()
    width = max(LINE_CHARACTERS // (1 + len(measures)), MIN_HEADING_CHARACTERS)
    head = [["", *(_heading(each.measure, width) for each in measures)]]
    row_of = {(row["series"], row["measure"]): row for row in rows}
    body = [
        [_heading(label, max(width, NAME_CHARACTERS), "l", level="t")]
        + [_cell(row_of[label, each.y], each) for each in measures]
        for label in dict.fromkeys(row["series"] for row in rows)
    ]
    return _table("l" + "c" * len(measures), head, body, rows)


def one_above_another(tables: Sequence[str]) -> str:
    """One LaTeX table that holds these, with an empty line between them."""
    stacked = "\\\\ \\\\\n".join(tables)
    return "\\noindent\\begin{tabular}{@{}c@{}}\n" + stacked + "\\end{tabular}\n"
