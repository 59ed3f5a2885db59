"""Work on chunks of draws with several threads, and get the outcomes in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Chunk = TypeVar("Chunk")
Outcome = TypeVar("Outcome")


def in_order(
    work: Callable[[Chunk], Outcome], chunks: Iterable[Chunk], threads: int
) -> Iterator[Outcome]:
    """Like `map`, on threads that end with it, so that a fork afterwards is safe.

    The first chunk runs on the calling thread, where Ctrl-C can stop its compilation.
    """
    if threads == 1:
        yield from map(work, chunks)
        return
    chunks = iter(chunks)
    yield work(next(chunks))
    pool = ThreadPoolExecutor(threads)
    running: deque[Future[Outcome]] = deque()
    try:
        for chunk in chunks:
            running.append(pool.submit(work, chunk))
            if len(running) > 4 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
