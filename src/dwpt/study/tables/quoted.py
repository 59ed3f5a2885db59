r"""Writes the data in figures/NAME.numbers.tex, which a paper's text quotes with \dwpt.

numbers_macro.py defines that command, and those that store the data. Each stored value is a plain
number such as 1.4e-9, a TeX command with one argument, or empty if there is no value.
"""

import decimal
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from dwpt.cache.hashes import fingerprint
from dwpt.model.system import STANDS_FOR
from dwpt.plots.appearance import Appearance, Row
from dwpt.plots.tex import as_tex
from dwpt.study.results.per_draw import FigureResults, SeriesResults
from dwpt.study.tables.column_names import column_names
from dwpt.study.tables.crossings import crossings
from dwpt.study.tables.rounding import (
    Precision,
    as_maths,
    is_only_bounded,
    significant,
    upper_bound,
    with_decimals,
)
from dwpt.study.tables.statistics import proportion_interval

ESTIMATES = ("y", "against", "difference")  # the columns that have a `_low` and a `_high`
COUNTS = ("draws", "violated", "failed")
MOST_LISTED = 12  # series or points, in the error about a missing one

Place = tuple[float | str, ...]  # of a point: its x, a map's x and x2, or a bar's measure
Columns = dict[str, list[str]]  # for each name that can be quoted, its value at each point


def _error(message: str) -> str:
    """The stored value that raises a LaTeX error when it is quoted."""
    return rf"\dwpterror{{\detokenize{{{message}}}}}"


def _rounded(value: float, precision: Precision | None, decimals: int | None, digits: int) -> str:
    """A result with the style's `decimals`, or else to a `precision`, or else to so many digits."""
    if not math.isfinite(value):
        return ""
    if decimals is not None:
        return with_decimals(value, decimals)
    return precision.alone(value) if precision else significant(value, digits)


def _half_width(row: Row, column: str) -> float:
    """How far a column's interval reaches from its value, on the longer of its known sides."""
    return float(np.fmax(row[f"{column}_high"] - row[column], row[column] - row[f"{column}_low"]))


def _estimate(row: Row, column: str, decimals: int | None) -> dict[str, str]:
    """A column and the two ends of its interval, rounded to suit that interval."""
    names = column, f"{column}_low", f"{column}_high"
    value, low, high = numbers = [row[name] for name in names]
    if column != "x" and is_only_bounded(value, low, high):
        texts = [rf"\dwptbelow{{{upper_bound(high)}}}", "0", upper_bound(high)]
    else:
        precision = Precision.of(value, _half_width(row, column))
        texts = [_rounded(number, precision, decimals, digits=4) for number in numbers]
    return dict(zip(names, texts, strict=True))


def _gain(row: Row, reference: Row | None, decimals: int | None) -> str:
    """The percentage by which a row's y exceeds that of the reference series at the same point.

    It is rounded to suit the intervals, but never more coarsely than to a whole per cent.
    """
    if reference is None:
        return _error("gain needs compare_to in the figure, and a solved series of its measure")
    if reference["y"] == 0:
        return _error("there is no gain over a y of 0")
    gain = 100 * (row["y"] - reference["y"]) / abs(reference["y"])
    error = _half_width(row, "difference")
    if math.isnan(error):  # as for a difference of quantiles
        error = _half_width(row, "y")
    error = (100 * error + abs(gain) * _half_width(reference, "y")) / abs(reference["y"])
    precision = Precision.of(gain, error)
    if precision is None or decimals is not None:
        return _rounded(gain, None, decimals, digits=4)
    return Precision(min(precision.last_digit, 0), power=0).digits(gain)


def _as_given(value: Any) -> str:
    """A parameter's value in full: a number, a word, or a position. Any other is empty."""
    if isinstance(value, str):
        return r"\mbox{" + as_tex(value.replace("$", r"\$")) + "}"
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, float) and math.isfinite(value):
        return significant(value, 10)
    if isinstance(value, list | tuple) and all(isinstance(each, int | float) for each in value):
        return rf"\ensuremath{{({', '.join(as_maths(significant(each, 10)) for each in value)})}}"
    return ""


def _outage_bound(row: Row) -> str:
    """The upper bound on the outage of a point that saw none. A failed draw may have been one."""
    high = proportion_interval(row["failed"] / row["draws"], row["draws"]).high
    return rf"\dwptbelow{{{upper_bound(high)}}}"


def _cells(row: Row, reference: Row | None, decimals: int | None) -> dict[str, str]:
    """Each number of a row, and its gain. A mean with no interval has 3 digits."""
    cells = {"gain": _gain(row, reference, decimals)}
    for column, value in row.items():
        if column in ESTIMATES:
            cells |= _estimate(row, column, decimals)
        elif column in (*COUNTS, "x", "x2", "scheme", "measure"):
            cells[column] = _as_given(value)
        elif column == "outage" and value == 0 and row["draws"] > 1:
            cells[column] = _outage_bound(row)
        elif column not in cells and not isinstance(value, str):
            cells[column] = _rounded(value, None, decimals, digits=3)
    return cells


def _crossing_cells(found: Mapping[str, Row], label: str, appearance: Appearance) -> dict[str, str]:
    """The crossing of one series and its gap, given the crossings of all series by label."""
    row, decimals = found[label], appearance.decimals
    if row["problem"]:
        error = _error(f"no crossing of this target: the curve {row['problem']}")
        return dict.fromkeys(("x", "x_low", "x_high", "gap"), error)
    reference = found.get(appearance.compare_to or "")
    if reference and reference["problem"]:
        gap = _error(f"no gap at this target: the curve of compare_to {reference['problem']}")
    elif reference is None or math.isnan(row["gap"]):
        gap = _error("gap needs compare_to in the figure, and a series of its measure")
    else:
        larger_error = np.fmax(_half_width(row, "x"), _half_width(reference, "x"))
        gap = _rounded(row["gap"], Precision.of(row["gap"], larger_error), decimals, digits=3)
    return _estimate(row, "x", decimals) | {"gap": gap}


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


def _parameters(results: FigureResults, series: SeriesResults, rows: Sequence[Row]) -> Columns:
    """Each parameter and option of a series, in each of its rows."""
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


def _by_column(points: Sequence[dict[str, str]]) -> Columns:
    """The same values, listed by their name in place of their point."""
    return {name: [point[name] for point in points] for name in points[0]}


def _point_columns(results: FigureResults, by_label: dict[str, list[Row]], label: str) -> Columns:
    """All that can be quoted at the points of one series: its results and its parameters."""
    appearance, rows = results.appearance, by_label[label]
    compare_to = appearance.compare_to or ""
    references: Sequence[Row | None] = [None] * len(rows)
    if compare_to and label in results and appearance.y_of(label) == appearance.y_of(compare_to):
        references = by_label[compare_to]
    columns = _by_column(
        [
            _cells(row, other, appearance.decimals)
            for row, other in zip(rows, references, strict=True)
        ]
    )
    columns["series"] = [rf"\mbox{{{as_tex(label)}}}"] * len(rows)
    parameters = _parameters(results, results[label], rows) if label in results else {}
    for name, texts in parameters.items():
        if name not in columns or (name == "gain" and not compare_to):
            columns[name] = texts
        elif name != "y" and name not in results[label].options:
            error = _error(f"'{name}' is both a column and your parameter; rename it")
            columns[name] = [error] * len(rows)
    return columns


def _spelt(place: Place) -> str:
    r"""A point as \dwpt spells its X, with each number in plain decimals."""
    parts = (x if isinstance(x, str) else f"{decimal.Decimal(f'{x:z.15g}'):f}" for x in place)
    return ",".join(parts)


def _in_words(names: Sequence[str]) -> str:
    """The names that an error offers in place of a missing one."""
    if len(names) > MOST_LISTED:
        names = [*names[: MOST_LISTED - 2], "...", names[-1]]
    return ("; " if "," in names[0] else ", ").join(names)


def _in_braces(texts: Iterable[str]) -> str:
    """A list for TeX, with each item in braces."""
    return "".join(f"{{{text}}}" for text in texts)


def _point_lines(places: list[str], columns: Columns) -> list[str]:
    """The lines that store some points. A value that all of them share is stored only once."""
    shared = {name: texts[0] for name, texts in columns.items() if len(set(texts)) == 1}
    varying = [name for name in columns if name not in shared]
    names, values = _in_braces([*varying, *shared]), _in_braces(shared.values())
    lines = [rf"\dwptcolumns{{{names}}}", f"{{{values}}}"]
    seen = set()
    for index, place in enumerate(places):
        texts = [columns[name][index] for name in varying]
        if place in seen:  # a `data` series may repeat an x
            texts = [_error(f"this series has several points at {place}")] * len(texts)
        seen.add(place)
        lines.append(rf"\dwptpoint{{{place}}}{{{_in_braces(texts)}}}")
    return lines


def _capitals_lines(figure: str, role: str, names: Iterable[str]) -> list[str]:
    """The lines that restore these names of series, points or columns from their capitals.

    Names that differ only in case restore to "a or A", which is no name, and so gives an error.
    """
    by_capitals: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        by_capitals.setdefault(name.upper(), []).append(name)
    lines = []
    for capitals, originals in by_capitals.items():
        # If the figure's own name has no small letters, nothing shows that a title changed it.
        if capitals in originals and (len(originals) == 1 or figure == figure.upper()):
            continue
        key = f"{figure.upper()}/{figure}/{role}/{capitals}"
        lines.append(rf"\dwptcapitals{{{key}}}{{{' or '.join(originals)}}}")
    return lines


def figure_data(name: str, contents: str, lines: Sequence[str] = ()) -> str:
    """The data of a figure, from its `lines`. `contents` completes the error "...; it has"."""
    lines = [
        rf"\dwptfigure{{{name}}}{{{contents}}}{{{fingerprint([contents, *lines])}}}",
        rf"\dwptcapitals{{figure/{name.upper()}}}{{{name}}}",
        *lines,
    ]
    return "".join(f"{line}%\n" for line in lines)


def as_numbers(results: FigureResults, rows: Sequence[Row], axes: tuple[str, ...]) -> str:
    r"""The data for \dwpt of a figure, whose rows are told apart by the columns `axes`.

    In a figure with an axis, a solved series must have one row for each of its points, in order.
    """
    appearance, figure = results.appearance, results.figure
    by_label: dict[str, list[Row]] = {}
    for row in rows:
        by_label.setdefault(row["series"], []).append(row)
    headings = column_names(list(by_label), axes)
    at_targets = {
        target: {row["series"]: row for row in crossings(rows, target, appearance)}
        for target in appearance.targets
    }
    targets = [f"y={_spelt((target,))}" for target in at_targets]

    lines: list[str] = []
    names: list[str] = []  # of all columns and parameters
    for heading, (label, own) in zip(headings, by_label.items(), strict=True):
        places = [_spelt(tuple(row[axis] for axis in axes)) for row in own]
        lines.append(rf"\dwptseries{{{heading}}}{{{_in_words([*places, *targets])}}}")
        groups = [(places, _point_columns(results, by_label, label))]
        if targets:
            cells = [
                _crossing_cells(found, label, appearance) | {"y": significant(target, 10)}
                for target, found in at_targets.items()
            ]
            groups.append((targets, _by_column(cells)))
        for group_places, columns in groups:
            lines += _point_lines(group_places, columns)
            names += columns
    lines += _capitals_lines(figure, "series", headings)
    lines += _capitals_lines(figure, "point", (row["measure"] for row in rows if "measure" in axes))
    lines += _capitals_lines(figure, "column", names)
    return figure_data(figure, _in_words(headings), lines)
