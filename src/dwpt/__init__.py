"""Simulate destination-aided wireless power transfer in energy-limited cognitive relay systems.

A secondary transmitter (ST) with M antennas harvests energy from a primary transmitter (PT), and
from the primary and secondary receivers (PR and SR). It uses that energy to relay the primary
user's (PU's) data from PT to PR, and to send the secondary user's (SU's) data to SR.

A *draw* is one realisation of all channels. A *design* is ST's choice for one draw: the relay
matrix F, the SU's beamformer w, and the power-splitting ratio rho. A *scheme* is a method that
computes designs.

- `draw_channels` and `load_channels` give `Channels`, and `System` holds the parameters.
- `solve` runs a scheme. `score`, `evaluate`, `heard` and `fit_powers` work on given designs.
- `worst_case` and `certify` give proved bounds.
- `sweep` computes a figure, `load_results` reads a stored one, and `style` formats your own plots.

Powers are in mW, unless a name ends in `_dbm`. Rates are log2(1 + SINR), in bit/s/Hz. Bad input
raises `InputError`, which is a `ValueError`.

The names in `dwpt.__all__` are the public interface, and keep working in later releases. The
submodules are private, and may change.

Examples
--------
>>> import dwpt
>>> channels = dwpt.draw_channels(100)
>>> dwpt.solve(channels, dwpt.System(p_dest_dbm=40, min_pu_rate=2))
Result(100 draws: 100 ok; mean su_rate 6.803 bit/s/Hz)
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

    globals()[name] = getattr(imported(MODULES[name]), name)  # later uses find it at once
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
