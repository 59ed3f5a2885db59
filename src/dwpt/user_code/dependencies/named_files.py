"""Find the existing files whose names appear as strings in a user's code or in a scheme's options.

Python's audit hook cannot see a file that MATLAB, compiled code or another process reads. The name
of such a file is usually written in the code, as in `load('rho.txt')`, so guard.py also checks the
files that are found here. This is a heuristic, so its result is never part of a cache key.
"""

import ast
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from dwpt.user_code.dependencies.matlab_code import code_lines
from dwpt.user_code.dependencies.python_code import statements_in
from dwpt.user_code.dependencies.reach import mentioned_in, reached_by
from dwpt.user_code.dependencies.sources import Sources, strings_in_options

FOLDER_DEPTH = 2  # of a path that is joined from strings, as in Path("data", "run1", "w.pt")
# Each alternative is tried from left to right. Only those that have a group yield a string.
MATLAB_TOKEN = re.compile(
    r"""
      (?: [%\#] | \.\.\. ) .*                             # a comment after some code
    | \b save \w* \s* \( [^)]* \)                         # a call that only writes
    | \b fopen \s* \( [^)]* , \s* ['"] [wa] t? ['"]       # the same
    | (?<! [\w)\]}.'] ) ' ( (?: [^'] | '' )* ) '          # single quotes, but not a transpose
    | " ( [^"]* ) "                                       # double quotes
    | \b load \s+ (?: -\w+ \s+ )* ( [\w./~-]+ )           # command syntax: load weights
    """,
    re.VERBOSE,
)


def _matlab_strings(file: Path) -> set[str]:
    """The strings in a MATLAB file. Each also appears with the .mat that `load` would add."""
    tokens = (token for line in code_lines(file) for token in MATLAB_TOKEN.finditer(line))
    return _with_mat({text for token in tokens for text in token.groups() if text})


def _with_mat(strings: set[str]) -> set[str]:
    return strings | {f"{text}.mat" for text in strings}


def _only_writes(call: ast.Call) -> bool:
    """Whether a call is plainly one that writes a file, such as np.save(...) or open(..., "a")."""
    match call:
        case ast.Call(ast.Name("open"), [_, ast.Constant(str(mode)), *_]):
            return "r" not in mode and "+" not in mode
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name)):
            return name.startswith("save")
    return False


def _python_strings(node: ast.AST) -> Iterator[str]:
    """The strings in a syntax tree, without docstrings and the names of files that it writes."""
    match node:
        case ast.Constant(str(text)):
            yield text
        case ast.Expr(ast.Constant()):
            pass
        case _:
            is_writing = isinstance(node, ast.Call) and _only_writes(node)
            for child in ast.iter_child_nodes(node):
                if not (is_writing and isinstance(child, ast.Constant | ast.JoinedStr)):
                    yield from _python_strings(child)


def _reached_python(sources: Sources) -> list[ast.stmt]:
    """The statements that a function can reach, in its own file and in the user's other modules.

    So the training loop in a helper module does not count if the scheme never calls it.
    """
    own = statements_in(Path(sources.file), sources.function) or []
    modules = [statements_in(Path(path)) or [] for path in sources.paths[1:]]
    names = mentioned_in(own)
    while True:
        others = [each for module in modules if module for each in reached_by(names, module)]
        if mentioned_in(others) <= names:
            return [*own, *others]
        names |= mentioned_in(others)


def _places(strings: Iterable[str], folders: set[Path]) -> Iterator[Path]:
    """Every path that one of the strings could mean, when it is looked for in these folders."""
    for text in strings:
        if not text.strip("/"):
            continue
        if text.startswith(("/", "~/")):
            yield Path(os.path.normpath(os.path.expanduser(text)))  # noqa: PTH111
        for folder in folders:  # a leading slash may also follow a folder, as in f"{folder}/w.pt"
            yield Path(os.path.normpath(folder / text.lstrip("/")))


def named_files(sources: Sources, options: object = None) -> set[Path]:
    """The absolute paths of the existing files that a function's code or `options` name.

    A name is looked for in the working directory, beside each file of the code, and in the folders
    that the code names.
    """
    strings = set(strings_in_options(options))
    if sources.function is None:
        strings = _with_mat(strings)
    for statement in _reached_python(sources):
        strings.update(_python_strings(statement))
    for path in sources.paths:
        strings |= _matlab_strings(Path(path))

    # Unlike those of `Path`, these two tests accept any string, however long it is.
    is_folder, is_file = os.path.isdir, os.path.isfile
    code = (sources.file, *sources.modules)
    folders = {Path.cwd(), *(Path(path).resolve().parent for path in code)}
    for _ in range(FOLDER_DEPTH):
        folders |= set(filter(is_folder, _places(strings, folders)))
    return set(filter(is_file, _places(strings, folders)))
