"""Parse the column headings of a CSV file of channels, such as "h_p_2" or "Re(g1)".

A heading gives the link, the antenna, and whether the column is a real or an imaginary part.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from dwpt.model.channels import LINKS

LAYOUT = "name the columns g_1 … g_M, h_p_1 … h_p_M, h_s_1 … h_s_M, with a row for each draw"

_PART = "(?i:(re|real|im|imag))"
# Words for a part of a complex number, in any of its forms.
_PARTS = "phase|angle|ang|arg|abs|mag|magnitude|amp|amplitude|db|deg|rad|re|real|im|imag|imaginary"
_MENTION = re.compile(
    rf"""
    (?<![a-z]) (({_PARTS})? (g|h[\W_]*[ps]) ({_PARTS})? | {_PARTS}) (?<!db) (?![a-z])
    | (?<![a-z]) (g|h[ps]) db    # "db" alone is no mention: snr_db is not a channel
    """,
    re.VERBOSE,
)


class ChannelColumn(NamedTuple):
    """What one column holds."""

    link: str
    antenna: int | None  # None if the heading has no number
    part: str  # "re", "im", or "" for a complex column


def plain(heading: str) -> str:
    """A heading in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", heading.lower())


def _matched(link: str, spelling: str, gap: str, heading: str) -> ChannelColumn | None:
    """The column of a link, if a heading is its `spelling` with at most a part and an antenna.

    `gap` is the pattern of what stands between those.
    """
    pattern = (
        rf"\W*(?:{_PART}{gap})?{re.escape(spelling)}"
        rf"(?:{gap}{_PART})?(?:{gap}(\d+))?(?:{gap}{_PART})?\W*"
    )
    match = re.fullmatch(pattern, heading)
    if not match:
        return None
    before, between, antenna, after = match.groups()
    part = (before or between or after or "")[:2].lower()
    return ChannelColumn(link, int(antenna) if antenna else None, part)


def parse_heading(heading: str, further: Collection[str] = ()) -> ChannelColumn | None:
    """The column that a heading such as "h_p_2" or "Re(g1)" names, or None if it names no link.

    `further` are the names of the custom links. An exact spelling has priority over a similar one,
    and a long name over a short one. So "g2_1" is antenna 1 of a link g2, not antenna 21 of g.
    """
    links = sorted([*LINKS, *further], key=len, reverse=True)
    for link in links:
        if column := _matched(link, link, r"[\W_]+", heading):
            return column
    for link in [*LINKS, *further]:
        # Without its separators, a name that ends in a digit would run into the antenna's number.
        if not link[-1].isdigit() and (column := _matched(link, plain(link), "", plain(heading))):
            return column
    return None


def mentions_a_link(heading: str) -> bool:
    """Whether a heading has a word for a link or for a part of one, as "angleG1" has."""
    words = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", heading).lower()
    return bool(_MENTION.search(words))
