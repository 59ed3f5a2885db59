"""Hash Python source by its syntax tree, so that comments and layout do not change the hash."""

import ast
from typing import NamedTuple

from dwpt.cache.hashes import fingerprint

# In our own source, a call of one of these only composes a message.
MESSAGE_CLASSES = ("InputError", "LackingError", "SolverError", "StoppingError", "UnlistedError")
MESSAGE_OBJECTS = ("log", "console", "warnings")


class Parsed(NamedTuple):
    """The hash of some source, and the names of the modules that it may import.

    `from a import b` gives both "a" and "a.b". A relative import keeps its leading dots.
    """

    digest: str
    imports: list[str]


def _is_message(node: ast.AST) -> bool:
    """Whether a node of dwpt's own source only composes a message."""
    match node:
        case ast.Call(ast.Name(name)):
            return name in MESSAGE_CLASSES
        case ast.Call(ast.Attribute(ast.Name(name), "info" | "warning" | "error" | "warn")):
            return name in MESSAGE_OBJECTS
    return False


def parsed(tree: ast.AST | list[ast.stmt], is_ours: bool) -> Parsed:
    """Hash a syntax tree without its docstrings, in the same way in every version of Python.

    If the source `is_ours`, the wording of its messages is left out too.
    """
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
            case ast.Call(ast.Name("parameter" | "Parameter"), [*arguments, _meaning], []) if (
                is_ours
            ):
                # As in `parameter(30.0, DBM, "Transmit power of PT.")`, whose last part is prose.
                spell(arguments)
            case ast.AST():
                if isinstance(node, ast.Import):
                    imports.extend(alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    source = "." * (node.level or 0) + (node.module or "")
                    within = f"{source}." if node.module else source
                    imports.extend([source, *(within + alias.name for alias in node.names)])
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
