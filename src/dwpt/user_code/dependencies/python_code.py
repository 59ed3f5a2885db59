"""Hash a user's Python code and follow its imports, without running any of it."""

import ast
import contextlib
import functools
import importlib.util
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from dwpt.cache.hashes import file_digest
from dwpt.cache.syntax import parsed
from dwpt.user_code.dependencies.installed import is_in_site_packages
from dwpt.user_code.dependencies.packages import distributions_of
from dwpt.user_code.dependencies.reach import mentioned_in, only_defines, reached_by, statements_of

# Code that imports only these opens its files through Python, where the audit hook sees them. The
# standard modules among them touch no file, and start no program.
TRANSPARENT = """
    cvxpy dwpt numpy scipy
    __future__ abc array bisect cmath collections contextlib copy dataclasses datetime decimal enum
    fractions functools hashlib heapq itertools json math numbers operator pprint random re
    statistics string struct sys textwrap time traceback types typing warnings
""".split()  # noqa: SIM905
# These parts of them ask whether a file exists before they open it, or open it in compiled code.
OPAQUE = """
    DataSource ctypeslib fromregex genfromtxt load_channels load_results loadtxt mminfo mmread
    __import__
""".split()  # noqa: SIM905


@functools.lru_cache
def _parse(source: bytes, function: str | None) -> list[ast.stmt]:
    """The statements of some source: all of them, or those that one `function` can reach."""
    if function:
        return reached_by([function], _parse(source, None))
    return list(statements_of(ast.parse(source)))


def statements_in(file: Path, function: str | None = None) -> list[ast.stmt] | None:
    """The statements that importing a file runs, or only those that one `function` can reach.

    Returns None if the file is not valid Python.
    """
    if file.suffix == ".py":
        with contextlib.suppress(OSError, SyntaxError, ValueError, RecursionError):
            return _parse(file.read_bytes(), function)
    return None


def unreached_names(file: Path, function: str | None) -> set[str | None]:
    """The top-level names of a file whose definitions a function of that file cannot reach."""
    unreached = set(statements_in(file) or ()) - set(statements_in(file, function) or ())
    return set(map(only_defines, unreached))


def python_digest(file: Path, function: str | None = None) -> str:
    """The hash of a module, or of what one `function` of it can reach.

    A file that is not valid Python is hashed by its bytes.
    """
    statements = statements_in(file, function)
    return file_digest(file) if statements is None else parsed(statements, is_ours=False).digest


def words_in(file: Path) -> set[str]:
    """The names and the strings in a Python file. Any other file has none."""
    return mentioned_in(statements_in(file) or [])


def _top_level_spec(name: str, folders: list[Path]) -> ModuleSpec | None:
    """Where Python would find a top-level module, if these folders came first on its path."""
    beside = PathFinder.find_spec(name, [str(folder) for folder in folders])
    if beside and beside.origin:
        return beside
    elsewhere = None
    with contextlib.suppress(ImportError, ValueError):
        elsewhere = importlib.util.find_spec(name)
    return elsewhere if elsewhere and elsewhere.origin else beside or elsewhere


def _files_within(folders: list[str], names: list[str]) -> Iterator[Path]:
    """The files that `import a.b` runs from these folders, where `names` is [a, b]."""
    for name in names:
        spec = PathFinder.find_spec(name, folders)
        if spec is None:
            return
        if spec.origin:
            yield Path(spec.origin)
        folders = [str(Path(folder, name)) for folder in folders]


@dataclass
class Imports:
    """All that some Python files import, and what those import in turn.

    A module is looked for in the `folders` first, and then wherever Python would look. If
    `opaque` is not empty, the code could read a file unseen, so the user must state `files`.
    """

    folders: list[Path]
    modules: set[Path] = field(default_factory=set)  # the files of the user's own
    packages: dict[str, str] = field(default_factory=dict)  # each distribution's hash
    ours: set[str] = field(default_factory=set)  # such as "dwpt.solve": what it may use of dwpt
    opaque: list[str] = field(default_factory=list)  # how it could read unseen: "a.py uses os"

    def follow(self, file: Path, function: str | None = None) -> None:
        """Add a file's imports: all of them, or those that one `function` can reach."""
        statements, reached = statements_in(file) or [], statements_in(file, function) or []
        imports, mentioned = parsed(reached, is_ours=False).imports, mentioned_in(reached)
        self.opaque += [f"{file.name} uses {name}" for name in OPAQUE if name in mentioned]
        if any(name.partition(".")[0] == "dwpt" for name in imports):
            self.ours |= {f"dwpt.{name}" for name in mentioned if name.isidentifier()}
            self.ours |= {name for name in imports if name.startswith("dwpt.")}
        for name in imports:
            for module in self._own_files(name, file):
                if module not in self.modules:
                    self.modules.add(module)
                    self.follow(module)
        for name in parsed(statements, is_ours=False).imports:  # reached or not
            if name.partition(".")[0] in sys.stdlib_module_names.difference(TRANSPARENT):
                self.opaque.append(f"{file.name} uses {name}")

    def _own_files(self, name: str, importer: Path) -> list[Path]:
        """The user's files that an import runs. An import of a package is noted instead."""
        top, *below = name.split(".")
        if not top:  # it is relative
            dots = len(name) - len(name.lstrip("."))
            package = importer.absolute().joinpath(*[".."] * dots).resolve()
            return list(_files_within([str(package)], name.lstrip(".").split(".")))
        if top in TRANSPARENT or top in sys.stdlib_module_names:
            return []
        spec = _top_level_spec(top, self.folders)
        if spec is None:  # it is missing, or the code adds its folder to the path
            self.opaque.append(f"{importer.name} imports {top}, which we do not find")
            return []
        inside = list(spec.submodule_search_locations or ())
        if is_in_site_packages(Path(spec.origin or inside[0])):
            self.opaque.append(f"{importer.name} uses {top}")
            if (digests := distributions_of(top)) is not None:
                self.packages |= digests
                return []
        files = [Path(spec.origin)] if spec.origin else []
        files += _files_within(inside, below)
        if any(file.suffix != ".py" for file in files):
            self.opaque.append(f"{importer.name} uses the compiled module {name}")
        return files
