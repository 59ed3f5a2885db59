"""Make a user's random numbers repeat: those of NumPy, of Python, and of torch if it is loaded."""

import contextlib
import random
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np

IMPORT_SEED = 0  # for numbers that a file draws while it is imported, the same in every job

_is_borrowed = ContextVar("is_borrowed", default=False)


def seed_generators(seed: int) -> None:
    """Seed the global generators. Call it only inside `borrowed_generators`."""
    np.random.seed(seed)  # noqa: NPY002 - it is the generator that users' code calls
    random.seed(seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)


def seed_for_import() -> None:
    """Seed the generators before a user's file is imported, if they are `borrowed_generators`."""
    if _is_borrowed.get():
        seed_generators(IMPORT_SEED)


@contextlib.contextmanager
def borrowed_generators() -> Iterator[None]:
    """Let `seed_generators` work, and afterwards leave the caller's generators as they were.

    Meanwhile `np.random.default_rng()`, if it is given no seed, draws from the global generator.
    """
    default_rng = np.random.default_rng

    def seeded_by_default(seed: Any = None) -> np.random.Generator:
        shared = np.random.get_bit_generator()  # type: ignore[attr-defined]
        return default_rng(shared if seed is None else seed)

    with contextlib.ExitStack() as restore:
        restore.callback(np.random.set_state, np.random.get_state(legacy=False))  # noqa: NPY002
        restore.callback(random.setstate, random.getstate())
        restore.callback(setattr, np.random, "default_rng", default_rng)
        if torch := sys.modules.get("torch"):
            devices: list[int] | None = (
                None if torch.cuda.is_initialized() else []
            )  # None is all of them
            restore.enter_context(torch.random.fork_rng(devices))
        np.random.default_rng = seeded_by_default
        restore.callback(_is_borrowed.reset, _is_borrowed.set(True))
        yield
