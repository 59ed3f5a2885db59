"""Hash the installed packages that a user's code imports, so that an upgrade solves it again.

The packages that dwpt itself depends on are left out.
"""

import functools
import re
from collections.abc import Mapping

from dwpt.cache.hashes import fingerprint

# dwpt's own dependencies. Stored results are kept when these, or their dependencies, are upgraded.
OURS = "beautifulsoup4 clarabel cvxpy filelock h5py matplotlib numba numpy platformdirs pydantic"
OURS += " pyyaml scipy snakemake tqdm dwpt"


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


@functools.cache
def _our_dependencies() -> set[str]:
    """The names of the distributions that dwpt depends on, directly or through others."""
    from importlib import metadata

    found: set[str] = set()
    waiting = OURS.split()
    while waiting:
        name = _normalised(waiting.pop())
        if name not in found:
            found.add(name)
            for distribution in metadata.distributions(name=name):
                needed = (each for each in distribution.requires or () if "extra" not in each)
                waiting += [re.split(r"[^\w.-]", each)[0] for each in needed]
    return found


def distribution_digest(name: str) -> str:
    """The hash of a distribution's RECORD, which lists its files' hashes, or "" if it has none."""
    from importlib import metadata

    try:
        record = metadata.distribution(name).read_text("RECORD")
    except metadata.PackageNotFoundError:
        return ""
    return fingerprint(record) if record else ""


@functools.cache
def _providers() -> Mapping[str, list[str]]:
    from importlib import metadata

    return metadata.packages_distributions()


def distributions_of(module: str) -> dict[str, str] | None:
    """The hash of each distribution that provides a top-level module, by the distribution's name.

    dwpt's dependencies are left out. Returns None if no distribution lists the module's files.
    """
    if module in OURS.split():
        return {}
    names = {_normalised(each) for each in _providers().get(module, [module])}
    digests = {name: distribution_digest(name) for name in names - _our_dependencies()}
    return digests if all(digests.values()) else None
