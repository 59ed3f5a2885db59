"""Follow the imports of a user's Python function, without running any of them."""

import ast
import contextlib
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
from dwpt.user_code.dependencies.reach import mentioned_in, reached_by, statements_of

# Code that imports only these opens its files through Python, where a job hears of it. The standard
# modules among them touch no file, and start no program.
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


def _statements(file: Path) -> list[ast.stmt] | None:
    """The statements that importing a file runs, or None if it is no Python that parses."""
    if file.suffix == ".py":
        with contextlib.suppress(OSError, SyntaxError, ValueError, RecursionError):
            return list(statements_of(ast.parse(file.read_bytes())))
    return None


def python_digest(file: Path, function: str | None = None) -> str:
    """The hash of a module, or of what one `function` of it reaches. A bad one counts by bytes."""
    statements = _statements(file)
    if statements is None:
        return file_digest(file)
    return parsed(
        reached_by(function, statements) if function else statements, is_ours=False
    ).digest


def words_in(file: Path) -> set[str]:
    """The names and the pieces of text in a Python file. Any other file has none."""
    return mentioned_in(_statements(file) or [])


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
    ours: set[str] = field(default_factory=set)  # such as "dwpt.solve": what it may take from us
    opaque: list[str] = field(default_factory=list)  # how it could read unseen: "a.py uses os"

    def follow(self, file: Path, function: str | None = None) -> None:
        """Take in a file's imports: all of them, or those that one `function` can reach."""
        statements = _statements(file) or []
        reached = reached_by(function, statements) if function else statements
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
