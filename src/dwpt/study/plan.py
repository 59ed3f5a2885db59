"""What the workflow hands to its jobs, as JSON. A plan's key is a hash of all that it decides."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from dwpt.errors import InputError
from dwpt.schemes.registry import SCHEMES
from dwpt.sources import digest, package_digest


def fingerprint(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Plan:
    """A dataclass of plain values, stored as a file."""

    def text(self) -> str:
        return json.dumps(vars(self), indent=1, sort_keys=True) + "\n"

    @property
    def key(self) -> str:
        return fingerprint(vars(self))

    @classmethod
    def read(cls, path: Path, key: str | None = None) -> Self:
        plan = cls(**json.loads(path.read_text(encoding="utf-8")))
        if key not in (None, plan.key):
            raise InputError(f"{path}: another run changed the config meanwhile; run again")
        return plan


@dataclass(frozen=True)
class Task(Plan):
    """One series, for any range of draws. It holds no label and no style.

    Each point has `system` (the arguments of `System`), and either `propagation` (those of
    `Propagation`) or `channels` (the path of a stored copy, named by its content).
    """

    scheme: str  # a built-in scheme, or the name of a user's function
    scheme_file: str | None  # relative, so that the study can move
    options: dict[str, Any]
    points: list[dict[str, Any]]
    region_step: float | None  # if set, the one point is swept from R_p = 0 to its limit
    code: str

    @property
    def key(self) -> str:
        kind = "user" if self.scheme_file else self.scheme
        return f"{kind}-{fingerprint(vars(self))}"


def solver_code(scheme: str, scheme_file: str | None) -> str:
    """A hash of the source that solving runs. A user's scheme may call any of ours."""
    modules = [each.module for name, each in SCHEMES.items() if scheme_file or name == scheme]
    digests = [package_digest(module) for module in ("dwpt.study.solving", *modules)]
    if scheme_file:
        file = Path(scheme_file).resolve()
        digests.append(digest(file, file.parent, file.parent))
    return fingerprint(digests)


@dataclass(frozen=True)
class Data(Plan):
    """A figure's results: for each series, its `task` key and its number of `draws`."""

    name: str
    kind: str
    x_parameter: str
    x_values: list[float]
    series: list[dict[str, Any]]
    code: str


@dataclass(frozen=True)
class Look(Plan):
    """How results are shown: for each series, its `label` and `style`."""

    data: str  # the key of the `Data`
    caption: str
    x_label: str
    x_scale: str
    y: str
    y_label: str
    y_scale: str
    compare_to: str | None
    series: list[dict[str, Any]]
    code: str


@dataclass(frozen=True)
class Diagram(Plan):
    """A drawing, with the position (x, y) of each node in metres."""

    diagram: str
    caption: str
    positions: dict[str, list[float]]
    code: str
