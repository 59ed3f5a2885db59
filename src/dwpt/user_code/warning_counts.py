"""Count the warnings that custom functions raise, so that each becomes one note with a count."""

import contextlib
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

MAX_DISTINCT = 20
NUMBER = re.compile(r"[-+]?\d[\d.]*(e[-+]?\d+)?")


class WarningCounts:
    """How often each warning was raised. Warnings that differ only in their numbers count as one.

    `counts` maps the text of each warning, as it was first seen, to its count.
    """

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}

    def add(self, counts: Mapping[str, int]) -> None:
        """Add further counts, by the text of each warning."""
        for text, count in counts.items():
            if text not in self.counts:
                pattern = NUMBER.sub("", text)
                text = next((old for old in self.counts if NUMBER.sub("", old) == pattern), text)
            if text in self.counts or len(self.counts) < MAX_DISTINCT:
                self.counts[text] = self.counts.get(text, 0) + count

    def take(self) -> dict[str, int]:
        """Return the counts so far, and start again from none."""
        counts, self.counts = self.counts, {}
        return counts

    def notes(self) -> list[str]:
        """One line for each warning."""
        return [
            f"{text} ({'once' if count == 1 else f'{count:,} times'})"
            for text, count in self.counts.items()
        ]

    def reissue(self) -> None:
        """Raise each warning once, with its count, and start again from none."""
        notes, self.counts = self.notes(), {}
        for note in notes:
            warnings.warn(note, stacklevel=2)

    @contextlib.contextmanager
    def diverting(self, function: object) -> Iterator[None]:
        """Count each warning that would be shown in this block, under the name of a function."""

        def count(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
            text = " ".join(str(message).split()).rstrip(".")
            self.add({f"{function} gave a {category.__name__}: {text:.300}": 1})

        shown, warnings.showwarning = warnings.showwarning, count
        try:
            yield
        finally:
            warnings.showwarning = shown

    @contextlib.contextmanager
    def counting(self, function: object) -> Iterator[None]:
        """As `diverting`, but also count repeats. The user's own warning filters still apply."""
        with warnings.catch_warnings(action="always", append=True), self.diverting(function):
            yield
