"""A user's own scheme: a plain function from one draw and the system to (F, w, rho), or None."""

import sys
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.model.channels import Channels
from dwpt.model.design import as_design
from dwpt.model.system import System
from dwpt.schemes.proposal import OneDesign, Proposal, draw_by_draw

UserScheme = Callable[..., Any]


def parse_reference(reference: str) -> tuple[Path, str] | None:
    """The file and function of "my_scheme.py:design", or None for a built-in scheme's name."""
    file, _, function = reference.rpartition(":")
    if file.endswith(".py") and function.isidentifier():
        return Path(file), function
    if ".py" in reference or ":" in reference:
        raise InputError(f"scheme {reference!r} must have the form FILE.py:FUNCTION")
    return None


def load_function(file: Path, function: str) -> UserScheme:
    """Run a user's file, with its neighbours importable, and return one of its functions."""
    module = types.ModuleType(f"dwpt_user_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if (folder := str(file.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        # Compiled afresh: Python's bytecode cache misses a quick edit that keeps the file's size.
        exec(compile(file.read_bytes(), str(file), "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"{file}: cannot be imported: {type(error).__name__}: {error}") from None
    functions = {name: value for name, value in vars(module).items() if callable(value)}
    if function not in functions:
        raise InputError(f"{file}: {unknown('function', function, functions)}")
    return functions[function]


def design(function: UserScheme, channels: Channels, system: System, /, **options: Any) -> Proposal:
    """Call the function on each draw. Whatever it returns, only the evaluator scores it."""

    def solve(draw: int) -> OneDesign:
        one = channels[draw]
        returned = function(one, system, **options)
        if returned is None:
            return None
        if not isinstance(returned, tuple | list) or len(returned) != 3:
            raise InputError(f"a scheme returns (F, w, rho) or None, not {returned!r}")
        checked = as_design(one, returned[0], returned[1], returned[2], any_real_rho=True)
        return checked.A[0], checked.b[0], checked.rho[0]

    return draw_by_draw(solve, channels.draws, channels.antennas)
