"""Find the files that a user's MATLAB function may call, and hash them, without running them."""

import contextlib
import os
import re
from collections import defaultdict
from pathlib import Path

from dwpt.cache.hashes import file_digest, fingerprint

CALLABLE = r"[^.]+\.(m|p|oct|mex\w*)"  # the names of files that MATLAB or Octave can call
DECLARATION = r"(?m)^function\b\s*(\[.*?\]\s*=|\w+\s*=)?\s*\w+"  # its outputs and its own name


def code_lines(file: Path) -> list[str]:
    """The lines of a .m file that are neither blank nor only a comment. Other files have none."""
    lines, depth = [], 0  # the number of block comments that are open
    with contextlib.suppress(OSError):
        for line in file.read_bytes().splitlines() if file.suffix == ".m" else ():
            text = line.decode(errors="surrogateescape").strip()
            if text in ("%{", "#{"):
                depth += 1
            elif depth and text in ("%}", "#}"):
                depth -= 1
            elif text and not depth and not text.startswith(("%", "#")):
                lines.append(text)
    return lines


def matlab_digest(file: Path) -> str:
    """The hash of a .m file without its lines of comment. Any other file counts by its bytes."""
    lines = code_lines(file)
    return fingerprint(lines) if lines else file_digest(file)


def _files_by_name(folder: Path) -> dict[str, list[Path]]:
    """The callable files in and below a folder, by name. A class name gives all its methods."""
    files = defaultdict(list)
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            if re.fullmatch(CALLABLE, name):
                file = Path(place, name)
                is_method = file.parent.name.startswith("@")
                files[file.parent.name[1:] if is_method else file.stem].append(file)
    return files


def called_by(starts: list[Path], folder: Path) -> set[Path]:
    """The files in and below a folder that the `starts` may call, directly or indirectly."""
    by_name = _files_by_name(folder) if starts else {}
    called: set[Path] = set()
    waiting = list(starts)
    while waiting:
        code = re.sub(DECLARATION, "", "\n".join(code_lines(waiting.pop())))
        names = set(re.findall(r"[A-Za-z]\w*", code))
        new = {file for name in names & by_name.keys() for file in by_name[name]} - called
        called |= new
        waiting += new
    return called
