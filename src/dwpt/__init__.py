"""Destination-aided wireless power transfer in energy-limited cognitive relay systems.

The names below are the whole public interface; the submodules may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from dwpt.errors import InputError
from dwpt.io import harvester_table  # noqa: F401 - it lets `System` take a table's file
from dwpt.io.channel_files import load_channels
from dwpt.model.channels import Channels
from dwpt.model.evaluator import evaluate
from dwpt.model.propagation import draw_channels
from dwpt.model.system import System
from dwpt.proofs.guarantee import worst_case
from dwpt.proofs.upper_bound.bound import certify
from dwpt.schemes.solve import fit_powers, score, solve
from dwpt.study.results.files import load_results
from dwpt.version import __version__

if TYPE_CHECKING:
    from dwpt.plots.style import style
    from dwpt.study.sweep import sweep

__all__ = [
    "Channels",
    "InputError",
    "System",
    "__version__",
    "certify",
    "draw_channels",
    "evaluate",
    "fit_powers",
    "load_channels",
    "load_results",
    "score",
    "solve",
    "style",
    "sweep",
    "worst_case",
]


def __getattr__(name: str) -> Any:
    slow = {"sweep": "dwpt.study.sweep", "style": "dwpt.plots.style"}  # to import
    if name in slow:
        return getattr(importlib.import_module(slow[name]), name)
    raise AttributeError(f"module 'dwpt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
