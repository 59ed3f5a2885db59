"""Translates a label into TeX: plain text is escaped, and text between $ signs stays maths."""

import re
import unicodedata

from dwpt.plots.tex_symbols import ACCENTS, COMMANDS, PLAIN_TEXT, TEXT_ESCAPES, maths_spelling

MATHS_WIDTH = 1.4  # of a character in maths, in characters of text

_SHORT_BRACKETS = re.compile(r"\([^()]{1,9}\)")  # such as (3, 0), which stay on one line
_DOLLAR = re.compile(r"(?<!\\)\$")
_TEXT_IN_MATHS = re.compile(r"\\text\s*\{([^{}]*)\}")
# matplotlib takes x_\hat{a} for x_{\hat{a}}, and TeX needs those braces.
_BARE_SCRIPT = re.compile(r"([_^])\s*(\\[dt]?frac\{[^{}]*\}\{[^{}]*\}|\\[A-Za-z]+\{[^{}]*\})")


def _parts(label: str) -> list[str]:
    """The pieces of a label, which are text and maths in turn, starting with text.

    As in matplotlib, an odd number of $ signs are all dollars.
    """
    parts = _DOLLAR.split(label)
    return parts if len(parts) % 2 else [label]


def _letters(text: str) -> list[tuple[str, list[str]]]:
    """Each character of a text, with the accents on it that TeX has commands for."""
    letters: list[tuple[str, list[str]]] = []
    for character in unicodedata.normalize("NFC", text):
        pieces = character if maths_spelling(character) else unicodedata.normalize("NFD", character)
        if not all(piece in ACCENTS for piece in pieces[1:]):
            pieces = character
        for piece in pieces:
            if piece in ACCENTS and letters:
                letters[-1][1].append(piece)
            else:
                letters.append((piece, []))
    return letters


def _in_maths(base: str, accents: list[str]) -> str:
    """A spelling in maths, under its accents."""
    for accent in accents:
        in_text, in_maths = ACCENTS[accent]
        base = rf"\{in_maths}{{{base}}}" if in_maths else rf"\text{{\{in_text}{{${base}$}}}}"
    return base


def _text_letter(character: str, accents: list[str]) -> str:
    """One character with its accents, as TeX needs it in text."""
    if spelling := maths_spelling(character):
        return f"${_in_maths(spelling, accents)}${{}}"
    plain = unicodedata.normalize("NFKC", character)
    if plain != character and character not in PLAIN_TEXT and _is_settable(plain):
        return _text(plain + "".join(accents))  # a thin space, a ligature, or ℃
    letter = TEXT_ESCAPES.get(character, character)
    if accents and character in "ij":
        letter = f"\\{character}"  # without its dot
    for accent in accents:
        in_text, in_maths = ACCENTS[accent]
        letter = (
            rf"\{in_text}{{{letter}}}" if in_text else rf"$\{in_maths}{{\mbox{{{letter}}}}}${{}}"
        )
    return letter


def _text(part: str) -> str:
    """A piece of a label that is text, as TeX needs it."""
    part = re.sub(r"\\([%&#_$])", r"\1", part)  # as those who know TeX type them
    part = re.sub("[\N{HYPHEN}\N{NON-BREAKING HYPHEN}]", "-", part)
    letters = [_text_letter(character, accents) for character, accents in _letters(part)]
    for index in range(len(letters) - 1):
        if letters[index] in "-`'!?" and letters[index + 1] in "-`'":
            letters[index] += "{}"  # else the two would be a ligature
    return "".join(letters)


def _formula(part: str) -> str:
    """A piece of maths that holds no text, as TeX needs it."""
    part = re.sub(r"(?<!\\)[%&#]", r"\\\g<0>", part)
    part = re.sub(r"\\[A-Za-z]+", lambda command: COMMANDS.get(command[0], command[0]), part)
    spelt = ""
    for character, accents in _letters(part):
        if character.isascii() and not accents:
            spelt += character
            continue
        base = character if character.isascii() else maths_spelling(character)
        letter = _in_maths(base or rf"\text{{{_text(character)}}}", accents)
        spelt += f"{{{letter}}}" if spelt.endswith(("_", "^")) else f"{letter} "
    return spelt


def _maths(part: str) -> str:
    """A piece of a label that stood between $ signs, as TeX needs it."""
    pieces = _TEXT_IN_MATHS.split(_BARE_SCRIPT.sub(r"\1{\2}", part))
    spelt = [
        rf"\text{{{_text(piece)}}}" if index % 2 else _formula(piece)
        for index, piece in enumerate(pieces)
    ]
    return f"${''.join(spelt) or '{}'}$"


def as_tex(label: str) -> str:
    """A label that matplotlib draws, in LaTeX. It may need the packages amsmath and amssymb."""
    parts = enumerate(_parts(label))
    return "".join(_maths(part) if index % 2 else _text(part) for index, part in parts)


def _is_settable(text: str) -> bool:
    """Whether pdflatex can set each character of a text, once it is spelt for TeX."""
    return all(
        character.isascii() or character in PLAIN_TEXT or maths_spelling(character)
        for character, _ in _letters(text)
    )


def foreign_characters(tex: str) -> str:
    """The characters that are left in some TeX which pdflatex cannot set, such as Chinese ones."""
    return "".join(
        each for each in dict.fromkeys(tex) if not (each.isascii() or each in PLAIN_TEXT)
    )


def _printed_length(text: str) -> float:
    """The rough number of characters in which a piece of a label is printed."""
    length = 0.0
    for index, part in enumerate(_parts(text)):
        if index % 2:
            part = re.sub(r"\\(math[a-z]+|text)|[{}_^]", "", part)
            part = re.sub(r"\\[A-Za-z]+", "x", part)
        length += len(part) * (MATHS_WIDTH if index % 2 else 1)
    return length


def _words(text: str) -> list[str]:
    """The pieces of a text between its spaces, except that short brackets stay whole."""
    text = re.sub(r"[ \t\r\n]+", "\n", text)
    return _SHORT_BRACKETS.sub(lambda brackets: brackets[0].replace("\n", " "), text).split("\n")


def wrapped(label: str, width: int) -> list[str]:
    """The lines of a label, broken at spaces into about `width` characters each.

    Maths is never broken. In a label whose $ signs are dollars, each is escaped, so that no line
    takes two of them for maths.
    """
    words = [""]
    for index, part in enumerate(_parts(label)):
        if index % 2:
            words[-1] += f"${part}$"
        else:
            first, *others = _words(_DOLLAR.sub(r"\\$", part))
            words[-1] += first
            words += others
    lines: list[str] = []
    for word in filter(None, words):
        if lines and _printed_length(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
