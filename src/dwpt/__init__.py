"""Destination-aided wireless power transfer in energy-limited cognitive relay systems.

The names below are the whole public interface; the submodules may change.
"""

from typing import TYPE_CHECKING, Any

from dwpt.errors import InputError
from dwpt.io import harvester_table  # noqa: F401 - it lets `System` take a table's file
from dwpt.model.channels import Channels
from dwpt.model.system import System
from dwpt.version import __version__

if TYPE_CHECKING:
    from dwpt.io.channel_files import load_channels
    from dwpt.model.evaluator import evaluate, heard
    from dwpt.plots.style import style
    from dwpt.proofs.guarantee import worst_case
    from dwpt.proofs.upper_bound.bound import certify
    from dwpt.simulation.solve import fit_powers, score, solve
    from dwpt.study.draws import draw_channels
    from dwpt.study.results.files import load_results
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
    "heard",
    "load_channels",
    "load_results",
    "score",
    "solve",
    "style",
    "sweep",
    "worst_case",
]

# The module of each function. It is imported on first use, which keeps `import dwpt` quick.
MODULES = {
    "certify": "dwpt.proofs.upper_bound.bound",
    "draw_channels": "dwpt.study.draws",
    "evaluate": "dwpt.model.evaluator",
    "fit_powers": "dwpt.simulation.solve",
    "heard": "dwpt.model.evaluator",
    "load_channels": "dwpt.io.channel_files",
    "load_results": "dwpt.study.results.files",
    "score": "dwpt.simulation.solve",
    "solve": "dwpt.simulation.solve",
    "style": "dwpt.plots.style",
    "sweep": "dwpt.study.sweep",
    "worst_case": "dwpt.proofs.guarantee",
}


def __getattr__(name: str) -> Any:
    if name not in MODULES:
        raise AttributeError(f"module 'dwpt' has no attribute {name!r}")
    from dwpt.clock import imported

    return getattr(imported(MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
