"""Headings of the wide table: identifiers in MATLAB, plain text in TeX, and never another value."""

import re
import unicodedata
from collections.abc import Sequence

MAX_LENGTH = 50
MINUS = "[-−–‐‑]"
# What changes a number's meaning is spelt out. Other marks only separate words.
SPELLINGS = {
    rf"(?<![^\W_])(?<![)\]%]){MINUS}(?=\.?\d|∞|\\infty|inf\b)|(?<=\d[eE]){MINUS}(?=\d)": " minus ",
    rf"(?<==)\s*{MINUS}\s+(?=\.?\d)": " minus ",
    r"(?<![\w.])\.(?=\d)": "0.",
    r"(?<=\d)\s*(\^|\*\*)": " pow ",
    r"(?<=\d)\s*[/⁄]\s*(?=\d)": " over ",
    rf"(?<=\d){MINUS}(?=\d)": " to ",
    r"(?<=\d)\s*[×*·]\s*(?=\d)": " times ",
    **{
        rf"(?:{sign})(?=[\s$]*(?:minus)?\s*\d)": f" {word} "
        for sign, word in (
            ("≤|<=", "le"),
            ("≥|>=", "ge"),
            ("≠|!=", "ne"),
            ("<", "lt"),
            (">", "gt"),
            ("±", "pm"),
            ("√", "sqrt"),
        )
    },
    "∞": " inf ",
}


def _stem(label: str) -> str:
    text = re.sub("(?<=\\d)(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", re.sub("(?<=\\d)(?=[¼-¾⅐-⅞])", " ", label))
    text = unicodedata.normalize("NFKC", text)
    for pattern, words in SPELLINGS.items():
        text = re.sub(pattern, words, text)
    text = re.sub(
        r"[α-ω]", lambda greek: f" {unicodedata.name(greek[0]).split()[-1].lower()} ", text
    )
    text = re.sub(r"(?<=\d)[^\0-\x7f]+(?=\d)", " ", unicodedata.normalize("NFKD", text))
    stem = "_".join(re.findall(r"[A-Za-z0-9]+", text.encode("ascii", "ignore").decode()))
    if len(stem) > MAX_LENGTH:
        cuts_a_number = re.match(r"_?\d", stem[MAX_LENGTH:])
        stem = stem[:MAX_LENGTH].rstrip("0123456789_") if cuts_a_number else stem[:MAX_LENGTH]
    return stem if stem[:1].isalpha() else f"series_{stem}".rstrip("_")


def column_names(labels: Sequence[str], axes: Sequence[str] = ("x",)) -> list[str]:
    """A distinct name for each label, which also leaves room for its `_low` and `_high`."""
    stems, names, taken = [_stem(label) for label in labels], [], set(axes)
    for stem in stems:
        name, copies = stem, 1
        while taken & (claimed := {name, f"{name}_low", f"{name}_high"}):
            copies += 1
            reads_as_value = re.search(r"\d", stem) or f"{stem}_{copies}" in stems
            name = f"{stem}_{'copy' if reads_as_value else ''}{copies}"
        names.append(name)
        taken |= claimed
    return names
