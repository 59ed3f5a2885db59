"""What every script of the workflow starts with."""

import argparse
import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dwpt.errors import InputError


def run_job(work: Callable[..., None], **arguments: dict[str, Any]) -> None:
    """Call `work` with the command line's --NAME arguments, which are paths by default."""
    parser = argparse.ArgumentParser(description=work.__doc__)
    for name, settings in arguments.items():
        parser.add_argument(f"--{name}", **{"type": Path, "required": True, **settings})
    logging.basicConfig(format="%(message)s")
    logging.getLogger("dwpt").setLevel(logging.INFO)
    try:
        work(**vars(parser.parse_args()))
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
