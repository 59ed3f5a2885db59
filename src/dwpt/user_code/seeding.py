"""Seed the random generators that a custom function may use, and detect whether it used them.

The generators are the global ones of NumPy, Python and torch, those that `np.random.default_rng`
creates, and those that the function's file keeps in its global variables. All seeding must happen
inside `borrowed_generators`, which afterwards restores the caller's own random state.
"""

import contextlib
import itertools
import os
import random
import sys
import weakref
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, RandomState, SeedSequence, default_rng

IMPORT_SEED = 0  # for numbers that a file draws while it is imported, the same in every job
MAX_RECENT = 100  # generators of one call that are kept, to see how far they advanced
NEW, SURVIVING, GLOBAL_VARIABLE = range(3)  # the first word of each kind of stream's spawn key


class _TrackedGenerator(Generator):
    """NumPy's generator, to which a weak reference can be made."""

    own_seed = 0  # a digest of the seed that the user gave, if any


def _is_generator(value: object) -> bool:
    torch = sys.modules.get("torch")
    kinds = Generator, RandomState, random.Random, getattr(torch, "Generator", Generator)
    return isinstance(value, kinds)


def _reseed(generator: Any, stream: SeedSequence) -> None:
    """Restart any kind of generator in place."""
    if isinstance(generator, Generator):
        Generator.__init__(generator, PCG64(stream))
    elif isinstance(generator, RandomState | random.Random):
        generator.seed(int(stream.generate_state(1)[0]))
    else:
        generator.manual_seed(int(stream.generate_state(1)[0]))


def _next_number(generator: Any) -> float:
    """A number that differs once any kind of generator has been drawn from, or spawned from."""
    if isinstance(generator, Generator):
        return generator.random() + generator.spawn(1)[0].random()
    if isinstance(generator, RandomState | random.Random):
        return generator.random()
    return sys.modules["torch"].rand(1, generator=generator, device=generator.device).item()


class Generators:
    """The random generators of one custom function."""

    def __init__(self) -> None:
        self.seed = IMPORT_SEED
        self.unseeded_count = 0  # the calls of `default_rng()` without a seed, since `restart`
        self.recent: list[Generator] = []  # what `default_rng` has created since `restart`
        self.creations = itertools.count()
        # What `default_rng` has created and is still in use, by the order of creation.
        self.created: weakref.WeakValueDictionary[int, _TrackedGenerator]
        self.created = weakref.WeakValueDictionary()
        self.survivors: list[int] = []  # those that were created before the last `restart`
        self.in_globals: list[Any] = []  # generators of other kinds, from the function's file

    def restart(self, seed: int) -> None:
        """Seed every generator for a call. One that outlived an earlier call gets a new stream."""
        np.random.seed(seed)  # noqa: NPY002 - it is the generator that users' code calls
        random.seed(seed)
        if torch := sys.modules.get("torch"):
            torch.manual_seed(seed)
        self.seed, self.unseeded_count, self.survivors, self.recent = seed, 0, [], []
        for rank, (number, each) in enumerate(list(self.created.items()) if self.created else ()):
            _reseed(each, SeedSequence(seed, spawn_key=(SURVIVING, rank, each.own_seed)))
            self.survivors.append(number)
        for rank, each in enumerate(self.in_globals):
            _reseed(each, SeedSequence(seed, spawn_key=(GLOBAL_VARIABLE, rank)))
        _borrowings[-1].active = self

    def default_rng(self, seed: Any) -> Generator:
        """A new generator. Without a `seed` of the user's, it follows from the call's seed."""
        if seed is None:
            stream = SeedSequence(self.seed, spawn_key=(NEW, self.unseeded_count))
            generator = _TrackedGenerator(PCG64(stream))
            self.unseeded_count += 1
        else:
            generator = _TrackedGenerator(default_rng(seed).bit_generator)
            if isinstance(stream := generator.bit_generator.seed_seq, SeedSequence):  # type: ignore[assignment]
                generator.own_seed = int(stream.generate_state(1)[0])
        self.created[next(self.creations)] = generator
        if len(self.recent) < MAX_RECENT:
            self.recent.append(generator)
        return generator

    def adopt(self, global_variables: Iterable[object]) -> None:
        """From now on, also seed the other generators among a file's global variables."""
        for value in global_variables:
            if _is_generator(value) and not isinstance(value, _TrackedGenerator):
                self.in_globals.append(value)

    def next_numbers(self) -> dict[object, float]:
        """Draw one number from each generator that `restart` has seeded."""
        numbers: dict[object, float] = {
            "numpy": np.random.random(),  # noqa: NPY002
            "python": random.random(),
        }
        if torch := sys.modules.get("torch"):
            numbers["torch"] = torch.rand(1, dtype=torch.float64).item()
        for number in self.survivors:
            if (generator := self.created.get(number)) is not None:
                numbers[number] = _next_number(generator)
        for rank, generator in enumerate(self.in_globals):
            numbers["global variable", rank] = _next_number(generator)
        return numbers

    def progress(self) -> list[float]:
        """Numbers that are equal after two calls with one seed if both drew equally many."""
        return [*self.next_numbers().values(), *map(_next_number, self.recent)]

    def were_used(self) -> bool:
        """Whether the call since `restart` drew any random numbers. Ask once, after the call.

        It compares the generators' next numbers with their first numbers after a new `restart`.
        """
        if self.unseeded_count:
            return True
        survivors = [self.created.get(number) for number in self.survivors]  # keep their ranks
        after_call = self.next_numbers()
        self.restart(self.seed)
        fresh = self.next_numbers()
        del survivors
        return any(fresh.get(name, number) != number for name, number in after_call.items())


class _Borrowing:
    """One `borrowed_generators` block, with the generators of the function that is running."""

    def __init__(self) -> None:
        self.process = os.getpid()
        self.active: Generators | None = None


_borrowings: list[_Borrowing] = []  # the innermost is last


def _tracked_default_rng(seed: Any = None) -> Generator:
    """`np.random.default_rng`, as users' code sees it. A forked worker gets the usual one."""
    borrowing = _borrowings[-1] if _borrowings else None
    if borrowing is None or borrowing.active is None or borrowing.process != os.getpid():
        return default_rng(seed)
    return seed if isinstance(seed, Generator) else borrowing.active.default_rng(seed)


def are_borrowed() -> bool:
    """Whether this is inside `borrowed_generators`."""
    return bool(_borrowings)


@contextlib.contextmanager
def borrowed_generators() -> Iterator[None]:
    """Allow seeding inside this block, and afterwards leave the caller's generators unchanged."""
    with contextlib.ExitStack() as restore:
        restore.callback(np.random.set_state, np.random.get_state(legacy=False))  # noqa: NPY002
        restore.callback(random.setstate, random.getstate())
        restore.callback(setattr, np.random, "default_rng", np.random.default_rng)
        if torch := sys.modules.get("torch"):
            all_gpus = None if torch.cuda.is_initialized() else list[int]()
            restore.enter_context(torch.random.fork_rng(all_gpus))
        np.random.default_rng = _tracked_default_rng
        _borrowings.append(_Borrowing())
        restore.callback(_borrowings.pop)
        yield
