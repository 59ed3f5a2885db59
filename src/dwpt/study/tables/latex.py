"""A table as a LaTeX `tabular`, with each value rounded to what its interval supports."""

import math
from collections.abc import Sequence

from dwpt.plots.look import Row
from dwpt.plots.tex import as_tex
from dwpt.study.tables.rows import by_point


def _power(value: float) -> int:
    """The exponent of its leading digit."""
    return int(f"{value:e}".partition("e")[2])


def rounded(value: float, below: float = math.nan, above: float = math.nan, digits: int = 4) -> str:
    """A value with its interval, down to the error's first digit, or its second after a 1 or 2.

    With no error to speak of, it has at most so many `digits`.
    """
    if not (error := max(above, below)) > 1e-9 * abs(value):
        number, _, power = f"{value:.{digits}g}".partition("e")
        return number + (rf" \times 10^{{{int(power)}}}" if power else "")
    last, lead = _power(error / 3), _power(max(abs(value), error))
    shift = 0 if -3 <= lead <= 4 else lead
    centre, less, more, both = (
        f"{round(each, -last) / 10**shift + 0:.{max(shift - last, 0)}f}"
        for each in (value, below, above, error)
    )
    is_lopsided = error > 1.5 * min(below, above)
    text = centre + (f"^{{+{more}}}_{{-{less}}}" if is_lopsided else rf" \pm {both}")
    return rf"({text}) \times 10^{{{shift}}}" if shift else text


def _cell(row: Row | None) -> str:
    if row is None or math.isnan(row["y"]):
        return "--"
    if row["y"] == 0 == row["y_low"] < row["y_high"]:  # none was seen
        return f"$< {rounded(row['y_high'], digits=2)}$"
    return f"${rounded(row['y'], row['y'] - row['y_low'], row['y_high'] - row['y'])}$"


def as_tabular(rows: Sequence[Row], axes: dict[str, str], measure: str) -> str:
    """A line for each point, and a column for each series. `axes` heads the columns x and x2."""
    labels = list(dict.fromkeys(row["series"] for row in rows))
    points = by_point(rows, tuple(axes))

    def heading(text: str) -> str:
        """In braces, since a bare [ or * would join the line break before it."""
        return "{" + as_tex(" ".join(text.splitlines())) + "}"

    above = [""] * len(axes) + [rf"\multicolumn{{{len(labels)}}}{{c}}{heading(measure)}"]
    head = [above, [heading(each) for each in (*axes.values(), *labels)]]
    body = [
        [*(f"${rounded(x, digits=6)}$" for x in point[:-1]), *(_cell(found.get(n)) for n in labels)]
        for point, found in points.items()
    ]
    blocks = ("".join(" & ".join(line) + " \\\\\n" for line in lines) for lines in (head, body))
    start = rf"\begin{{tabular}}{{{'r' * len(axes)}{'c' * len(labels)}}}" + "\n"
    return "\\hline\n".join([start, *blocks, "\\end{tabular}\n"])
