"""Hash the part of dwpt's own source code that a module or a script runs.

These hashes are part of each result's cache key. So an edit to dwpt computes again exactly those
results that the edited code could change.
"""

import ast
import contextlib
import functools
import hashlib
import json
import os
from pathlib import Path

from dwpt.cache import syntax
from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.syntax import Parsed, parsed
from dwpt.io.atomic import write

PACKAGE = Path(__file__).resolve().parent.parent
# The folder of the Snakefile: inside a wheel, or the checkout of an editable install.
WORKFLOW = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent
SERVER = PACKAGE / "user_code/dwpt_serve.m"

# These modules decide how work is refused, reported, divided and tracked. They never change a
# number, so no hash covers them.
BOOKKEEPING = {
    "dwpt.errors",
    "dwpt.clock",
    "dwpt.version",
    "dwpt.unsupported",
    "dwpt.model.features",
    "dwpt.user_code.independence",
    "dwpt.user_code.batch_independence",
    "dwpt.user_code.warning_counts",
    "dwpt.user_code.dependencies.guard",
    "dwpt.cache.hashes",
    "dwpt.user_code.dependencies.installed",
    "dwpt.cache.own_source",
    "dwpt.user_code.dependencies.sources",
    "dwpt.pipeline.block_code",
    "dwpt.pipeline.block_names",
    "dwpt.pipeline.job",
    "dwpt.pipeline.stamps",
    "dwpt.simulation.costs",
    "dwpt.simulation.progress",
    "dwpt.user_code.tracebacks",
}


def compile_cache() -> Path:
    """The folder in which dwpt caches its compiled code, and the hashes of its source."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "dwpt")
    from platformdirs import user_cache_path

    return user_cache_path("dwpt")


@functools.cache
def _parse_ours(source: bytes) -> Parsed:
    """The hash and the imports of one file's source.

    Every build and most jobs need these for dozens of files, so they are cached on disk. An entry
    is named by the bytes of the source and of syntax.py, which computes it, so it cannot be stale.
    """
    name = hashlib.sha256(source + Path(syntax.__file__).read_bytes()).hexdigest()[:32]
    entry = compile_cache() / "sources" / f"{name}.json"
    with contextlib.suppress(OSError, ValueError):  # it is missing or damaged
        return Parsed(*json.loads(entry.read_bytes()))
    result = parsed(ast.parse(source), is_ours=True)
    with contextlib.suppress(OSError):  # a cache that cannot be written costs only time
        write(entry, json.dumps(result), durable=False)
    return result


@functools.cache
def _files_of(module: str) -> list[Path]:
    """The file of one of our modules, and those of the packages above it.

    The top `__init__` only lists the public names, so it is left out.
    """
    if not module.startswith("dwpt.") or module in BOOKKEEPING:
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
                if file.name == "matlab_scheme.py":  # it runs this MATLAB file
                    digests[SERVER] = file_digest(SERVER)
                waiting += set(imports) - seen
                seen.update(imports)
    return fingerprint(sorted(digests.values()))


@functools.cache
def script_digest(rule: str, *modules: str) -> str:
    """The hash of a rule's script, of all that it imports, and of further dwpt `modules`."""
    own, imports = _parse_ours((WORKFLOW / f"scripts/{rule}.py").read_bytes())
    return fingerprint([own, package_digest(*imports, *modules)])
