"""Make a user's random numbers repeat: those of NumPy, of Python, and of torch if it is loaded."""

import contextlib
import itertools
import os
import random
import sys
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, SeedSequence, default_rng

IMPORT_SEED = 0  # for numbers that a file draws while it is imported, the same in every job


class _Generator(Generator):
    """NumPy's generator, to which a weak reference can be made."""


class _Seeding:
    """The generators that `np.random.default_rng()` gives when it has no seed of its own."""

    def __init__(self) -> None:
        self.process = os.getpid()
        self.seed, self.made = IMPORT_SEED, itertools.count()
        # Those still in use, each by the seed of the call that made it and its number there.
        self.living: weakref.WeakValueDictionary[tuple[int, int], Generator]
        self.living = weakref.WeakValueDictionary()

    def restart(self, seed: int) -> None:
        """Begin a new call. A generator that has outlived an earlier one gets a new stream too."""
        self.seed, self.made = seed, itertools.count()
        for origin, generator in list(self.living.items()):
            Generator.__init__(generator, PCG64(SeedSequence(seed, spawn_key=(1, *origin))))

    def new_generator(self) -> Generator:
        number = next(self.made)
        generator = _Generator(PCG64(SeedSequence(self.seed, spawn_key=(0, number))))
        origin = self.seed, number
        while origin in self.living:  # as when two files are imported with one seed
            origin = self.seed, next(self.made)
        self.living[origin] = generator
        return generator


_borrowings: list[_Seeding] = []  # the innermost is last


def _seeded_by_default(seed: Any = None) -> Generator:
    """`np.random.default_rng`, for users' code. A forked worker gets numbers of its own."""
    if seed is None and _borrowings and _borrowings[-1].process == os.getpid():
        return _borrowings[-1].new_generator()
    return default_rng(seed)


def seed_generators(seed: int) -> None:
    """Seed the generators for a call of a user's function, inside `borrowed_generators`."""
    np.random.seed(seed)  # noqa: NPY002 - it is the generator that users' code calls
    random.seed(seed)
    _borrowings[-1].restart(seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)


def _next_numbers() -> list[Any]:
    """A number from each generator that we seed, and the counts of those made or spawned."""
    seeding = _borrowings[-1]
    numbers = [np.random.random(), random.random(), next(seeding.made)]  # noqa: NPY002
    for generator in list(seeding.living.values()):
        numbers += [generator.random(), generator.spawn(1)[0].random()]
    if torch := sys.modules.get("torch"):
        numbers.append(torch.rand(1).item())
    return numbers


def used_random_numbers() -> bool:
    """Whether any generator has been used since `seed_generators`. Ask once, after a call.

    To find out, it compares their next numbers with those after a new seeding.
    """
    now = _next_numbers()
    seed_generators(_borrowings[-1].seed)
    return now != _next_numbers()


def seed_for_import() -> None:
    """Seed the generators before a user's file is imported, if they are `borrowed_generators`."""
    if _borrowings:
        seed_generators(IMPORT_SEED)


@contextlib.contextmanager
def borrowed_generators() -> Iterator[None]:
    """Let `seed_generators` work, and afterwards leave the caller's generators as they were."""
    with contextlib.ExitStack() as restore:
        restore.callback(np.random.set_state, np.random.get_state(legacy=False))  # noqa: NPY002
        restore.callback(random.setstate, random.getstate())
        restore.callback(setattr, np.random, "default_rng", np.random.default_rng)
        if torch := sys.modules.get("torch"):
            all_gpus = None if torch.cuda.is_initialized() else list[int]()
            restore.enter_context(torch.random.fork_rng(all_gpus))
        np.random.default_rng = _seeded_by_default
        _borrowings.append(_Seeding())
        restore.callback(_borrowings.pop)
        yield
