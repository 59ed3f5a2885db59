"""What the heading of a column says in a table of channels: its link, antenna and part."""

import re
from typing import NamedTuple

LAYOUT = "name the columns g_1 … g_M, h_p_1 … h_p_M, h_s_1 … h_s_M, with a row for each draw"

_HEADING = re.compile(r"(re|real|im|imag)?(g|hp|hs)(re|real|im|imag)?(\d*)(re|real|im|imag)?")
# Words for a part of a complex number, in any of its forms.
_PARTS = "phase|angle|ang|arg|abs|mag|magnitude|amp|amplitude|db|deg|rad|re|real|im|imag|imaginary"
_MENTION = re.compile(
    rf"""
    (?<![a-z]) (({_PARTS})? (g|h[\W_]*[ps]) ({_PARTS})? | {_PARTS}) (?<!db) (?![a-z])
    | (?<![a-z]) (g|h[ps]) db    # "db" alone is no mention: snr_db is not a channel
    """,
    re.VERBOSE,
)


class Column(NamedTuple):
    """What one column holds."""

    link: str
    antenna: int | None  # None if the heading has no number
    part: str  # "re", "im", or "" for a complex column


def plain(heading: str) -> str:
    """A heading in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", heading.lower())


def parse_heading(heading: str) -> Column | None:
    """The column that a heading such as "h_p_2" or "Re(g1)" names, or None if it names no link."""
    match = _HEADING.fullmatch(plain(heading))
    if not match:
        return None
    before, link, between, antenna, after = match.groups()
    part = (before or between or after or "")[:2]
    return Column(link.replace("h", "h_"), int(antenna) if antenna else None, part)


def mentions_a_link(heading: str) -> bool:
    """Whether a heading has a word for a link or for a part of one, as "angleG1" has."""
    words = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", heading).lower()
    return bool(_MENTION.search(words))
