"""Describe an exception from a custom function in one line, for a message."""

import re
import traceback
from pathlib import Path

from dwpt.user_code.dependencies.installed import is_installed


def described(error: BaseException) -> str:
    """An exception in one line, with the place in the user's code that raised it."""
    kind = "AttributeError" if isinstance(error, AttributeError) else type(error).__name__
    words = " ".join(f"{kind}: {error}".split())
    if isinstance(error, AttributeError) and re.search("attribute .* on <module '__main__'", words):
        name = re.findall(r"attribute '([^']*)'", words)[0]
        words = (
            f"a pickle needs {name}, which was defined in the script that saved it. Save only the "
            f"object's state, such as its weights, or define {name} in a module that both import"
        )
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        file = Path(frame.f_code.co_filename)
        if file.suffix == ".py" and file.is_absolute() and not is_installed(file):
            return f"{words:.250} ({file.name}, line {line})"
    return f"{words:.300}"
