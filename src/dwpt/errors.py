"""The error that bad input raises, and the wording that its messages share."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the key or file and the cause, and needs no traceback."""


def unknown(kind: str, name: object, known: Iterable[str], otherwise: str = "") -> str:
    """Word the complaint about an unknown name, with the nearest known one, or else a hint."""
    names = list(known)
    near = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean {near[0]!r}?" if near else otherwise or f"choose from {', '.join(names)}"
    return f"unknown {kind} {name!r}; {hint}"
