"""Distinguish the user's own files from those of the system, Python and installed packages."""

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
# Environment variables with which a user can move a package's cache out of its hidden folder.
CACHE_VARIABLES = """
    MPLCONFIGDIR NUMBA_CACHE_DIR TORCH_EXTENSIONS_DIR TORCHINDUCTOR_CACHE_DIR TRITON_CACHE_DIR
    XDG_CACHE_HOME
"""
TORCH_CACHE = "torchinductor_"  # `torch.compile` keeps its cache in TMPDIR/torchinductor_USER


@functools.cache
def _installed_folders() -> tuple[Path, ...]:
    """The folders whose files are not the user's. A folder that holds the study is left out."""
    python = [
        Path(prefix, name)
        for prefix in (sys.prefix, sys.base_prefix)
        for name in ("bin", "lib", "share")
    ]
    system = [*map(Path, SYSTEM_FOLDERS.split()), *(each.resolve() for each in python)]
    caches = filter(None, map(os.environ.get, CACHE_VARIABLES.split()))
    system += [Path(each).resolve() for each in caches]
    outside = [folder for folder in system if not Path.cwd().is_relative_to(folder)]
    return PACKAGE, STDLIB, compile_cache().resolve(), *outside


def is_in_site_packages(path: Path) -> bool:
    """Whether a file lies where pip, conda or the system installs Python packages."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def is_installed(path: Path) -> bool:
    """Whether a file belongs to the system, Python, dwpt, a package, or a package's cache."""
    if is_in_site_packages(path) or path.match(".snakemake/scripts/*"):
        return True
    if any(name.startswith(TORCH_CACHE) for name in path.parts):
        return True
    real = path.resolve()
    return is_in_site_packages(real) or any(map(real.is_relative_to, _installed_folders()))
