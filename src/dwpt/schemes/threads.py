"""Work on pieces of draws with several threads, and get the outcomes in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")


def in_order(
    work: Callable[[Piece], Outcome], pieces: Iterable[Piece], threads: int
) -> Iterator[Outcome]:
    """Like `map`, on threads that end with it, so that a fork afterwards is safe.

    The first piece runs on the calling thread, where Ctrl-C can stop its compilation.
    """
    if threads == 1:
        yield from map(work, pieces)
        return
    pieces = iter(pieces)
    yield work(next(pieces))
    pool = ThreadPoolExecutor(threads)
    running: deque[Future[Outcome]] = deque()
    try:
        for piece in pieces:
            running.append(pool.submit(work, piece))
            if len(running) > 4 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
