"""Complex numbers as MATLAB, NumPy, spreadsheets and people write them."""

import re
import unicodedata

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
