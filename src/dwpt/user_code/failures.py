"""Turn an exception in a scheme into failed draws."""

import contextlib
import errno
from collections.abc import Iterator

from dwpt.errors import StoppingError, log
from dwpt.model.channels import Array
from dwpt.model.proposal import SolverError
from dwpt.user_code.tracebacks import described

MACHINE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.ENOMEM, errno.EMFILE, errno.ENFILE, errno.EIO)


@contextlib.contextmanager
def failing(failed: Array, draws: int | slice) -> Iterator[None]:
    """Turn an exception into failed draws, unless it says nothing about those draws.

    A fault of the machine, or a slip that every draw would repeat, stops the work instead.
    """
    try:
        yield
    except (MemoryError, StoppingError):
        raise
    except (Exception, SystemExit) as error:
        if getattr(error, "errno", None) in MACHINE_FAULTS:
            raise
        failed[draws] = True
        which = f"draw {draws}" if isinstance(draws, int) else "all"
        log.error(
            "%s of this batch failed: %r",
            which,
            error,
            exc_info=not isinstance(error, SolverError),  # whose message is the whole story
            extra={"cause": described(error)},
        )
