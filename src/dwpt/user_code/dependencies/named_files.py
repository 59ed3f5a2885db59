"""Find the existing files whose names appear as strings in a user's code or in a scheme's options.

Python's audit hook cannot see a file that MATLAB, compiled code or another process reads. The name
of such a file is usually written in the code, as in `load('rho.txt')`, so guard.py also checks the
files that are found here. This is a heuristic, so its result is never part of a cache key.
"""

import ast
import contextlib
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from dwpt.user_code.dependencies.matlab_code import code_lines
from dwpt.user_code.dependencies.python_code import statements_in
from dwpt.user_code.dependencies.reach import mentioned_in, only_defines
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
    definitions = defaultdict(list)  # by the name that they define; None for other statements
    for path in sources.paths[1:]:
        for statement in statements_in(Path(path)) or ():
            definitions[only_defines(statement)].append(statement)
    reached: list[ast.stmt] = []
    new = [*(statements_in(Path(sources.file), sources.function) or ()), *definitions.pop(None, ())]
    while new:
        reached += new
        new = [statement for name in mentioned_in(new) for statement in definitions.pop(name, ())]
    return reached


def _places(strings: set[str], folders: set[Path]) -> set[str]:
    """The paths that the strings could mean, when they are looked for in these folders."""
    paths = [text for text in strings if text.strip("/")]
    places = {os.path.expanduser(each) for each in paths if each.startswith(("/", "~/"))}  # noqa: PTH111
    by_first_name = defaultdict(list)
    for path in paths:
        relative = path.lstrip("/")  # a slash may follow a folder, as in f"{folder}/w.pt"
        by_first_name[relative.partition("/")[0]].append(relative)
    for folder in folders:
        with contextlib.suppress(OSError):  # we may not list this folder
            for name in by_first_name.keys() & {".", "..", *os.listdir(folder)}:  # noqa: PTH208
                places.update(f"{folder}/{relative}" for relative in by_first_name[name])
    return set(map(os.path.normpath, places))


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
        folders |= set(map(Path, filter(is_folder, _places(strings, folders))))
    return set(map(Path, filter(is_file, _places(strings, folders))))
