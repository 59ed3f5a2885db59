"""The layout that docs/architecture.md describes."""

import ast
import graphlib

from dwpt.cache.own_source import PACKAGE

LAYERS = [
    "errors",
    "unsupported",
    "version",
    "clock",
    "model",
    "io",
    "cache",
    "user_code",
    "schemes",
    "simulation",
]
LAYERS += ["plots", "study", "proofs", "claims", "pipeline", "cli"]
FILES = {
    ".".join(("dwpt", *path.relative_to(PACKAGE).with_suffix("").parts)).removesuffix(
        ".__init__"
    ): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    """Ours, wherever in the file they stand."""
    for node in ast.walk(ast.parse(FILES[module].read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("dwpt"):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in names)


def test_imports_run_one_way():
    graph = {
        module: set(imports(module)) for module in FILES if module not in ("dwpt", "dwpt.__main__")
    }
    graphlib.TopologicalSorter(graph).prepare()  # it raises on a cycle
    layer = {module: LAYERS.index(module.split(".")[1]) for module in graph}
    assert [(a, b) for a in graph for b in graph[a] if layer[b] > layer[a]] == []
