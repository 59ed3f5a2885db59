r"""The numbers of a figure that a paper's text can quote, as the data behind the TeX command \dwpt.

numbers_macro.py defines that command, and the three that store the data.
"""

import decimal
import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from dwpt.model.system import STANDS_FOR
from dwpt.plots.appearance import Row
from dwpt.plots.tex import as_tex
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.study.tables.column_names import column_names
from dwpt.study.tables.rounding import Precision, is_only_bounded, significant, upper_bound

ESTIMATES = ("y", "against", "difference")  # the columns that have a `_low` and a `_high`
COUNTS = ("draws", "violated", "failed")
MOST_LISTED = 12  # series or points, in the error about a missing one

Place = tuple[float | str, ...]  # of a point: its x, a map's x and x2, or a bar's measure


def _number(maths: str) -> str:
    """A number for both text and maths. Plain digits take the font that stands around them."""
    return maths if maths.replace(".", "").isdigit() else rf"\ensuremath{{{maths}}}"


def _to_digits(value: float, digits: int) -> str:
    """A number with so many significant digits. NaN and infinity are empty."""
    return _number(significant(value, digits)) if math.isfinite(value) else ""


def _half_width(row: Row, column: str) -> float:
    """How far the interval of a column reaches from its value, on the longer side."""
    return float(max(row[f"{column}_high"] - row[column], row[column] - row[f"{column}_low"]))


def _estimate(row: Row, column: str) -> dict[str, str]:
    """A column and the two ends of its interval, rounded as in the LaTeX table."""
    names = column, f"{column}_low", f"{column}_high"
    value, low, high = numbers = [row[name] for name in names]
    precision = Precision.of(value, _half_width(row, column))
    if is_only_bounded(value, low, high):
        texts = [_number(rf"{{<}}\,{upper_bound(high)}"), "0", _number(upper_bound(high))]
    elif precision is None:
        texts = [_to_digits(number, 4) for number in numbers]
    else:
        texts = [
            _number(precision.written(each)) if math.isfinite(each) else "" for each in numbers
        ]
    return dict(zip(names, texts, strict=True))


def _gain(row: Row, reference: Row | None) -> str:
    """The per cent by which a row's y exceeds that of the reference series at the same point.

    It is rounded to what the intervals support, and at least to a whole per cent.
    """
    if reference is None:
        return r"\dwpterror{gain needs compare\string_to in the figure, and a solved series}"
    if reference["y"] == 0:
        return r"\dwpterror{there is no gain over a y of 0}"
    gain = 100 * (row["y"] - reference["y"]) / abs(reference["y"])
    errors = 100 * _half_width(row, "difference") + abs(gain) * _half_width(reference, "y")
    precision = Precision.of(gain, errors / abs(reference["y"]))
    if precision is None:
        return _to_digits(gain, 4)
    return _number(Precision(min(precision.last_digit, 0), power=0).written(gain))


def _as_given(value: Any) -> str:
    """A parameter's value in full: a number, a word, or a position. Any other is empty."""
    if isinstance(value, str):
        return r"\mbox{" + as_tex(value.replace("$", r"\$")) + "}"
    if isinstance(value, Integral) and not isinstance(value, bool):
        return _number(str(value))
    if isinstance(value, float):
        return _to_digits(value, 10)
    if isinstance(value, list | tuple) and all(isinstance(each, int | float) for each in value):
        return _number(f"({', '.join(significant(each, 10) for each in value)})")
    return ""


def _cells(row: Row, reference: Row | None) -> dict[str, str]:
    """The TeX for each number of a row, and for its gain. A mean with no interval has 3 digits."""
    cells = {"gain": _gain(row, reference)}
    for column, value in row.items():
        if column in ESTIMATES:
            cells |= _estimate(row, column)
        elif column in (*COUNTS, "x", "x2", "scheme", "measure"):
            cells[column] = _as_given(value)
        elif column not in cells and not isinstance(value, str):
            cells[column] = _to_digits(value, 3)
    return cells


def _with_shorthands(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A point's parameters, with each shorthand that is true of them."""
    named = dict(parameters)
    for shorthand, targets in STANDS_FOR.items():
        if len(values := {parameters.get(target) for target in targets}) == 1:
            named[shorthand] = values.pop()
    if st := parameters.get("st_position"):
        named["st_x"], named["st_y"] = st
        pt, pr, sr = (parameters[f"{node}_position"] for node in ("pt", "pr", "sr"))
        middle = (pr[0] + sr[0]) / 2, (pr[1] + sr[1]) / 2
        along, whole = math.dist(middle, st), math.dist(middle, pt)
        if whole > 0 and math.isclose(along + math.dist(st, pt), whole, rel_tol=1e-12):
            named["st_ratio"] = along / whole
    return named


def _parameters(
    results: FigureResults, series: SeriesResults, rows: Sequence[Row]
) -> dict[str, list[str]]:
    """The TeX for each parameter and option of a series, in each of its rows."""
    points = [series.options | _with_shorthands(each) for each in series.parameters]
    if not results.x_parameter:  # all rows are of its one point
        points *= len(rows)
    else:
        for point, row in zip(points, rows, strict=True):  # an axis may be an option
            point[results.x_parameter] = row["x"]
            if results.x2_parameter:
                point[results.x2_parameter] = row["x2"]
    texts = {}
    for name in dict.fromkeys(name for point in points for name in point):
        values = [point.get(name) for point in points]
        if values.count(values[0]) < len(values):
            texts[name] = list(map(_as_given, values))
        elif text := _as_given(values[0]):
            texts[name] = [text] * len(values)
    return {name: each for name, each in texts.items() if name.isidentifier() and name.isascii()}


def _spelt(place: Place) -> str:
    r"""A point as \dwpt spells its X, with each number in plain decimals."""
    parts = (x if isinstance(x, str) else f"{decimal.Decimal(f'{x:z.15g}'):f}" for x in place)
    return ",".join(parts)


def _in_words(names: Sequence[str]) -> str:
    """The names that an error offers in place of a missing one."""
    if len(names) > MOST_LISTED:
        names = [*names[: MOST_LISTED - 2], "...", names[-1]]
    return ("; " if "," in names[0] else ", ").join(names)


def _in_braces(texts: Sequence[str]) -> str:
    """A list for TeX, with each item in braces."""
    return "".join(f"{{{text}}}" for text in texts)


def _series_lines(key: str, places: list[str], columns: dict[str, list[str]]) -> list[str]:
    """The lines that store a series. A value that all its points share is stored only once."""
    shared = {name: texts[0] for name, texts in columns.items() if len(set(texts)) == 1}
    varying = [name for name in columns if name not in shared]
    names, values = _in_braces([*varying, *shared]), _in_braces(list(shared.values()))
    lines = [rf"\dwptseries{{{key}}}{{{_in_words(places)}}}", f"{{{names}}}", f"{{{values}}}"]
    seen = set()
    for index, place in enumerate(places):
        texts = [columns[name][index] for name in varying]
        if place in seen:  # points from elsewhere may repeat an x
            texts = [rf"\dwpterror{{this series has several points at {place}}}"] * len(texts)
        seen.add(place)
        lines.append(rf"\dwptpoint{{{place}}}{{{_in_braces(texts)}}}")
    return lines


def figure_line(name: str, contents: str) -> str:
    """The line that makes a figure known. `contents` completes the error "...; it has"."""
    return rf"\dwptfigure{{{name}}}{{{contents}}}%" + "\n"


def as_numbers(results: FigureResults, rows: Sequence[Row], axes: tuple[str, ...]) -> str:
    r"""The data for \dwpt of a figure, whose rows are told apart by the columns `axes`.

    In a figure with an axis, a solved series must have one row for each of its points, in order.
    """
    by_label: dict[str, list[Row]] = {}
    for row in rows:
        by_label.setdefault(row["series"], []).append(row)
    headings = column_names(list(by_label), axes)
    compared = by_label.get(results.appearance.compare_to or "")

    lines = []
    for heading, (label, own) in zip(headings, by_label.items(), strict=True):
        references = compared if compared and label in results else [None] * len(own)
        cells = list(map(_cells, own, references))
        columns = {name: [each[name] for each in cells] for name in cells[0]}
        columns["series"] = [rf"\mbox{{{as_tex(label)}}}"] * len(own)
        parameters = _parameters(results, results[label], own) if label in results else {}
        for name, texts in parameters.items():
            if name not in columns or (name == "gain" and not compared):
                columns[name] = texts
            elif name != "y" and name not in results[label].options:
                both = f"'\\detokenize{{{name}}}' is both a column and your parameter; rename that"
                columns[name] = [rf"\dwpterror{{{both}}}"] * len(own)
        places = [_spelt(tuple(row[axis] for axis in axes)) for row in own]
        lines += _series_lines(f"{results.figure}/{heading}", places, columns)
    return figure_line(results.figure, _in_words(headings)) + "".join(
        f"{each}%\n" for each in lines
    )
