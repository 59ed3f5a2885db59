"""Turn an exception in a scheme into failed draws, and log how to repeat it."""

import contextlib
import errno
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from dwpt.errors import StoppingError, log
from dwpt.model.proposal import SolverError
from dwpt.user_code.tracebacks import described

MACHINE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.ENOMEM, errno.EMFILE, errno.ENFILE, errno.EIO)

_describe_draw: ContextVar[Callable[[int], str]] = ContextVar(
    "describe_draw", default=lambda index: f"draw {index}"
)


@contextlib.contextmanager
def describing_draws(describe: Callable[[int], str]) -> Iterator[None]:
    """In this block, the log names a failed draw by `describe(its index in the batch)`."""
    token = _describe_draw.set(describe)
    try:
        yield
    finally:
        _describe_draw.reset(token)


def log_failure(error: BaseException, index: int, draws: int = 1) -> None:
    """Log the exception that failed so many `draws`, from this index on. Call it in `except`.

    An error that says nothing about those draws is raised again, to stop the work. That is a fault
    of the machine, such as a full disk, or a mistake that every draw would repeat.
    """
    if isinstance(error, MemoryError | StoppingError):
        raise error
    if getattr(error, "errno", None) in MACHINE_FAULTS:
        raise error
    which = _describe_draw.get()(index)
    log.error(
        "%s failed: %r",
        which if draws == 1 else f"the batch of {draws:,} draws that starts with {which}",
        error,
        exc_info=not isinstance(error, SolverError),  # whose message says everything
        extra={"cause": described(error)},
    )
