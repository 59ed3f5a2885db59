"""What a result depends on, and whether any of that has changed.

A *record* maps each dependency, written KIND:NAME, to its hash when the result was made. Paths are
relative to the working directory, so that a study can be moved.

    file:PATH                a file that was read, or looked for in vain
    data:PATH                a file near the user's code, which it may have read unseen
    folder:PATH              the names in a folder that was listed
    function:PATH:FUNCTION   the part of a Python file that a function can reach
    package:NAME             an installed distribution
    module:NAME              a module of ours that was loaded by name, with all that it imports
    script:RULE              a rule's script, with all of ours that it imports
"""

import contextlib
import functools
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from dwpt.cache.data_files import is_hidden, is_paperwork
from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.packages import distribution_digest
from dwpt.cache.sources import function_digest, package_digest, parse_users_file, script_digest
from dwpt.errors import InputError
from dwpt.io.atomic import write

Record = dict[str, str]

ALWAYS = "always"  # in place of a digest: the file is an output, whatever it holds
NOT_LISTED = ("__pycache__", "figures", "logs", "results")


def _listing_digest(folder: Path) -> str:
    """The hash of the names in a folder, without those of documents and of what a build writes."""
    with contextlib.suppress(OSError):
        listed = (each for each in folder.iterdir() if each.name not in NOT_LISTED)
        return fingerprint(
            sorted(p.name for p in listed if not (is_hidden(p.name) or is_paperwork(p)))
        )
    return ""


def digest_of(dependency: str) -> str:
    """The hash of a dependency as it is now, or "" if it is missing."""
    kind, _, name = dependency.partition(":")
    match kind:
        case "file" | "data" if name.endswith(".py"):
            return parse_users_file(Path(name)).digest
        case "file" | "data":
            return file_digest(Path(name))
        case "folder":
            return _listing_digest(Path(name))
        case "function":
            file, _, function = name.rpartition(":")
            return function_digest(Path(file), function)
        case "package":
            return distribution_digest(name)
        case "module":
            return package_digest(name)
        case "script":
            return script_digest(name)
    return ""


def in_words(dependency: str) -> str:
    """A dependency as a message names it."""
    kind, _, name = dependency.partition(":")
    match kind:
        case "folder":
            return f"the list of files in {name}/"
        case "function":
            return name.rpartition(":")[0]
        case "package":
            return f"the package {name}"
        case "module" | "script":
            return "dwpt's source"
    return name


@dataclass(frozen=True)
class Workspace:
    """Where a build runs.

    `root` holds results/ and figures/. `folders` are those of the study. `not_data` names the
    files that the study uses for something else, such as its YAML and the points of `data:`.
    """

    root: Path = Path()
    folders: tuple[Path, ...] = ()
    not_data: frozenset[str] = frozenset()

    def note_written(self, name: str, digest: str = ALWAYS) -> None:
        """Note that the user's code writes this file, so that it does not count as an input.

        With a `digest`, that holds only while the file is as a job left it. That is for a file
        whose writer we did not see, and which may so be weights after all.
        """
        text = json.dumps([name, digest])
        note = self.root / "results/written" / fingerprint(text)
        if not note.exists():
            write(note, text, durable=False)

    def written(self) -> dict[str, set[str]]:
        """The files that the user's code was found to write, with the `digest` of each note."""
        digests = defaultdict(set)
        for note in self.root.glob("results/written/[!.]*"):
            with contextlib.suppress(ValueError):  # a crash left it empty
                name, digest = json.loads(note.read_bytes())
                digests[name].add(digest)
        return dict(digests)

    def excused(self) -> set[str]:
        """The dependencies that were only guessed, and whose present state we can account for."""
        written = {
            name
            for name, digests in self.written().items()
            if ALWAYS in digests or digest_of(f"data:{name}") in digests
        }
        return {f"data:{name}" for name in self.not_data | written}

    def merged(self, records: Iterable[Record]) -> Record:
        """One record for a result made from several others. Raises if those disagree."""
        merged: Record = {}
        disputed = set()
        for record in records:
            for dependency, digest in record.items():
                if merged.setdefault(dependency, digest) != digest:
                    disputed.add(dependency)
        written = self.written() if disputed else {}
        harmless = {f"data:{name}" for name in (*self.not_data, *written)}
        harmless |= {f"file:{name}" for name, digests in written.items() if ALWAYS in digests}
        if changed := sorted(disputed - harmless):
            raise InputError(f"{in_words(changed[0])} changed during this build; run again")
        return {each: digest for each, digest in merged.items() if each not in disputed}


class Inspector:
    """It holds records against the present. It looks at each dependency only once."""

    def __init__(self, workspace: Workspace) -> None:
        self._excused = workspace.excused()
        self._digest_of = functools.cache(digest_of)

    def changes(self, record: Record) -> list[str]:
        """The dependencies in a record that are no longer as they were."""
        return [
            dependency
            for dependency, digest in record.items()
            if dependency not in self._excused and self._digest_of(dependency) != digest
        ]
