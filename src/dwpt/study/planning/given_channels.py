"""Describe and load the channels that a study gives with `channels`, in place of random draws.

The workflow reads a channel file once, and copies it to results/channels/. Each job then reads its
chunk of draws from that copy.
"""

import contextlib
import functools
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.own_source import package_digest
from dwpt.errors import noting
from dwpt.io.channel_files import AT_ST, check_size, load_links, read_channels
from dwpt.io.hdf5 import DAMAGE, open_hdf5
from dwpt.model.channels import LINKS, Array, Channels, batched
from dwpt.model.own_model import OwnModel

SAMPLE = 200  # the number of draws that planning inspects

LinkShapes = tuple[tuple[str, tuple[int, ...]], ...]


def link_shapes(own: OwnModel) -> LinkShapes:
    """The name of each custom link, with the shape that one draw must have in a file."""
    return tuple((name, own.link_shape(name, AT_ST)) for name in sorted(own.links))


class ChannelPreview(NamedTuple):
    """What planning needs of given channels: their size, their first draws, and notes on them."""

    draws: int
    first: dict[str, Array]  # g, h_p and h_s, each (up to SAMPLE, M)
    notes: list[str]


@dataclass(frozen=True)
class GivenChannels:
    """A channel file with the order of its axes, or channels that are given directly as numbers.

    `links` pairs the name of each custom link in the file with the shape of one draw.
    """

    source: Path | Channels
    axes: str | None = None
    links: LinkShapes = ()

    @functools.cached_property
    def key(self) -> str:
        """A hash of what decides g, h_p and h_s. Declaring a further link does not change it."""
        if isinstance(self.source, Channels):
            links = np.stack(batched(self.source))
            return fingerprint([hashlib.sha256(links.data).hexdigest(), links.shape])
        check_size(self.source)
        reader = package_digest("dwpt.io.channel_files")
        return fingerprint([file_digest(self.source), self.axes, reader])

    @property
    def copy_name(self) -> str:
        """The name of the copy under results/channels/, which also holds the custom links."""
        return fingerprint([self.key, self.links])

    @property
    def megabytes(self) -> int:
        """The size of the file, which decides how much memory it takes to copy."""
        return self.source.stat().st_size // 10**6 if isinstance(self.source, Path) else 0

    def loaded(self) -> tuple[dict[str, Array], list[str]]:
        """Every link by its name, with the draws first, and the notes from reading the file."""
        if isinstance(self.source, Channels):
            return dict(zip(LINKS, batched(self.source), strict=True)), []
        channels, notes = read_channels(self.source, self.axes, further=dict(self.links))
        with noting() as link_notes:
            own = load_links(self.source, dict(self.links), self.axes) if self.links else {}
        notes += [note.removeprefix(f"{self.source}: ") for note in link_notes]
        return dict(zip(LINKS, batched(channels), strict=True)) | own, notes

    def sample(self, copies: Path | None) -> ChannelPreview:
        """A preview of the channels, from their copy in the folder `copies`, or from the source."""
        if copies:
            with contextlib.suppress(*DAMAGE), open_hdf5(copies / f"{self.copy_name}.h5") as copy:
                first = {link: copy[link][:SAMPLE] for link in LINKS}
                return ChannelPreview(len(copy["g"]), first, json.loads(copy.attrs["notes"]))
        links, notes = self.loaded()
        return ChannelPreview(
            len(links["g"]), {link: links[link][:SAMPLE].copy() for link in LINKS}, notes
        )
