"""Find the part of a user's Python file that one of its functions can reach.

Only that part decides the function's results. So a measure that shares a file with a scheme can be
edited without solving the scheme again.
"""

import ast
import symtable
import sys
from collections.abc import Iterable, Iterator

import numpy as np

# Importing one of these changes nothing but the names that it binds.
PLAIN_IMPORTS = {*sys.stdlib_module_names, "numpy", "scipy", "cvxpy", "dwpt"} - {"__future__"}
# Code that mentions one of these can reach a function without naming it.
INTROSPECTION = {"globals", "locals", "vars", "eval", "exec", "modules", "f_globals", "__globals__"}
INTROSPECTION |= {"__import__", "import_module", "getmodule"}


def statements_of(module: ast.Module) -> Iterator[ast.stmt]:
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


def only_defines(statement: ast.stmt) -> str | None:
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


def mentioned_in(statements: Iterable[ast.stmt]) -> set[str]:
    """Every name that some statements could refer to: variables, attributes, imports and text."""
    names = set()
    for node in (node for statement in statements for node in ast.walk(statement)):
        match node:
            case ast.Name(name) | ast.Attribute(attr=name) | ast.alias(name):
                names.add(name)
            case ast.Constant(str(text)):
                names.add(text)
    return names


def _globals_read(scope: symtable.SymbolTable) -> set[str]:
    """The names that a scope, or one inside it, may look up in its module."""
    is_function = isinstance(scope, symtable.Function)
    names = {each.get_name() for each in scope.get_symbols() if each.is_global() or not is_function}
    return names.union(*map(_globals_read, scope.get_children()))


def reached_by(names: Iterable[str], statements: list[ast.stmt]) -> list[ast.stmt]:
    """A file's statements, without the definitions that cannot be reached from these names.

    An attribute or a local variable reaches nothing, even if it is called `design` as a scheme is.
    """
    defined = [only_defines(statement) for statement in statements]
    needed: set[str | None] = {*names, None}  # None stands for a statement that may do anything
    examined: set[ast.stmt] = set()
    while True:
        kept = [each for each, name in zip(statements, defined, strict=True) if name in needed]
        new = [each for each in kept if each not in examined]
        examined.update(new)
        if mentioned_in(new) & INTROSPECTION:
            return statements
        try:
            read = _globals_read(symtable.symtable("\n".join(map(ast.unparse, new)), "", "exec"))
        except SyntaxError:  # importing the file will say so
            return statements
        # Since Python 3.12, a comprehension's variable can hide a global of its name from symtable.
        nodes = (node for statement in new for node in ast.walk(statement))
        loops = [ast.Expr(node.target) for node in nodes if isinstance(node, ast.comprehension)]
        read |= mentioned_in(loops)
        if read <= needed:
            return kept
        needed |= read
