"""Complex numbers as MATLAB, NumPy, spreadsheets and people write them."""

import contextlib
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf"
_UNIT_FIRST = re.compile(rf"(^|[+-])j\*?({_REAL})$")  # 1+j2, as engineers write it
_SPACE_AT_SIGN = re.compile(r"\s*([+*-])\s*|\s+(?=[ij]\)?$)")


def parse_complex(text: str, decimal_comma: bool = False) -> complex:
    """Read "1+2i", "(1+2j)", "1 + 2*I" or "-3e-2". Raises ValueError for anything else."""
    plain = (
        unicodedata.normalize("NFKC", text)
        .strip()
        .lstrip("'")
        .lower()
        .replace("−", "-")
        .replace("–", "-")
    )
    plain = _SPACE_AT_SIGN.sub(r"\1", plain).strip("() ").replace("+-", "-")
    plain = re.sub(r"\*?[ij](?!nf)", "j", plain.replace(",", ".") if decimal_comma else plain)
    if "_" in plain or not re.search(r"\d|nan|inf|[+-]j", plain):  # a lone i or j is a heading
        raise ValueError(text)
    if "(" in text and "j" not in plain:  # spreadsheets write −0.5 as (0.5)
        raise ValueError(text)
    return complex(_UNIT_FIRST.sub(r"\1\2j", plain))


def number_or_nan(text: str) -> complex:
    try:
        return parse_complex(text, decimal_comma=True)
    except ValueError:
        return complex("nan")


def parse_many(cells: Sequence[str]) -> Any:
    """`number_or_nan` for many cells. NumPy parses the usual spellings, far faster."""
    text = "\n".join(cells).lower()
    for old, new in ((",", "."), ("−", "-"), (" + ", "+"), (" - ", "-"), ("*i", "j"), ("i", "j")):
        text = text.replace(old, new)
    if all(cells) and cells and not re.search(r"\([^j\n]*\)", text):
        with contextlib.suppress(ValueError):
            values = np.loadtxt(text.split("\n"), complex, comments=None, delimiter=";", ndmin=1)
            if values.shape == (len(cells),):
                return values
    return np.array([number_or_nan(cell) for cell in cells], complex)
