"""Tell the files of the system, of Python and of installed packages from the user's own."""

import functools
import os
import sys
import sysconfig
from pathlib import Path

from dwpt.cache.own_source import PACKAGE, compile_cache

STDLIB = Path(sysconfig.get_path("stdlib")).resolve()
SYSTEM_FOLDERS = """
    /proc /sys /etc /lib /lib64 /bin /usr/lib /usr/lib64 /usr/bin /usr/share /usr/local/lib /System
"""


@functools.cache
def _installed_folders() -> tuple[Path, ...]:
    """The folders whose files are not the user's. One that holds the study is no such folder."""
    python = [
        Path(prefix, name)
        for prefix in (sys.prefix, sys.base_prefix)
        for name in ("bin", "lib", "share")
    ]
    system = [*map(Path, SYSTEM_FOLDERS.split()), *(each.resolve() for each in python)]
    # A user may move the caches of numba and matplotlib out of their hidden folders.
    caches = filter(None, map(os.environ.get, ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")))
    system += [Path(each).resolve() for each in caches]
    outside = [folder for folder in system if not Path.cwd().is_relative_to(folder)]
    return PACKAGE, STDLIB, compile_cache().resolve(), *outside


def is_in_site_packages(path: Path) -> bool:
    """Whether a file lies where pip, conda or the system installs Python packages."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def is_installed(path: Path) -> bool:
    """Whether a file belongs to the system, Python, a package or us, and not to the user."""
    if is_in_site_packages(path) or path.match(".snakemake/scripts/*"):
        return True
    real = path.resolve()
    return is_in_site_packages(real) or any(map(real.is_relative_to, _installed_folders()))
