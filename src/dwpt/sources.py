"""Hashes of source code, by what it means. They decide what is out of date."""

import ast
import functools
import hashlib
import json
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent
# The folder of the Snakefile: inside a wheel, or the checkout of an editable install.
WORKFLOW = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent


def fingerprint(value: Any) -> str:
    """A short hash of plain values."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _words(node: Any, words: list[str], imports: list[str]) -> None:
    """Spell out a syntax tree, less its docstrings, the same in every version of Python."""
    if isinstance(node, list):
        for each in node:
            if not (isinstance(each, ast.Expr) and isinstance(each.value, ast.Constant)):
                _words(each, words, imports)
    elif isinstance(node, ast.AST):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            imports += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        words.append(type(node).__name__)
        for field in node._fields:
            if field != "ctx" and (value := getattr(node, field)) not in (None, []):
                words.append(field)
                _words(value, words, imports)
        words.append(")")
    else:
        words.append(repr(node))


@functools.cache
def _parsed(source: bytes) -> tuple[str, list[str]]:
    """The hash of Python source, and the names that it imports."""
    words: list[str] = []
    imports: list[str] = []
    _words(ast.parse(source), words, imports)
    return fingerprint(words), imports


def file_digest(file: Path) -> str:
    """The hash of a file, or "" if it is missing. In Python, only the code counts."""
    try:
        if file.suffix == ".py":
            return _parsed(file.read_bytes())[0]
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
    except (FileNotFoundError, SyntaxError, ValueError):
        return ""


@functools.cache
def _files(module: str, package: Path) -> list[Path]:
    """A module's file and those of its subpackages. The top `__init__` only lists names."""
    parent, _, name = module.rpartition(".")
    if not module.startswith("dwpt."):
        return []
    stem = package.joinpath(*parent.split(".")[1:], name)
    own = filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
    return [*_files(parent, package), *own]


@functools.cache
def package_digest(*modules: str, package: Path = PACKAGE) -> str:
    """The hash of some of our modules, such as "dwpt.schemes.zf", and of all that they import."""
    digests: dict[Path, str] = {}
    waiting, seen = list(modules), set(modules)
    while waiting:
        for file in _files(waiting.pop(), package):
            if file not in digests:
                digests[file], imports = _parsed(file.read_bytes())
                waiting += set(imports) - seen
                seen.update(imports)
    return fingerprint(sorted(digests.values()))
