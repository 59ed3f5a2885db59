"""A label in TeX: text stays text, and what lies between $ signs stays maths."""

import re
import unicodedata

TEXT = {sign: f"\\{sign}" for sign in "%&#_{}$"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
# What pdflatex does not take as it is typed.
MATHS = {
    letter: "\\" + spelt(unicodedata.name(letter).split()[-1]).replace("amda", "ambda")
    for letters, spelt in (("αβγδζηθικλμνξπρστυφχψω", str.lower), ("ΓΔΘΛΞΠΣΦΨΩ", str.title))
    for letter in letters
}
MATHS |= {"ε": r"\varepsilon", "ϵ": r"\epsilon", "−": "-", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq"}
MATHS |= {"≈": r"\approx", "∞": r"\infty", "→": r"\to", "‖": r"\|", "√": r"\surd", "∈": r"\in"}
MATHS |= {
    raised: f"{{}}^{{{plain}}}" for raised, plain in zip("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", strict=True)
}
MATHS |= {low: f"{{}}_{digit}" for digit, low in enumerate("₀₁₂₃₄₅₆₇₈₉")}


def _text(part: str) -> str:
    part = re.sub(r"\\([%&#_$])", r"\1", part)  # as those who know TeX type them
    part = "".join(f"${MATHS[c]}${{}}" if c in MATHS else TEXT.get(c, c) for c in part)
    return re.sub(r"([-`'!?])(?=[-`'])", r"\1{}", part)  # no ligatures


def _maths(part: str) -> str:
    part = re.sub(r"(?<!\\)[%&#]", r"\\\g<0>", part)
    return "$" + ("".join(f"{MATHS[c]} " if c in MATHS else c for c in part) or "{}") + "$"


def as_tex(label: str) -> str:
    """As in matplotlib, an odd number of $ signs are all dollars."""
    parts = re.split(r"(?<!\\)\$", label)
    parts = parts if len(parts) % 2 else [label]
    return "".join((_maths if index % 2 else _text)(part) for index, part in enumerate(parts))
