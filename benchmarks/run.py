"""Run the whole benchmark, and print Markdown. The argument is the release to compare with."""

import contextlib
import os
import platform
import re
import sys
from importlib import metadata
from pathlib import Path

for pool in ("OMP", "OPENBLAS", "MKL", "RAYON"):
    os.environ[f"{pool}_NUM_THREADS"] = "1"
os.environ["DWPT_THREADS"] = "1"

import builds  # noqa: E402
import single_calls  # noqa: E402


def machine() -> str:
    processor = platform.processor()
    with contextlib.suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    versions = (
        f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "cvxpy", "clarabel")
    )
    return (
        f"Measured on {processor}, {os.cpu_count()} cores, {platform.system()}, with Python "
        f"{platform.python_version()}, {', '.join(versions)}."
    )


def main() -> None:
    # Builds go first: a child process starts with its parent's peak memory.
    with builds.unpacked(release := sys.argv[1]) as folder:
        whole_builds, calls = builds.report(release, folder), single_calls.report(folder)
    import models
    import solvers

    print(machine(), solvers.report(), models.report(), calls, whole_builds, sep="\n\n")


if __name__ == "__main__":
    main()
