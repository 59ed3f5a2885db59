"""Compose the lines that a build prints about its figures.

There are two kinds. A *reason* says why earlier work is repeated. A *note* is a remark such as
"this parameter has no effect", and is printed once for all the figures that it applies to.

Some notes are known when the build is planned. Others are found by jobs, which store them in the
*stamps* of their outputs (see stamps.py), so that a build with nothing to do can repeat them.
"""

import contextlib
from collections import defaultdict
from collections.abc import Collection, Iterable
from pathlib import Path

from dwpt.errors import first_few
from dwpt.pipeline.rule_inputs.figure_jobs import FigureJob
from dwpt.pipeline.rule_inputs.storing_jobs import CollectJob
from dwpt.pipeline.stamps import read_stamp, why_outdated
from dwpt.study.planning.workload import bytes_of

MAX_NAMED = 9  # figures in one line
LARGE_BUILD_GB = 10


def _size_lines(jobs: Iterable[CollectJob]) -> list[str]:
    """A note on the disk space that the results take, if that is large."""
    gigabytes = sum(bytes_of(task) for job in jobs for task in job.plan.tasks) / 10**9
    if gigabytes <= LARGE_BUILD_GB:
        return []
    size = f"{gigabytes / 1000:,.1f} TB" if gigabytes >= 1000 else f"{gigabytes:.0f} GB"
    return [f"Note: this build stores about {size} under results/, designs included."]


class Messages:
    """The lines to print about a build's jobs. No line is returned twice.

    The `jobs` that its methods take are what the functions in rule_inputs/ have returned.
    """

    def __init__(self) -> None:
        self._notes_given: set[tuple[str, str]] = set()  # each a figure and a note
        self._lines_given: set[str] = set()

    def _note_lines(self, notes_by_figure: Iterable[tuple[str, list[str]]]) -> list[str]:
        """One line for each new note, which names all the figures that have it."""
        figures_by_note = defaultdict(list)
        for name, notes in notes_by_figure:
            figure = Path(name).name  # a variation such as readings/variance_2/fig4 counts as fig4
            for note in notes:
                if (figure, note) not in self._notes_given:
                    self._notes_given.add((figure, note))
                    figures_by_note[note].append(figure)
        lines = []
        for note, figures in figures_by_note.items():
            level = "Warning" if note.startswith("Warning: ") else "Note"
            text = note.removeprefix("Warning: ")
            lines.append(f"{level}: {first_few(figures, MAX_NAMED)}: {text}.")
        return lines

    def planned(self, jobs: Collection[object]) -> list[str]:
        """The reasons and the notes that are known before any job runs."""
        collecting = [job for job in jobs if isinstance(job, CollectJob)]
        notes = [each for job in jobs if isinstance(job, FigureJob) for each in job.notes.items()]
        notes += [(job.name, job.plan.notes) for job in collecting]
        reasons = [line for job in collecting for line in job.reasons]
        lines = dict.fromkeys([*reasons, *self._note_lines(notes), *_size_lines(collecting)])
        new = [line for line in lines if line not in self._lines_given]
        self._lines_given.update(new)
        return new

    def stored(self, root: Path, jobs: Collection[object]) -> list[str]:
        """The notes in the stamps of the jobs' outputs under `root`, if those are up to date."""
        notes = []
        for kind in (CollectJob, FigureJob):
            for job in jobs:
                with contextlib.suppress(OSError):
                    if isinstance(job, kind) and not why_outdated(root / job.stamp, job.key):
                        notes.append((job.name, read_stamp(root / job.stamp).notes))
        return self._note_lines(notes)
