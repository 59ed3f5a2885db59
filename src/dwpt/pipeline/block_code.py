"""The code and the files that a block is made with, whose hash names the block's folder.

A *block* is the file of results that one job writes. An edit to the code leads to a new folder, and
undoing the edit leads back to the old one. Each folder has a file sources.HASH.json, which lists
what went into its hash. From that, a build can say why it solves a point again, and `dwpt prune`
can tell which folders are superseded.
"""

import contextlib
import functools
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from dwpt.cache.hashes import fingerprint
from dwpt.cache.own_source import script_digest
from dwpt.io.atomic import write
from dwpt.user_code.dependencies.sources import Sources, differing


@dataclass(frozen=True)
class BlockCode:
    """Everything that a block depends on, except the parameters of its points."""

    scheme: str  # the name of a built-in scheme, or user-HASH for a custom scheme
    rules: tuple[str, ...]  # whose scripts take part
    modules: tuple[str, ...]  # of dwpt, that those scripts or the user's code load by name
    our_digest: str  # of those scripts and modules
    functions: tuple[Sources, ...]  # the user's functions

    @functools.cached_property
    def folder(self) -> str:
        """The name of the folder of its blocks: SCHEME.KEY."""
        key = fingerprint([self.our_digest, [each.key for each in self.functions]])
        return f"{self.scheme}.{key}"

    def is_a_version_of(self, other: "BlockCode") -> bool:
        """Whether both run the same functions of the user's, before and after some edit."""
        ours, theirs = ([(f.file, f.function) for f in each.functions] for each in (self, other))
        return ours == theirs

    def changes_since(self, earlier: "BlockCode") -> list[str]:
        """The names of the files and packages in which it differs from an earlier version."""
        pairs = zip(earlier.functions, self.functions, strict=True)
        names = [name for then, now in pairs for name in differing(then.parts, now.parts)]
        return list(dict.fromkeys(names)) or ["dwpt's source"]

    def has_changed(self) -> bool:
        """Whether any of it has changed. Call it in the directory where it was found."""
        is_ours_changed = our_digest(self.rules, self.modules) != self.our_digest
        return is_ours_changed or any(each.has_changed() for each in self.functions)

    def describe_in(self, folder: Path) -> None:
        """Write its description into the folder of its blocks. Several studies may share that."""
        description = {"directory": os.path.relpath(Path.cwd(), folder.resolve())} | asdict(self)
        file = folder / f"sources.{fingerprint(description)}.json"
        write(file, json.dumps(description, indent=1), durable=False)


def our_digest(rules: tuple[str, ...], modules: tuple[str, ...]) -> str:
    """The hash of the scripts of some rules, and of some further modules of dwpt."""
    return fingerprint([script_digest(rule, *modules) for rule in rules])


def descriptions_in(folder: Path) -> Iterator[tuple[Path, BlockCode]]:
    """The code that a folder's blocks were made with, each time with the build's directory."""
    for file in sorted(folder.glob("sources.*.json")):
        with contextlib.suppress(OSError, ValueError, TypeError, KeyError):  # it is damaged
            found = json.loads(file.read_bytes())
            code = BlockCode(
                found["scheme"],
                tuple(found["rules"]),
                tuple(found["modules"]),
                found["our_digest"],
                tuple(Sources(**each) for each in found["functions"]),
            )
            yield (folder.resolve() / found["directory"]).resolve(), code
