"""The errors for bad input, helpers that word their messages, and the two loggers."""

import contextlib
import difflib
import logging
import warnings
from collections.abc import Iterable, Iterator, Sequence

log = logging.getLogger("dwpt")
console = logging.getLogger("dwpt.console")  # for the person who waits, even from inside a job


class InputError(ValueError):
    """Bad input. The message names the key or file and the cause, and needs no traceback."""


class StoppingError(InputError):
    """Bad input that stops the work even inside a scheme, where other errors only fail a draw."""


class UnlistedError(StoppingError):
    """A user's function took something that `uses` or `files` does not list."""


class FunctionError(InputError):
    """A custom function raised an exception."""


class LackingError(FunctionError, AttributeError):
    """A design was asked for a variable that it does not have."""


def first_few(names: Sequence[object], most: int = 3) -> str:
    """Some names for a message, with a count of those beyond the `most`: "a, b, c and 2 more"."""
    shown = ", ".join(map(str, names[:most]))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def unknown(
    kind: str, name: object, known: Iterable[str], otherwise: str = "", likeness: float = 0.6
) -> str:
    """The complaint about an unknown name, with a known one that is near it, or else a hint."""
    names = list(known)
    near = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=likeness)
    hint = f"did you mean {near[0]!r}?" if near else otherwise or f"choose from {', '.join(names)}"
    return f"unknown {kind} {name!r}; {hint}"


@contextlib.contextmanager
def at(place: object) -> Iterator[None]:
    """Put a key or a file's name in front of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


@contextlib.contextmanager
def noting() -> Iterator[list[str]]:
    """Collect warnings as notes, each once. The list is filled when the block ends."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield notes
    notes += dict.fromkeys(str(each.message) for each in caught if each.category is UserWarning)


@contextlib.contextmanager
def logging_each_cause_once() -> Iterator[None]:
    """Drop from both logs each record whose `cause` has been logged before in this block.

    One mistake in a scheme fails every draw alike, and one message is enough.
    """
    seen = set()

    def is_new(record: logging.LogRecord) -> bool:
        is_repeat = (cause := vars(record).get("cause")) and cause in seen
        seen.add(cause)
        return not is_repeat

    log.addFilter(is_new)
    console.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
        console.removeFilter(is_new)
