"""What a build prints: progress, notes, and at the end what it wrote. The rest is in the log."""

import contextlib
import logging
import re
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
    """Warnings and errors, plain words until jobs run, and then the progress now and then."""

    def __init__(self, logger: logging.Logger, is_dry: bool) -> None:
        """A dry run, a verbose one and Snakemake's log file tell of every job."""
        super().__init__()
        self.is_running, self.tenth, self.shown_at = False, 0, time.monotonic()
        self.told: set[str] = set()
        for handler in () if is_dry or logger.isEnabledFor(logging.DEBUG) else logger.handlers:
            if not isinstance(handler, logging.FileHandler):
                handler.addFilter(self)

    def _tells_plainly(self, logs: list[str]) -> bool:
        """If a job ended on bad input, its log has the one line that is worth printing."""
        for log in filter(Path.is_file, map(Path, logs)):
            if found := re.search(
                r"^Error: (?s:.*)", log.read_text(errors="replace"), re.MULTILINE
            ):
                if found[0] not in self.told:
                    print(f"{found[0].strip()}\nThe job's log is {log}.", file=sys.stderr)
                self.told.add(found[0])
                return True
        return False

    def filter(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        if (event := fields.get("event")) == "job_error":
            return not self._tells_plainly(fields.get("log", []))
        if self.is_running and fields.get("exception") == "RuleException":
            return False  # it only says that the script failed
        if event != "progress":
            is_wanted = record.levelno > logging.INFO or event == "shellcmd"
            return is_wanted or not (event or self.is_running)
        tenth = 10 * fields["done"] // fields["total"]
        if due := tenth > self.tenth or time.monotonic() > self.shown_at + PROGRESS_SECONDS:
            self.tenth, self.shown_at = tenth, time.monotonic()
        return due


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
