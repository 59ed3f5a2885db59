"""Keep a build's console output short: progress, errors, and a summary of the files written."""

import contextlib
import logging
import re
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from dwpt.errors import InputError

PROGRESS_SECONDS = 10
# The beginnings of Snakemake's lines on its own set-up.
PREAMBLE = (
    "Assuming unrestricted",
    "Building DAG",
    "Conda environments: ignored",
    "Provided cores",
    "Rules claiming",
    "Using shell",
)


@contextlib.contextmanager
def stopping_on_bad_input() -> Iterator[None]:
    """End Snakemake with the message alone. It would wrap an exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def show(logger: logging.Logger, lines: Iterable[str]) -> None:
    """Show the user some lines, through Snakemake's logger unless that has already been closed."""
    for line in lines:
        if logger.handlers:
            logger.warning(line)
        else:
            print(line, file=sys.stderr)


class Progress(logging.Filter):
    """A filter on Snakemake's console, which passes warnings, errors and occasional progress.

    Snakemake's log file and logger plugins still get every record. Dry and verbose runs show each
    job, and only a verbose run shows Snakemake's preamble.
    """

    def __init__(self, logger: logging.Logger, is_dry: bool) -> None:
        super().__init__()
        self.is_running = False  # until jobs run, Snakemake's plain messages are shown too
        self.shown_at = time.monotonic()
        self.errors_shown: set[str] = set()
        self.is_dry = is_dry
        if not logger.isEnabledFor(logging.DEBUG):
            for handler in logger.handlers:
                if handler.name == "DefaultStreamHandler":
                    handler.addFilter(self)

    def _show_plain_error(self, logs: list[str]) -> bool:
        """Print the one line with which a job ended on bad input. Returns whether it has one."""
        for log in filter(Path.is_file, map(Path, logs)):
            found = re.search(r"^Error: (?s:.*)", log.read_text(errors="replace"), re.MULTILINE)
            if found:
                if found[0] not in self.errors_shown:
                    print(f"{found[0].strip()}\nThe job's log is {log}.", file=sys.stderr)
                self.errors_shown.add(found[0])
                return True
        return False

    def _is_due(self) -> bool:
        """Whether to show the progress, which is so after some seconds of silence."""
        if time.monotonic() < self.shown_at + PROGRESS_SECONDS:
            return False
        self.shown_at = time.monotonic()
        return True

    def filter(self, record: logging.LogRecord) -> bool:
        """Whether the console shows this record."""
        if record.getMessage().startswith(PREAMBLE):
            return False
        if self.is_dry:
            return True
        fields = vars(record)
        event = fields.get("event")
        if event == "job_error":
            return not self._show_plain_error(fields.get("log", []))
        if event == "progress":
            return self._is_due()
        if self.is_running and fields.get("exception") == "RuleException":
            return False  # it only says that the script failed
        if record.levelno > logging.INFO or event == "shellcmd":
            return True
        return not (event or self.is_running)


def modification_times(folder: Path) -> dict[Path, int]:
    """When each file in and below a folder was last written."""
    return {path: path.stat().st_mtime_ns for path in folder.glob("**/*.*")}


def summary(folder: Path, before: dict[Path, int]) -> str:
    """Lines that name the files written in a folder since `before`, and sum up any claims."""
    now = modification_times(folder)
    written = sorted(path for path in now if now[path] != before.get(path))
    endings = defaultdict(list)
    for path in written:
        stem, _, ending = path.name.partition(".")
        endings[path.with_name(stem)].append(f".{ending}")
    lines = [f"Wrote {stem}{', '.join(ends)}" for stem, ends in endings.items()]
    for path in written:
        if path.name.endswith("claims.md"):
            _title, _blank, tally, *_ = path.read_text(encoding="utf-8").splitlines()
            lines.append(f"{tally} See {path}.")
    return "\n".join(lines)
