"""Compilation with numba, and a disk cache that cannot go stale.

numba's own cache checks only the file that defines a function, so it misses an edit to a helper in
another file. Here each entry point is cached in a folder named by the hash of all the source that
it imports. The folder is outside the package, which may be read-only.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba

from dwpt.model import harvester
from dwpt.sources import package_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf or NaN, as in NumPy. There is no fastmath: with it, freshly compiled
# and cached code round differently, and results would depend on the state of the cache.
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **OPTIONS))


def leaf(function: Function) -> Function:
    """A `kernel` that allocates no array, and so can skip numba's costly reference counting."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, _nrt=False, **OPTIONS))


def _cache_folder(module: str) -> Path | None:
    """A writable folder for this source on this processor, if there is one."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "dwpt"
    target = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    identity = f"{package_digest(module)} {numba.__version__} {target}"
    folder = root / hashlib.sha256(identity.encode()).hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where that is possible."""
    compiled = cast(Function, numba.njit(function, **OPTIONS))
    if not numba.config.DISABLE_JIT and (folder := _cache_folder(function.__module__)):
        users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            cast(Any, compiled).enable_caching()
        finally:
            numba.config.CACHE_DIR = users_setting
    return compiled


harvest = kernel(harvester.harvest)
harvest_slopes = kernel(harvester.harvest_slopes)
