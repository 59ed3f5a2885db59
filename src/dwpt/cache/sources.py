"""Hashes of files, and of source code by what it means. They decide what is out of date."""

import ast
import contextlib
import functools
import hashlib
import json
import os
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent.parent
# The folder of the Snakefile: inside a wheel, or the checkout of an editable install.
WORKFLOW = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent
LISTINGS = ("*", "*.m")  # as a file's name, each stands for the names that it matches


def compile_cache() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home, "dwpt")


def fingerprint(value: Any) -> str:
    """A short hash of plain values."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _words(node: Any, words: list[str], imports: list[str]) -> None:
    """Spell out a syntax tree, less what changes no result, the same in every version of Python."""
    match node:
        case list():
            for each in node:
                _words(each, words, imports)
        case ast.Expr(ast.Constant()) | ast.If(ast.Name("TYPE_CHECKING"), _, []):
            pass  # a docstring, or imports for annotations
        case ast.Call(ast.Name("InputError")):
            words.append("InputError")  # whatever its message
        case ast.AST():
            if isinstance(node, ast.Import):
                imports += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                imports += [f"{node.module}", *(f"{node.module}.{a.name}" for a in node.names)]
            words.append(type(node).__name__)
            for field in node._fields:
                if field != "ctx" and (value := getattr(node, field)) not in (None, []):
                    words.append(field)
                    _words(value, words, imports)
            words.append(")")
        case _:
            words.append(repr(node))


@functools.cache
def _parsed(source: bytes) -> tuple[str, list[str]]:
    """The hash of Python source, and the names that it imports."""
    words: list[str] = []
    imports: list[str] = []
    _words(ast.parse(source), words, imports)
    return fingerprint(words), imports


def is_the_users(name: str) -> bool:
    """Of a name in a folder: it is neither hidden, nor something that a build writes."""
    return not name.startswith(".") and name not in ("figures", "logs", "results", "__pycache__")


def file_digest(file: Path) -> str:
    """The hash of a file or a listing, or "" if it is missing. In Python, only the code counts."""
    if file.name in LISTINGS:
        found = (each.name for each in file.parent.glob(file.name))
        return fingerprint(sorted(filter(is_the_users, found)))
    if not file.is_file():
        return ""
    if file.suffix == ".py":
        with contextlib.suppress(SyntaxError, ValueError, RecursionError):
            return _parsed(file.read_bytes())[0]
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:16]


@functools.cache
def _files(module: str) -> list[Path]:
    """A module's file and those of its packages. The top `__init__` only lists names."""
    parent, _, name = module.rpartition(".")
    if not module.startswith("dwpt.") or module == "dwpt.errors":  # the latter is all wording
        return []
    stem = PACKAGE.joinpath(*parent.split(".")[1:], name)
    own = filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
    return [*_files(parent), *own]


@functools.cache
def package_digest(*modules: str) -> str:
    """The hash of some of our modules, such as "dwpt.schemes.zf", and of all that they import."""
    digests: dict[Path, str] = {}
    waiting, seen = list(modules), set(modules)
    while waiting:
        for file in _files(waiting.pop()):
            if file not in digests:
                digests[file], imports = _parsed(file.read_bytes())
                waiting += set(imports) - seen
                seen.update(imports)
    return fingerprint(sorted(digests.values()))


def script_digest(script: Path, *modules: str) -> str:
    """The hash of a rule's script, of all that it imports, and of `modules` loaded by name."""
    own, imports = _parsed(script.read_bytes())
    return fingerprint([own, package_digest(*imports, *modules)])
