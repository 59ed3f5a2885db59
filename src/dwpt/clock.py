"""Clocks for timing a scheme. They are paused while this thread imports or compiles code."""

import contextlib
import functools
import importlib
import threading
import time
from collections.abc import Iterator
from types import ModuleType


class _Pauses(threading.local):
    """The seconds for which the clocks of one thread have been paused."""

    wall = 0.0
    processor = 0.0


_pauses = _Pauses()


def wall() -> float:
    """Wall-clock seconds, from an arbitrary start."""
    return time.perf_counter() - _pauses.wall


def processor() -> float:
    """Seconds of this thread's processor time, from an arbitrary start."""
    return time.thread_time() - _pauses.processor


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """Leave this block out of both clocks."""
    wall_before, processor_before = wall(), processor()
    try:
        yield
    finally:
        _pauses.wall += wall() - wall_before
        _pauses.processor += processor() - processor_before


@functools.cache
def imported(name: str) -> ModuleType:
    """The module of this name. Importing it is left out of both clocks."""
    with paused():
        return importlib.import_module(name)
