"""Hashes of source code, by content, following imports. They decide what is out of date."""

import functools
import hashlib
import re
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

_IMPORT = re.compile(r"\b(?:from[ \t]+([\w.]+)[ \t]+)?import[ \t]+(\([^)]*\)|(?:\\\n|[^\n#;])+)")


@functools.cache
def _imported(text: str, file: Path, root: Path) -> list[Path]:
    """The files under `root` that the import statements of `text` can name."""
    found: list[Path] = []
    for package, names in _IMPORT.findall(text):
        dots = len(package) - len(package.lstrip("."))
        if dots > len(file.parents):
            continue  # prose, not code
        base = (file.parents[dots - 1] if dots else root).joinpath(*package[dots:].split("."))
        stems = [base.joinpath(*name.split(".")) for name in re.findall(r"\w[\w.]*", names)]
        for stem in [base, *stems] if package else stems:
            found += filter(Path.is_file, (Path(f"{stem}.py"), stem / "__init__.py"))
    return found


def digest(file: Path, root: Path, folder: Path) -> str:
    """Hash a file and all that it imports from `folder`, with `root` as the import path.

    Line endings do not count.
    """
    texts: dict[Path, str] = {}
    waiting = [file]
    while waiting:
        if (path := waiting.pop()) not in texts and path.is_relative_to(folder):
            texts[path] = path.read_text(encoding="latin-1")
            waiting += _imported(texts[path], path, root)
            packages = (each / "__init__.py" for each in path.parents if folder in each.parents)
            waiting += filter(Path.is_file, packages)
    return hashlib.sha256("\0".join(sorted(texts.values())).encode()).hexdigest()


@functools.cache
def package_digest(module: str) -> str:
    """The `digest` of one of this package's modules, such as "dwpt.schemes.zf"."""
    file = PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    return digest(file, PACKAGE.parent, PACKAGE)
