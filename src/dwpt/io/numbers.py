"""Parse complex numbers from text, in the notations of MATLAB, NumPy and spreadsheets."""

import contextlib
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from dwpt.model.channels import Array

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf"
_UNIT_FIRST = re.compile(rf"(^|[+-])j\*?({_REAL})$")  # 1+j2, as engineers write it
_SPACE_AT_SIGN = re.compile(r"\s*([+*-])\s*|\s+(?=[ij]\)?$)")
_IMAGINARY_UNIT = re.compile(r"\*?[ij](?!nf)")
_REAL_IN_BRACKETS = re.compile(r"\([^j\n]*\)")  # a spreadsheet's way to write −0.5 is (0.5)
# The usual spellings, and what NumPy needs in their place.
_FOR_NUMPY = {",": ".", "−": "-", " + ": "+", " - ": "-", "*i": "j", "i": "j"}


def parse_complex(text: str, decimal_comma: bool = False) -> complex:
    """The number that "1+2i", "(1+2j)", "1 + 2*I" or "-3e-2" spells, or else a ValueError."""
    plain = unicodedata.normalize("NFKC", text).strip().lstrip("'").lower()
    plain = plain.replace("−", "-").replace("–", "-")
    plain = _SPACE_AT_SIGN.sub(r"\1", plain).strip("() ").replace("+-", "-")
    if decimal_comma:
        plain = plain.replace(",", ".")
    plain = _IMAGINARY_UNIT.sub("j", plain)
    if "_" in plain or not re.search(r"\d|nan|inf|[+-]j", plain):  # a lone i or j is a heading
        raise ValueError(text)
    if "(" in text and "j" not in plain:  # (0.5) could be 0.5 or −0.5
        raise ValueError(text)
    return complex(_UNIT_FIRST.sub(r"\1\2j", plain))


def is_number(cell: str) -> bool:
    """Whether a cell of a table spells a number, with either decimal mark."""
    try:
        parse_complex(cell, decimal_comma=True)
    except ValueError:
        return False
    return True


def number_or_nan(cell: str) -> complex:
    """The number in a cell of a table, with either decimal mark, or NaN if it has none."""
    try:
        return parse_complex(cell, decimal_comma=True)
    except ValueError:
        return complex("nan")


def parse_many(cells: Sequence[str]) -> Array:
    """The complex number in each cell, or NaN where there is none.

    NumPy is tried first, since it parses the usual spellings far faster.
    """
    text = "\n".join(cells).lower()
    for old, new in _FOR_NUMPY.items():
        text = text.replace(old, new)
    if cells and all(cells) and not _REAL_IN_BRACKETS.search(text):
        with contextlib.suppress(ValueError):
            values = np.loadtxt(text.split("\n"), complex, comments=None, delimiter=";", ndmin=1)
            if values.shape == (len(cells),):
                return values
    return np.array([number_or_nan(cell) for cell in cells], complex)
