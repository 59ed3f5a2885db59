"""The installed packages that a user's code has imported, beyond those that dwpt needs itself."""

import functools
import re
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from dwpt.cache.hashes import fingerprint

STDLIB = Path(sysconfig.get_path("stdlib")).resolve()
# Our own dependencies. Stored results outlive an upgrade of these, and of what these need.
OURS = "beautifulsoup4 clarabel cvxpy filelock h5py matplotlib numba numpy platformdirs pydantic"
OURS += " pyyaml scipy snakemake tqdm dwpt"


def is_in_site_packages(path: Path) -> bool:
    """Whether a file lies where pip, conda or the system installs Python packages."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


@functools.cache
def _our_dependencies() -> set[str]:
    """The names of the distributions that we depend on, directly or through others."""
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


def origins(modules: Iterable[str]) -> tuple[set[str], set[Path]]:
    """Where these loaded modules come from, of those that are installed and are not ours.

    Returns the names of the distributions, and the files of modules that no RECORD covers.
    """
    files: dict[str, Path] = {}
    for name in modules:
        file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
        is_ours = name.partition(".")[0] in OURS.split()
        if isinstance(file, str) and not is_ours and is_in_site_packages(Path(file)):
            files[name] = Path(file)
    if not files:
        return set(), set()

    from importlib import metadata

    providers = metadata.packages_distributions()
    has_record = functools.cache(distribution_digest)
    distributions, unrecorded = set(), set()
    for name, file in files.items():
        # A module may be loaded under an alias, so its folder says whose it is.
        site = max(n for n, part in enumerate(file.parts) if part.endswith("-packages"))
        top = file.parts[site + 1].partition(".")[0]
        owners = {_normalised(each) for each in providers.get(top, [name])}
        for owner in owners - _our_dependencies():
            if has_record(owner):
                distributions.add(owner)
            else:
                unrecorded.add(file)
    return distributions, unrecorded
