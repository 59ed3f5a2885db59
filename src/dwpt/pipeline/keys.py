"""Keys: hashes of all that decides an output, and the stamps that record them."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dwpt.files.atomic import write
from dwpt.schemes.registry import SCHEMES
from dwpt.schemes.solver import Solver
from dwpt.sources import PACKAGE, file_digest, fingerprint, package_digest
from dwpt.study.plan import Task


def task_key(task: Task) -> str:
    """It covers the source that solving runs. A user's scheme may call any of ours."""
    ours = [task.solver.module] if task.solver.module else [s.module for s in SCHEMES.values()]
    code = package_digest("dwpt.study.solving", *ours)
    return fingerprint([dataclasses.asdict(task), code])[:12]


def drawing_code(*modules: str) -> str:
    return package_digest(*modules) + file_digest(PACKAGE / "plots/dwpt.mplstyle")


def tasks_text(tasks: Mapping[str, Task]) -> str:
    return json.dumps({key: dataclasses.asdict(task) for key, task in tasks.items()})


def read_tasks(plan: Path) -> dict[str, Task]:
    plain: dict[str, Any] = json.loads(plan.read_bytes())
    return {key: Task(**t | {"solver": Solver(**t["solver"])}) for key, t in plain.items()}


def write_stamp(stamp: Path, key: str, outputs: Sequence[Path]) -> None:
    """Pictures and tables cannot hold a key. A stamp does so for them, with their hashes."""
    write(stamp, json.dumps({"key": key, "files": {str(f): file_digest(f) for f in outputs}}))


def stamp_holds(stamp: Path, key: str) -> bool:
    """Whether the stamp's files were built from this key, and are as they were then."""
    try:
        recorded = json.loads(stamp.read_bytes())
    except (FileNotFoundError, ValueError):
        return False
    files = recorded["files"].items()
    return recorded["key"] == key and all(file_digest(Path(f)) == was for f, was in files)
