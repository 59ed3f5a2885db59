"""What a build prints: progress, notes, and at the end what it wrote. The rest is in the log."""

import contextlib
import logging
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from dwpt.errors import InputError

PROGRESS_SECONDS = 20


@contextlib.contextmanager
def stopping_on_bad_input() -> Iterator[None]:
    """End Snakemake with the message alone. It would wrap an exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


class Progress(logging.Filter):
    """While jobs run: warnings and errors, and the progress at each tenth or after a while."""

    def __init__(self) -> None:
        super().__init__()
        self.tenth, self.shown_at = 0, time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        if fields.get("event") != "progress":
            return record.levelno > logging.INFO or fields.get("event") == "shellcmd"
        tenth = 10 * fields["done"] // fields["total"]
        if due := tenth > self.tenth or time.monotonic() > self.shown_at + PROGRESS_SECONDS:
            self.tenth, self.shown_at = tenth, time.monotonic()
        return due


def only_progress(logger: logging.Logger) -> None:
    """Unless it is verbose, tell of each job in Snakemake's log file alone."""
    for handler in logger.handlers:
        if not (isinstance(handler, logging.FileHandler) or logger.isEnabledFor(logging.DEBUG)):
            handler.addFilter(Progress())


def times(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.glob("**/*.*")}


def summary(folder: Path, before: dict[Path, int]) -> str:
    """The files of `folder` that are new since `times` gave `before`, and any claims' headline."""
    written = sorted(path for path, now in times(folder).items() if now != before.get(path))
    endings = defaultdict(list)
    for path in written:
        stem, _, ending = path.name.partition(".")
        endings[path.with_name(stem)].append(f".{ending}")
    lines = [f"Wrote {stem}{', '.join(ends)}" for stem, ends in endings.items()]
    for path in written:
        if path.name.endswith("claims.md"):
            lines.append(f"{path.read_text(encoding='utf-8').splitlines()[2]} See {path}.")
    return "\n".join(lines)
