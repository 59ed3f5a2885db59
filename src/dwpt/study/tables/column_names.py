"""Turns the labels of the series into the column headings of the wide table.

A heading is a valid identifier in MATLAB and plain text in TeX. It never suggests a different value
from its label: "Noise -10 dBm" becomes Noise_minus_10_dBm, and not Noise_10_dBm.
"""

import re
import unicodedata
from collections.abc import Sequence

MAX_LENGTH = 50
DASH = "[-−–‐‑]"
BEFORE_NUMBER = r"(?=[\s$]*(?:minus)?\s*\d)"

# The marks that change a number's meaning, with the words that replace them in this order. Other
# marks only separate words.
SPELLINGS = {
    # A dash is a sign if a number follows it, and no word or closing bracket comes before it.
    rf"(?<![^\W_])(?<![)\]%]){DASH}(?=\.?\d|∞|\\infty|inf\b)|(?<=\d[eE]){DASH}(?=\d)": " minus ",
    rf"(?<==)\s*{DASH}\s+(?=\.?\d)": " minus ",  # P = - 5
    r"(?<![\w.])\.(?=\d)": "0.",  # .5
    r"(?<=\d)\s*(\^|\*\*)": " pow ",  # 10^3
    r"(?<=\d)\s*[/⁄]\s*(?=\d)": " over ",  # 1/2
    rf"(?<=\d){DASH}(?=\d)": " to ",  # 10-20
    r"(?<=\d)\s*[×*·]\s*(?=\d)": " times ",  # 2 × 4
    f"(?:≤|<=){BEFORE_NUMBER}": " le ",
    f"(?:≥|>=){BEFORE_NUMBER}": " ge ",
    f"(?:≠|!=){BEFORE_NUMBER}": " ne ",
    f"<{BEFORE_NUMBER}": " lt ",
    f">{BEFORE_NUMBER}": " gt ",
    f"±{BEFORE_NUMBER}": " pm ",
    f"√{BEFORE_NUMBER}": " sqrt ",
    "∞": " inf ",
}


def _greek_name(letter: re.Match[str]) -> str:
    """The name of a Greek letter between spaces, such as " xi " for ξ."""
    return f" {unicodedata.name(letter[0]).split()[-1].lower()} "


def _in_ascii(label: str) -> str:
    """A label in ASCII, with its signs and Greek letters spelt out."""
    # Normalising turns ½ into 1⁄2 and ³ into 3, which must not join the digit before them.
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", label)
    text = re.sub(r"(?<=\d)(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text)
    text = unicodedata.normalize("NFKC", text)
    for pattern, words in SPELLINGS.items():
        text = re.sub(pattern, words, text)
    text = re.sub("[α-ω]", _greek_name, text)
    text = unicodedata.normalize("NFKD", text)  # é becomes e and an accent
    text = re.sub(r"(?<=\d)[^\0-\x7f]+(?=\d)", " ", text)  # two numbers stay two
    return text.encode("ascii", "ignore").decode()


def _identifier(label: str) -> str:
    """A label's words joined by _, which start with a letter and are cut to `MAX_LENGTH`."""
    name = "_".join(re.findall(r"[A-Za-z0-9]+", _in_ascii(label)))
    name, cut_off = name[:MAX_LENGTH], name[MAX_LENGTH:]
    if re.match(r"_?\d", cut_off):  # half a number would read as another
        name = name.rstrip("0123456789_")
    if not name[:1].isalpha():
        name = f"series_{name}".rstrip("_")
    return name


def _with_ends(name: str) -> set[str]:
    """The headings that a series takes: for y and `against`, and for their intervals' ends."""
    return {f"{name}{part}{end}" for part in ("", "_against") for end in ("", "_low", "_high")}


def column_names(labels: Sequence[str], axes: Sequence[str] = ("x",)) -> list[str]:
    """A distinct heading for each label, which also leaves room for its `_low` and `_high`.

    Labels that are already valid headings choose first, so "ZF+" never takes the heading of "ZF".
    """
    identifiers = [_identifier(label) for label in labels]
    names, taken = list(identifiers), set(axes)
    for index in sorted(range(len(labels)), key=lambda index: labels[index] != identifiers[index]):
        identifier = identifiers[index]
        name, copy = identifier, 1
        while taken & _with_ends(name):
            copy += 1
            name = f"{identifier}_{copy}"
            if re.search(r"\d", identifier) or name in identifiers:  # M_4_2 would read as 4.2
                name = f"{identifier}_copy{copy}"
        names[index] = name
        taken |= _with_ends(name)
    return names
