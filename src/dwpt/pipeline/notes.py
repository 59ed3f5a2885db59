"""The notes of a build, which are gathered so that each is said once for all its figures."""

from collections import defaultdict
from collections.abc import Iterable

from dwpt.errors import first_few

MAX_NAMED = 9  # figures in one line


class Notes:
    """Notes that wait to be said, each with the figures that it holds for."""

    def __init__(self) -> None:
        self.waiting: dict[str, list[str]] = defaultdict(list)
        self.known: set[tuple[str, str]] = set()

    def add(self, figure: str, notes: Iterable[str]) -> None:
        """Take in some notes on a figure. One that was taken in before is dropped."""
        for note in notes:
            if (figure, note) not in self.known:
                self.known.add((figure, note))
                self.waiting[note].append(figure)

    def take_lines(self) -> list[str]:
        """A line for each waiting note, which then waits no longer."""
        lines = []
        for note, figures in self.waiting.items():
            level, _, text = note.partition(": ")
            if level != "Warning":
                level, text = "Note", note
            lines.append(f"{level}: {first_few(figures, MAX_NAMED)}: {text}.")
        self.waiting.clear()
        return lines
