"""Match the glob patterns that the config key `files` lists.

A folder stands for every file in and below it, except hidden files.
"""

import fnmatch
import glob
import os
from collections.abc import Iterable, Sequence
from pathlib import Path


def matching(patterns: Iterable[str]) -> list[str]:
    """The files that some patterns match now."""
    found = set()
    for pattern in patterns:
        for each in (pattern, f"{pattern}/**"):
            found.update(glob.glob(each, recursive=True))  # noqa: PTH207 - it skips what is hidden
    files = filter(os.path.isfile, set(map(os.path.normpath, found)))
    return sorted(path for path in files if "__pycache__" not in path)


def _fits(names: Sequence[str], steps: Sequence[str]) -> bool:
    """Whether the names in a path fit the steps of a pattern, by the rules of `glob`."""
    if not names or not steps:
        return not steps and not any(name.startswith(".") for name in names)
    if steps[0] == "**" and _fits(names, steps[1:]):  # it stands for no folder
        return True
    if names[0].startswith(".") and not steps[0].startswith("."):
        return False
    if steps[0] == "**":
        return _fits(names[1:], steps) or _fits(names[1:], steps[1:])
    return fnmatch.fnmatchcase(names[0], steps[0]) and _fits(names[1:], steps[1:])


def would_match(patterns: Iterable[str], file: Path, directory: Path) -> bool:
    """Whether patterns that start in a `directory` would match a file, if that file were there."""
    start = glob.escape(str(directory))
    whole = (Path(os.path.normpath(Path(start, pattern))) for pattern in patterns)
    return any(_fits((directory / file).parts, pattern.parts) for pattern in whole)
