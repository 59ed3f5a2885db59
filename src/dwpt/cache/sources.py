"""Hashes of Python source by what it means, so that a comment or a new layout outdates nothing."""

import ast
import contextlib
import functools
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dwpt.cache.hashes import file_digest, fingerprint

PACKAGE = Path(__file__).resolve().parent.parent
# The folder of the Snakefile: inside a wheel, or the checkout of an editable install.
WORKFLOW = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent
SERVER = PACKAGE / "schemes/user/dwpt_serve.m"

# Our modules that decide how work is announced, divided and tracked, and never a number.
WITHOUT_EFFECT = {
    "dwpt.errors",
    "dwpt.cache.clock",
    "dwpt.cache.dependencies",
    "dwpt.cache.hashes",
    "dwpt.cache.watching",
    "dwpt.cache.sources",
    "dwpt.schemes.costs",
    "dwpt.schemes.progress",
    "dwpt.pipeline.job",
}
# In our source, a call of one of these only words a message.
MESSAGE_CLASSES = ("InputError", "SolverError", "UnlistedError")
MESSAGE_OBJECTS = ("log", "console", "warnings")
# Importing one of these changes nothing but the names that it binds.
PLAIN_IMPORTS = {*sys.stdlib_module_names, "numpy", "scipy", "cvxpy", "dwpt"} - {"__future__"}
# Code that mentions one of these can reach a function without naming it.
INTROSPECTION = {"globals", "locals", "vars", "eval", "exec", "modules", "f_globals", "__globals__"}


def compile_cache() -> Path:
    """The folder of our compiled code."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "dwpt")
    from platformdirs import user_cache_path

    return user_cache_path("dwpt")


class Parsed(NamedTuple):
    """The hash of some source, and the names of the modules that it imports."""

    digest: str
    imports: list[str]


def _is_message(node: ast.AST) -> bool:
    """Whether a node of our own source only words a message."""
    match node:
        case ast.Call(ast.Name(name)):
            return name in MESSAGE_CLASSES
        case ast.Call(ast.Attribute(ast.Name(name), "info" | "warning" | "error" | "warn")):
            return name in MESSAGE_OBJECTS
    return False


def _parse(tree: ast.AST | list[ast.stmt], is_ours: bool) -> Parsed:
    """Hash a syntax tree without its docstrings, in the same way in every version of Python."""
    words: list[str] = []
    imports: list[str] = []

    def spell(node: object) -> None:
        match node:
            case list():
                for each in node:
                    spell(each)
            case ast.Expr(ast.Constant()) | ast.If(ast.Name("TYPE_CHECKING"), _, []):
                pass  # a docstring, or imports for annotations
            case ast.Call() if is_ours and _is_message(node):
                words.append("message")
            case ast.Call(ast.Name("parameter" | "Parameter"), [*arguments, _meaning]) if is_ours:
                spell(arguments)
            case ast.AST():
                if isinstance(node, ast.Import):
                    imports.extend(alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    imports.append(str(node.module))
                    imports.extend(f"{node.module}.{alias.name}" for alias in node.names)
                words.append(type(node).__name__)
                for field in node._fields:
                    if field != "ctx" and (value := getattr(node, field)) not in (None, []):
                        words.append(field)
                        spell(value)
                words.append(")")
            case _:
                words.append(repr(node))

    spell(tree)
    return Parsed(fingerprint(words), imports)


@functools.cache
def _parse_ours(source: bytes) -> Parsed:
    return _parse(ast.parse(source), is_ours=True)


def _files_of(module: str) -> list[Path]:
    """The file of one of our modules, and those of the packages above it.

    The top `__init__` only lists the public names, so it is left out.
    """
    if not module.startswith("dwpt.") or module in WITHOUT_EFFECT:
        return []
    parent, _, name = module.rpartition(".")
    stem = PACKAGE.joinpath(*parent.split(".")[1:], name)
    own = filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
    return [*_files_of(parent), *own]


@functools.cache
def package_digest(*modules: str) -> str:
    """The hash of some of our modules, such as "dwpt.schemes.zf", and of all that they import."""
    digests: dict[Path, str] = {}
    waiting, seen = list(modules), set(modules)
    while waiting:
        for file in _files_of(waiting.pop()):
            if file not in digests:
                digests[file], imports = _parse_ours(file.read_bytes())
                if file.name == "matlab_file.py":  # its other half is in MATLAB's language
                    digests[SERVER] = file_digest(SERVER)
                waiting += set(imports) - seen
                seen.update(imports)
    return fingerprint(sorted(digests.values()))


def script_digest(rule: str, *modules: str) -> str:
    """The hash of a rule's script, of all that it imports, and of further `modules` of ours."""
    own, imports = _parse_ours((WORKFLOW / f"scripts/{rule}.py").read_bytes())
    return fingerprint([own, package_digest(*imports, *modules)])


def parse_users_file(file: Path) -> Parsed:
    """A user's Python file, hashed by its code. One that does not parse is hashed by its bytes."""
    with contextlib.suppress(OSError, SyntaxError, ValueError, RecursionError):
        return _parse(ast.parse(file.read_bytes()), is_ours=False)
    return Parsed(file_digest(file), [])


def _statements(module: ast.Module) -> Iterator[ast.stmt]:
    """The statements that importing a module runs, with one for each name that it imports."""
    for statement in module.body:
        match statement:
            case ast.If(ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")])):
                yield from statement.orelse
            case ast.Import(names):
                yield from (ast.Import([name]) for name in names)
            case ast.ImportFrom(source, names, level):
                yield from (ast.ImportFrom(source, [name], level) for name in names)
            case _:
                yield statement


def _may_have_effects(node: ast.AST) -> bool:
    """Whether evaluating one node could do more than give a value. Arithmetic cannot."""
    match node:
        case ast.Call(ast.Attribute(ast.Name("math"))) | ast.Call(ast.Name("float" | "int")):
            return False
        case ast.Call(ast.Attribute(ast.Name("np" | "numpy"), name), arguments, []):
            function = getattr(np, name, None)
            writes_nothing = isinstance(function, np.ufunc) and len(arguments) == function.nin
            return not (writes_nothing or name in ("array", "arange", "linspace"))
    return isinstance(node, ast.Call | ast.NamedExpr)


def _only_defines(statement: ast.stmt) -> str | None:
    """The name that a statement defines, if it is sure to do nothing else."""

    def is_pure(node: ast.AST) -> bool:
        return not any(map(_may_have_effects, ast.walk(node)))

    match statement:
        case ast.FunctionDef(name, arguments, decorator_list=[]) if is_pure(arguments):
            return name
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            return name if is_pure(statement) else None
        case ast.Import([alias]) if alias.name.partition(".")[0] in PLAIN_IMPORTS:
            return alias.asname or alias.name.partition(".")[0]
        case ast.ImportFrom(str(source), [alias]) if source.partition(".")[0] in PLAIN_IMPORTS:
            return None if alias.name == "*" else alias.asname or alias.name
    return None


def _mentioned(statement: ast.stmt) -> Iterator[str]:
    """Every name that a statement could refer to: as a variable, as an attribute, or in quotes."""
    for node in ast.walk(statement):
        match node:
            case ast.Name(name) | ast.Attribute(attr=name) | ast.Constant(str(name)):
                yield name


def function_digest(file: Path, function: str) -> str:
    """The hash of a user's Python file, without the definitions that one function cannot reach.

    So a measure that shares a file with a scheme can be edited without solving the scheme again.
    """
    try:
        statements = list(_statements(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return file_digest(file)
    defined = [_only_defines(statement) for statement in statements]
    needed: set[str | None] = {function, None}
    while True:
        kept = [each for each, name in zip(statements, defined, strict=True) if name in needed]
        mentioned = {name for statement in kept for name in _mentioned(statement)}
        if mentioned & INTROSPECTION:
            return _parse(statements, is_ours=False).digest
        if mentioned <= needed:
            return _parse(kept, is_ours=False).digest
        needed |= mentioned
