"""Our own source: where it lies, and the hash of the part that a module or a script runs."""

import ast
import functools
import os
from pathlib import Path

from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.syntax import Parsed, parsed

PACKAGE = Path(__file__).resolve().parent.parent
# The folder of the Snakefile: inside a wheel, or the checkout of an editable install.
WORKFLOW = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent
SERVER = PACKAGE / "user_code/dwpt_serve.m"

# Our modules that only keep the books. They decide how work is announced, divided and tracked, and
# never a number, so no hash covers them.
BOOKKEEPING = {
    "dwpt.errors",
    "dwpt.clock",
    "dwpt.version",
    "dwpt.unsupported",
    "dwpt.model.features",
    "dwpt.user_code.independence",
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
    """The folder of our compiled code."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "dwpt")
    from platformdirs import user_cache_path

    return user_cache_path("dwpt")


@functools.cache
def _parse_ours(source: bytes) -> Parsed:
    return parsed(ast.parse(source), is_ours=True)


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
                if file.name == "matlab_scheme.py":  # its other half is in MATLAB's language
                    digests[SERVER] = file_digest(SERVER)
                waiting += set(imports) - seen
                seen.update(imports)
    return fingerprint(sorted(digests.values()))


@functools.cache
def script_digest(rule: str, *modules: str) -> str:
    """The hash of a rule's script, of all that it imports, and of further `modules` of ours."""
    own, imports = _parse_ours((WORKFLOW / f"scripts/{rule}.py").read_bytes())
    return fingerprint([own, package_digest(*imports, *modules)])
