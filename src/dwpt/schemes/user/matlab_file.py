"""A user's MATLAB or Octave function, in one process that lasts as long as its solver.

The other side is dwpt_serve.m, and they pass MAT files through a temporary folder. Paths travel in
the environment, so no name of the user's is ever part of a command.
"""

import os
import re
import shutil
import subprocess
import tempfile
import time
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Channels
from dwpt.model.system import System, constants
from dwpt.schemes.proposal import OneDesign, Proposal, SolverError, draw_by_draw
from dwpt.schemes.user.functions import checked_draw
from dwpt.sources import file_digest

COMMAND = "addpath(getenv('DWPT_SERVER')); dwpt_serve"
INTERPRETERS = ("matlab", "octave-cli", "octave")
LINEAR = ("p_pt", "p_pr", "p_sr", "noise_antenna", "noise_circuit", "noise_pr", "noise_sr")


def _struct(system: System) -> dict[str, Any]:
    """Every parameter, and the linear values by their names in Python. What is unset is empty."""
    values = {key: np.empty(0) if value is None else value for key, value in vars(system).items()}
    linear = {f"{name}_mw": getattr(constants(system), name) for name in LINEAR}
    return {**values, **linear, "min_pu_sinr": system.min_pu_sinr}


def _doubles(value: Any) -> Any:
    """MATLAB's arithmetic on an integer would round."""
    if isinstance(value, dict):
        return {key: _doubles(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_doubles(each) for each in value]
    return np.empty(0) if value is None else float(value) if type(value) is int else value


def _below(folder: Path) -> Iterator[Path]:
    """Every .m file that `addpath` could reach from here, but for those in hidden folders."""
    for place, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(place, name) for name in sorted(names) if name.endswith(".m"))


def _stop(processes: list[subprocess.Popen[bytes]], folder: Path) -> None:
    for process in processes:
        process.kill()
        process.wait()
    shutil.rmtree(folder, ignore_errors=True)


class MatlabFile:
    """`[F, w, rho] = NAME(g, h_p, h_s, system)`, with any `options` as a fifth argument."""

    def __init__(self, file: str, options: dict[str, Any], interpreter: str | None) -> None:
        self.file, self.options = Path(file), options
        if not self.file.is_file():
            raise InputError(f"{file}: no such file")
        if not re.fullmatch(r"[A-Za-z]\w*", self.file.stem, re.ASCII):
            raise InputError(f"{file}: a function's name has only letters, digits and _")
        names = [interpreter] if interpreter else INTERPRETERS
        self.program = next((Path(p).absolute() for p in map(shutil.which, names) if p), None)
        if self.program is None:
            raise InputError(
                f"{file}: needs {' or '.join(names)}, which is not on the PATH; install it, or "
                "give its place as the series' `interpreter`"
            )
        self.sources = {
            os.path.relpath(each): file_digest(each) for each in _below(self.file.parent)
        }
        self.processes: list[subprocess.Popen[bytes]] = []
        self.folder: Path | None = None

    def _start(self, folder: Path) -> None:
        is_octave = "octave" in Path(str(self.program)).name.lower()
        flags = ["--no-gui", "--no-history", "--quiet", "--eval"] if is_octave else ["-batch"]
        environment = {
            **os.environ,
            "DWPT_SERVER": str(Path(__file__).parent),
            "DWPT_EXCHANGE": str(folder),
            "DWPT_FUNCTION": self.file.stem,
        }
        command = [str(self.program), *flags, COMMAND]
        beside = self.file.resolve().parent  # there, no other file of its name can come first
        self.processes[:] = [
            subprocess.Popen(command, cwd=beside, env=environment, stdin=subprocess.DEVNULL)
        ]

    def _ask(self, request: dict[str, Any]) -> Any:
        from scipy.io import loadmat, savemat

        if self.folder is None:
            self.folder = Path(tempfile.mkdtemp(prefix="dwpt"))
            weakref.finalize(self, _stop, self.processes, self.folder)
        asked, answer = self.folder / "request.mat", self.folder / "answered"
        savemat(partial := self.folder / "partial.mat", request, long_field_names=True)
        partial.replace(asked)
        started = False
        while not answer.exists():
            if not self.processes or self.processes[0].poll() is not None:
                if answer.exists():
                    break
                if started or (self.processes and not asked.exists()):
                    raise OSError(f"{self.program} ended while it ran {self.file}")
                self._start(self.folder)  # for the first time, or after it had long been idle
                started = True
            time.sleep(0.002)
        designs = loadmat(self.folder / "designs.mat")["designs"]
        answer.unlink()
        return designs

    def design(self, channels: Channels, system: System) -> Proposal:
        arguments = np.empty(2 if self.options else 1, object)
        arguments[:] = [_struct(system), _doubles(self.options)][: len(arguments)]
        designs = self._ask({**vars(channels[:]), "others": arguments})

        def solve(draw: int) -> OneDesign:
            F, w, rho, error = designs[draw]
            if error.size:
                raise SolverError(f"{self.file}: {error.item()}")
            return checked_draw(channels[draw], (F, w, rho)) if F.size else None

        return draw_by_draw(solve, channels.draws, channels.antennas)
