"""A user's MATLAB or Octave function, in one process that lasts as long as its scheme is in use.

The other side is dwpt_serve.m, and they pass MAT files through a temporary folder. Paths travel in
the environment, so no name of the user's is ever part of a command.
"""

import functools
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

from dwpt.cache.own_source import SERVER
from dwpt.errors import InputError, UnlistedError
from dwpt.model.channels import Array, Channels, seeds_of
from dwpt.model.own_model import refusals_stop, refuse_unlisted
from dwpt.model.proposal import Proposal, SolverError
from dwpt.model.system import System
from dwpt.user_code.dependencies.guard import line_to_add
from dwpt.user_code.dependencies.installed import is_installed
from dwpt.user_code.dependencies.sources import Sources
from dwpt.user_code.history import CallHistory
from dwpt.user_code.matlab_values import (
    NAME,
    decoded,
    encoded,
    reported_numbers,
    struct_fields,
    system_fields,
)
from dwpt.user_code.returned_designs import Returned, draw_by_draw

COMMAND = "addpath(getenv('DWPT_SERVER')); dwpt_serve"
INTERPRETERS = ("matlab", "octave-cli", "octave")


def _stop(processes: list[subprocess.Popen[bytes]], folder: Path) -> None:
    """End the interpreter, and remove the folder of the exchange."""
    for process in processes:
        process.kill()
        process.wait()
    shutil.rmtree(folder, ignore_errors=True)


@dataclass
class MatlabFile:
    """`[F, w, rho] = NAME(g, h_p, h_s, system)`, with any options as a fifth argument.

    One struct of variables can stand for those three outputs. A further output is a struct of
    numbers to report. It has `sources` where its results are
    stored, which is in the workflow.
    """

    file: str
    interpreter: str | None
    sources: Sources | None = None
    processes: list[subprocess.Popen[bytes]] = field(default_factory=list)  # none, or the one
    exchange: Path | None = None  # the folder through which requests and answers pass

    @functools.cached_property
    def history(self) -> CallHistory:
        """What is remembered between its calls in this process."""
        return CallHistory()

    @property
    def identity(self) -> list[object]:
        """Plain values that tell it from any other function. Its source is not among them."""
        return [self.file, self.interpreter]

    def check(self, options: dict[str, Any]) -> None:
        """Raise if it cannot be run, without running it."""
        if not Path(self.file).is_file():
            raise InputError(f"{self.file}: no such file")
        if not re.fullmatch(NAME, Path(self.file).resolve().stem):
            raise InputError(f"{self.file}: a function's name has only letters, digits and _")
        encoded(options)
        self.program()

    def program(self) -> Path:
        """The interpreter: the one that was named, or else MATLAB, or else Octave."""
        names = [self.interpreter] if self.interpreter else INTERPRETERS
        for found in filter(None, map(shutil.which, names)):
            return Path(found).absolute()
        raise InputError(
            f"{self.file}: needs {' or '.join(names)}, which is not on the PATH; install it, or "
            "give its place as the series' `interpreter`"
        )

    def _code(self) -> str:
        """Its text without comments."""
        return re.sub(r"(%|\.\.\.).*", "", Path(self.file).read_text("latin-1"))

    def signature(self) -> tuple[list[str], list[str]]:
        """The names of its outputs and of its inputs."""
        found = re.search(r"\bfunction\b([^=]*)=[^(]*\(([^)]*)", self._code())
        outputs, inputs = (re.findall(r"\w+|~", found[n]) if found else [] for n in (1, 2))
        return outputs, inputs

    def plainly_lacks(self, option: str) -> bool:
        """Whether the function takes no options at all. Which it reads, we cannot tell."""
        _, inputs = self.signature()
        return len(inputs) <= 4 and "varargin" not in inputs

    def _refuse_unlisted_folders(self, added: str) -> None:
        """Raise if the function has added a folder to its path that its sources do not cover."""
        if self.sources is None:
            return
        own = Path(self.file).resolve().parent
        listed = {Path(pattern).resolve() for pattern in self.sources.patterns}
        with_listed_code = {
            Path(path).resolve().parent for path in self.sources.listed if path.endswith(".m")
        }
        for name in filter(None, added.split(os.pathsep)):
            folder = (own / name).resolve()
            steps = Path(os.path.relpath(folder, own)).parts
            is_hidden = any(step.startswith(".") for step in steps if step != "..")
            if folder.is_relative_to(own) or is_installed(folder) or is_hidden:
                continue
            if folder not in with_listed_code and listed.isdisjoint([folder, *folder.parents]):
                name = os.path.relpath(folder)
                raise UnlistedError(
                    f"{Path(self.file).name} adds {name} to its path, which `files` does not list; "
                    f"give its series {line_to_add(self.sources, [name])}"
                )

    def _start(self, folder: Path) -> None:
        """Start the interpreter, which then waits for requests in this folder."""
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
        self.processes[:] = [
            subprocess.Popen(command, cwd=beside, env=environment, stdin=subprocess.DEVNULL)
        ]

    def _ask(self, request: dict[str, Any]) -> Array:
        """Pass a request to the interpreter, and wait for its row of answers for each draw."""
        from scipy.io import loadmat, savemat

        if self.exchange is None:
            # It is hidden, so that its .m files never count as the user's, wherever TMPDIR is.
            self.exchange = Path(tempfile.mkdtemp(prefix=".dwpt"))
            weakref.finalize(self, _stop, self.processes, self.exchange)
        asked, answer = self.exchange / "request.mat", self.exchange / "answered"
        savemat(partial := self.exchange / "partial.mat", request, long_field_names=True)
        partial.replace(asked)
        started = False
        while not answer.exists():
            if not self.processes or self.processes[0].poll() is not None:
                if answer.exists():
                    break
                if started or (self.processes and not asked.exists()):
                    raise OSError(f"{self.program()} ended while it ran {self.file}")
                self._start(self.exchange)  # for the first time, or after it had long been idle
                started = True
            time.sleep(0.002)
        reply = loadmat(self.exchange / "designs.mat")
        answer.unlink()
        self._refuse_unlisted_folders(decoded(reply["added"]))
        return reply["designs"]

    def _refuse_unlisted(self, error: str, channels: Channels) -> None:
        """Stop the work if MATLAB's error says that it lacks a field which `uses` does not list."""
        missing = re.search(r"""(?:field|member)(?: name)? ['"](\w+)""", error)
        if missing and missing[1] in channels.own_links.hidden:
            with refusals_stop(self.file):
                refuse_unlisted(missing[1])

    def _refuse_tests_for_unlisted(self, channels: Channels) -> None:
        """Stop the work if the file asks whether `system` has a field that `uses` does not list."""
        _, inputs = self.signature()
        for system in inputs[3:4]:
            test = rf"""isfield\s*\(\s*{re.escape(system)}\s*,\s*['"](\w+)"""
            for name in channels.own_links.hidden.intersection(re.findall(test, self._code())):
                with refusals_stop(self.file):
                    refuse_unlisted(name)

    def design(
        self,
        channels: Channels,
        system: System,
        options: dict[str, Any],
        any_variables: bool,
    ) -> Proposal:
        """Have the interpreter call the function on each draw. An error fails that draw."""
        batch, seeds = channels[:], seeds_of(channels)
        self._refuse_tests_for_unlisted(batch)
        links = {name: x[:, None] if x.ndim == 1 else x for name, x in batch.own_links.items()}
        answers = self._ask(
            {
                **vars(batch),
                "system": encoded(system_fields(system)),
                "options": encoded(options),
                "has_options": bool(options),
                "link_names": encoded(" ".join(links)),
                "links": np.fromiter(links.values(), object, len(links)),
                "seeds": np.empty(0) if seeds is None else seeds.astype(float),
            }
        )
        seconds = np.full(batch.draws, np.nan)

        def solve(draw: int, _: Channels) -> Returned:
            design, report, time_taken, error = answers[draw]
            if error.size:
                self._refuse_unlisted(decoded(error), batch)
                raise SolverError(f"{self.file}: {decoded(error)}")
            seconds[draw] = time_taken.item()
            return struct_fields(design) if design.size else None, reported_numbers(report)

        return draw_by_draw(solve, batch, any_variables)._replace(seconds=seconds)
