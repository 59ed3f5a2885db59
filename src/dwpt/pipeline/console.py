"""What a build prints: progress, notes, and at the end what it wrote. The rest is in the log."""

import contextlib
import functools
import logging
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dwpt.errors import InputError

CHATTER = (
    "host:",
    "Building DAG",
    "Using shell",
    "Provided",
    "Rules claiming",
    "Conda environments",
)
PROGRESS_SECONDS = 20


@contextlib.contextmanager
def stopping_on_bad_input() -> Iterator[None]:
    """End Snakemake with the message alone. It would wrap an exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def plainly(function: Callable[..., Any]) -> Callable[..., Any]:
    """An input function that stops plainly on bad input."""

    @functools.wraps(function)
    def call(wildcards: Any) -> Any:
        with stopping_on_bad_input():
            return function(wildcards)

    return call


class Brief(logging.Filter):
    """For Snakemake's console: warnings and errors, and progress at each tenth or after a while."""

    def __init__(self) -> None:
        super().__init__()
        self.running, self.tenth, self.shown_at = False, 0, time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        event, fields = str(getattr(record, "event", "")), vars(record)
        if record.levelno > logging.INFO or event == "shellcmd":
            return True
        if event == "progress":
            tenth = 10 * fields["done"] // fields["total"]
            if due := tenth > self.tenth or time.monotonic() > self.shown_at + PROGRESS_SECONDS:
                self.tenth, self.shown_at = tenth, time.monotonic()
            return due
        return not (self.running or event or str(record.msg).startswith(CHATTER))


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
