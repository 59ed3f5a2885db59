"""Compile functions with numba, and cache the compiled code on disk so that it is never stale.

numba's own cache checks only the file that defines a function, so it misses an edit to a helper in
another file. Here each entry point is cached in a folder named by the hash of all the source that
it imports. The folder is outside the package, which may be read-only.
"""

import contextlib
import functools
import gc
import shutil
import threading
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.extending import register_jitable

from dwpt import clock
from dwpt.cache.hashes import file_digest, fingerprint
from dwpt.cache.own_source import compile_cache, package_digest
from dwpt.errors import console
from dwpt.model import harvester, protocol

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf or NaN, as in NumPy. There is no fastmath: with it, freshly compiled
# and cached code round differently, and results would depend on the state of the cache.
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": False}
HOT = OPTIONS | {"forceinline": True}

# For a counter that is passed on. From a plain 0, numba would compile each callee twice.
START = cast(int, np.int64(0))


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **OPTIONS))


def hot(function: Function) -> Function:
    """A `kernel` of an inner loop, whose call would cost as much as its arithmetic."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **HOT))


def inlined(function: Function) -> Function:
    """A `kernel` that is pasted into its caller: numba optimises a callee again at each level."""
    return cast(Function, numba.njit(function, inline="always", **OPTIONS))


@kernel
def abs2(z: complex) -> float:
    """|z|², without the square root."""
    return z.real**2 + z.imag**2


def bound(function: Function, module: str, **kernels: Any) -> Function:
    """A module's own copy of a function, in which some global names stand for other kernels.

    A closure would do the same, but numba never finds a closure on kernels in its cache.
    """
    copy = types.FunctionType(function.__code__, {**function.__globals__, **kernels})
    copy.__module__ = module
    return cast(Function, copy)


def _cache_folder(function: Callable[..., Any], signature: tuple[Any, ...]) -> Path:
    """The folder that holds a function, compiled from this source for this processor.

    numba accepts its cache only for the same file with the same time, so those count too.
    """
    file = Path(function.__code__.co_filename)
    source = package_digest(function.__module__), str(file), file.stat().st_mtime, function.__name__
    target = numba.__version__, numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    identity = fingerprint([source, target, str(signature), function.__code__.co_code.hex()])
    return compile_cache() / identity


def _seal(folder: Path) -> Path:
    """The path of the empty file which, if it exists, says that a folder's content is complete.

    Its name is a hash of that content, so any damage leaves the folder without its seal.
    """
    return folder / fingerprint([file_digest(file) for file in sorted(folder.glob("*/*"))])


@functools.cache
def _announce(name: str) -> None:
    """Tell the user, once for each module, why they have to wait."""
    console.warning("Compiling %s, for its first use.", name)


@contextlib.contextmanager
def _quickly() -> Iterator[None]:
    """Compile a fifth sooner: collect garbage seldom, and vectorise none of our short loops."""
    thresholds, vectorise = gc.get_threshold(), numba.config.LOOP_VECTORIZE
    gc.set_threshold(50_000, 3, 2)
    numba.config.LOOP_VECTORIZE = 0
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        numba.config.LOOP_VECTORIZE = vectorise


def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """Load a function, or compile it while other processes wait. A bad cache costs only time."""
    folder, dispatcher = _cache_folder(function, signature), None
    announce = functools.partial(_announce, function.__module__.rpartition(".")[2])
    with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
        if not _seal(folder).exists():
            from filelock import FileLock  # slow to import

            stack.enter_context(FileLock(folder.with_suffix(".lock")))
        if _seal(folder).exists():
            stack.close()
        else:
            announce()
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
        stack.callback(setattr, numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
        numba.config.CACHE_DIR = str(folder)
        with contextlib.suppress(RuntimeError):  # numba finds no folder that it can write
            dispatcher = numba.njit(function, cache=True, nogil=True, **OPTIONS)
        if dispatcher is not None:
            dispatcher.compile(signature)
            _seal(folder).touch()
    if dispatcher is None or not dispatcher.signatures:
        announce()
        dispatcher = numba.njit(signature, nogil=True, **OPTIONS)(function)
    dispatcher.disable_compile()
    return dispatcher


_compiling = threading.Lock()


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, on its first call. It releases the GIL."""
    ready: dict[tuple[Any, ...], Any] = {}  # by the types of the arguments

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if numba.config.DISABLE_JIT:
            return function(*arguments)
        for dispatcher in list(ready.values()):
            with contextlib.suppress(TypeError):  # asking is far quicker than `numba.typeof`
                return dispatcher(*arguments)
        with clock.paused(), _compiling, _quickly():
            if (signature := tuple(map(numba.typeof, arguments))) not in ready:
                ready[signature] = _compiled(function, signature)
        return ready[signature](*arguments)

    return cast(Function, call)


# Compiled code may call these too.
for shared in (harvester.tabulated, harvester.harvest, harvester.harvest_slopes, protocol.split_of):
    register_jitable(**HOT)(shared)
