"""Destination-aided wireless power transfer in energy-limited cognitive relay systems.

The names below are the whole public interface; the submodules may change.
"""

from dwpt.errors import InputError
from dwpt.files.channels import load_channels
from dwpt.model.channels import Channels
from dwpt.model.evaluator import evaluate
from dwpt.model.propagation import draw_channels
from dwpt.model.system import System
from dwpt.model.worst_case import worst_case
from dwpt.schemes.scoring import solve
from dwpt.study.results import load_results
from dwpt.version import __version__

__all__ = [
    "Channels",
    "InputError",
    "System",
    "__version__",
    "draw_channels",
    "evaluate",
    "load_channels",
    "load_results",
    "solve",
    "worst_case",
]
