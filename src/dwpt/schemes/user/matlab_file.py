"""A user's MATLAB or Octave function, in one process that lasts as long as its solver.

The other side is dwpt_serve.m, and they pass MAT files through a temporary folder. Paths travel in
the environment, so no name of the user's is ever part of a command.
"""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import time
import weakref
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dwpt.cache.record import depend_on
from dwpt.cache.sources import is_the_users
from dwpt.errors import InputError
from dwpt.model.channels import Channels
from dwpt.model.system import System, constants
from dwpt.schemes.proposal import OneDesign, Proposal, SolverError, draw_by_draw
from dwpt.schemes.user.functions import checked_draw

SERVER = Path(__file__).with_name("dwpt_serve.m")
COMMAND = "addpath(getenv('DWPT_SERVER')); dwpt_serve"
NAME = r"[A-Za-z][A-Za-z0-9_]{0,62}"
INTERPRETERS = ("matlab", "octave-cli", "octave")
LINEAR = ("p_pt", "p_pr", "p_sr", "noise_antenna", "noise_circuit", "noise_pr", "noise_sr")


def _struct(system: System) -> dict[str, Any]:
    """Every parameter, and the linear values by their names in Python."""
    linear = {f"{name}_mw": getattr(constants(system), name) for name in LINEAR}
    return {**vars(system), **linear, "min_pu_sinr": system.min_pu_sinr}


def _encoded(value: Any) -> Any:
    """A value as `savemat` carries it whole: text as bytes, and numbers as doubles.

    A list is a row or a matrix if it can be, and else a cell. What is unset is empty.
    """
    if isinstance(value, dict):
        for key in (key for key in value if not re.fullmatch(NAME, key)):
            raise InputError(f"options: {key!r} cannot name a field in MATLAB")
        return {key: _encoded(each) for key, each in value.items()}
    if isinstance(value, str):
        return np.frombuffer(value.encode(), np.uint8)
    if isinstance(value, list | tuple):
        with contextlib.suppress(ValueError):  # it is ragged
            if (array := np.array(value)).dtype.kind in "biufc":
                return array + 0.0 if array.dtype != bool else array
        return np.fromiter(map(_encoded, value), object)
    return np.empty(0) if value is None else float(value) if type(value) is int else value


def _text(encoded: Any) -> str:
    return encoded.tobytes().decode(errors="replace")


def _depend_on_folder(folder: Path, used_since: int | None = None) -> None:
    """The .m files in it and below, which `run` or a passing `addpath` can reach."""
    depend_on(folder / "*.m", used_since)
    for place, folders, names in os.walk(folder):
        folders[:] = filter(is_the_users, folders)
        if scripts := [name for name in names if name.endswith(".m")]:
            for name in ("*.m", *scripts):
                depend_on(Path(place, name), used_since)


def _stop(processes: list[subprocess.Popen[bytes]], folder: Path) -> None:
    for process in processes:
        process.kill()
        process.wait()
    shutil.rmtree(folder, ignore_errors=True)


@dataclass
class MatlabFile:
    """`[F, w, rho] = NAME(g, h_p, h_s, system)`, with any options as a fifth argument."""

    file: str
    interpreter: str | None
    processes: list[subprocess.Popen[bytes]] = field(default_factory=list)
    folder: Path | None = None  # of the exchange
    searched: set[str] = field(default_factory=set)  # the folders of its path, so far

    def check(self, options: dict[str, Any]) -> None:
        """Raise if it cannot be run, without running it."""
        if not Path(self.file).is_file():
            raise InputError(f"{self.file}: no such file")
        if not re.fullmatch(NAME, Path(self.file).resolve().stem):
            raise InputError(f"{self.file}: a function's name has only letters, digits and _")
        _encoded(options), self.program()

    def program(self) -> Path:
        names = [self.interpreter] if self.interpreter else INTERPRETERS
        for found in filter(None, map(shutil.which, names)):
            return Path(found).absolute()
        raise InputError(
            f"{self.file}: needs {' or '.join(names)}, which is not on the PATH; install it, or "
            "give its place as the series' `interpreter`"
        )

    def signature(self) -> tuple[list[str], list[str]]:
        """The names of its outputs and of its inputs."""
        text = re.sub(r"(%|\.\.\.).*", "", Path(self.file).read_text("latin-1"))
        found = re.search(r"\bfunction\b([^=]*)=[^(]*\(([^)]*)", text)
        outputs, inputs = (re.findall(r"\w+|~", found[n]) if found else [] for n in (1, 2))
        return outputs, inputs

    def _start(self, folder: Path) -> None:
        is_octave, real = "octave" in self.program().name.lower(), Path(self.file).resolve()
        flags = ["--no-gui", "--no-history", "--quiet", "--eval"] if is_octave else ["-batch"]
        environment = {
            **os.environ,
            "DWPT_SERVER": str(SERVER.parent),
            "DWPT_EXCHANGE": str(folder),
            "DWPT_FOLDER": str(real.parent),
            "DWPT_FUNCTION": real.stem,
            "DWPT_OUTPUTS": " ".join(self.signature()[0]),
        }
        command, beside = [str(self.program()), *flags, COMMAND], real.parent
        depend_on(Path(self.file))
        _depend_on_folder(beside)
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
        started, began = False, time.time_ns()
        while not answer.exists():
            if not self.processes or self.processes[0].poll() is not None:
                if answer.exists():
                    break
                if started or (self.processes and not asked.exists()):
                    raise OSError(f"{self.program()} ended while it ran {self.file}")
                self._start(self.folder)  # for the first time, or after it had long been idle
                started = True
            time.sleep(0.002)
        reply = loadmat(self.folder / "designs.mat")
        answer.unlink()
        folders, root = (_text(reply[name]) for name in ("folders", "root"))
        for each in set(folders.split(os.pathsep)) - self.searched:
            # Octave's root is often /usr, which it shares.
            is_own = Path(each).is_relative_to(root) and re.search("octave|matlab", each.lower())
            if not (is_own or each in (".", str(self.folder), str(SERVER.parent))):
                _depend_on_folder(Path(self.file).resolve().parent / each, began)
            self.searched.add(each)
        return reply["designs"]

    def design(self, channels: Channels, system: System, options: dict[str, Any]) -> Proposal:
        others = {"system": _encoded(_struct(system)), "options": _encoded(options)}
        designs = self._ask({**vars(channels[:]), **others, "count": 1.0 + bool(options)})

        def solve(draw: int) -> OneDesign:
            F, w, rho, error = designs[draw]
            if error.size:
                raise SolverError(f"{self.file}: {_text(error)}")
            return checked_draw(channels[draw], (F, w, rho)) if F.size else None

        return draw_by_draw(solve, channels.draws, channels.antennas)
