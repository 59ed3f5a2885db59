"""The files that a user's code may have read without our seeing it.

Python tells us of each file that it opens. MATLAB, h5py and child processes do not, and they are
how trained weights are loaded. So every data file near the code counts as read.
"""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from dwpt.errors import InputError
from dwpt.io.hdf5 import open_hdf5

MAX_FILES = 20_000
MAX_BYTES = 20 * 10**9
GLANCE_BYTES = 8192

DOCUMENTS = """
    .aux .bbl .bcf .bib .blg .bst .cff .cls .doc .docx .dvi .fdb_latexmk .fls .htm .html .lof .lot
    .lyx .md .nav .odp .odt .pdf .ppt .pptx .ps .rst .rtf .run.xml .snm .sty .synctex.gz .tex .toc
    .bmp .drawio .emf .eps .fig .gif .jpeg .jpg .mplstyle .png .svg .tif .tiff
"""
PAPERWORK = (*DOCUMENTS.split(), ".log", ".err", ".bak", ".asv", "~")  # with logs and backups
MADE_BY_LATEX = (".out", ".idx", ".ind", ".ilg", ".spl", ".brf", ".vrb", ".xdv")  # beside a .tex
SOURCE = (".py", ".pyc", ".pyi", ".ipynb", ".m", ".mlx", ".smk")  # it counts when it is used

ENVIRONMENTS = {"__pycache__", "site-packages", "dist-packages", "node_modules"}
# The folders that a build writes, beside its results/NAME.h5.
WORKING = "blocks certificates channels failed measures pages stamps written"
BUILT = {"figures", *(f"results/{name}" for name in WORKING.split())}


def is_hidden(name: str) -> bool:
    """Whether a file or folder is hidden, or is the lock that an editor keeps on an open file."""
    return name.startswith((".", "~$", "#"))


def is_paperwork(file: Path) -> bool:
    """Whether a file is a document, a picture, a log or a backup, by its name."""
    if file.suffix in MADE_BY_LATEX and file.with_suffix(".tex").exists():
        return True
    return file.name.lower().endswith(PAPERWORK) or file.match("slurm-*.out")


def _is_environment(folder: Path) -> bool:
    markers = (folder / "pyvenv.cfg", folder / "conda-meta")
    return folder.name in ENVIRONMENTS or any(map(os.path.exists, markers))


def _is_built(folder: Path) -> bool:
    """Whether a folder is one that a build of ours writes."""
    if f"{folder.parent.name}/{folder.name}" in BUILT:
        return True
    if folder.name not in BUILT:
        return False
    return any((folder.parent / "results" / name).is_dir() for name in ("blocks", "stamps"))


def files_below(top: Path) -> Iterator[Path]:
    """The user's files in and below a folder: none that is hidden, installed, or built by us."""
    visited = set()
    for place, folders, names in os.walk(top, followlinks=True):
        here, real = Path(place), os.path.realpath(place)
        if real in visited:  # a link leads back to it
            folders.clear()
            continue
        visited.add(real)
        folders[:] = [
            name
            for name in sorted(folders)
            if not (is_hidden(name) or _is_environment(here / name) or _is_built(here / name))
        ]
        yield from (here / name for name in names if not is_hidden(name))


def _is_results(file: Path) -> bool:
    """Whether a file is the results of a figure, or our lock beside them."""
    if "results" not in file.parts or not (file.suffix == ".h5" or file.name == "lock"):
        return False
    try:
        with open_hdf5(file) as stored:
            return "format_version" in stored.attrs and "series" in stored
    except OSError:
        return True  # the lock, or results that are damaged


def _is_study(file: Path) -> bool:
    """Whether a file is a study in YAML, whose keys already decide what is out of date."""
    if file.suffix not in (".yaml", ".yml"):
        return False
    with contextlib.suppress(OSError), file.open("rb") as stream:
        return bool(re.search(rb"(?m)^\W*(paper_)?figures\W*:", stream.read(2**20)))
    return False


def _is_output_of_a_build(file: Path) -> bool:
    """Whether a file holds what a build printed, as after `dwpt run 2>&1 | tee out.txt`."""
    with contextlib.suppress(OSError), file.open("rb") as stream:
        start = stream.read(GLANCE_BYTES)
        stream.seek(max(file.stat().st_size - GLANCE_BYTES, 0))
        return b"Building DAG of jobs..." in start + stream.read()
    return False


def is_data(file: Path) -> bool:
    """Whether a user's file could hold numbers that their code reads."""
    if is_paperwork(file) or file.suffix in SOURCE or file.name == "Snakefile":
        return False
    if not os.path.isfile(file):  # noqa: PTH113 - unlike Path.is_file, it never raises
        return False
    return not (_is_results(file) or _is_study(file) or _is_output_of_a_build(file))


def data_files(folders: Iterable[Path]) -> list[Path]:
    """The data files in and below some folders. Raises if there are too many to keep track of."""
    folders = set(folders)
    found, size = [], 0
    for folder in sorted(folders):
        if folders.intersection(folder.parents):
            continue
        for file in files_below(folder):
            if is_data(file):
                found.append(file)
                size += file.stat().st_size
            if len(found) > MAX_FILES or size > MAX_BYTES:
                raise InputError(
                    f"{folder} has over {MAX_FILES:,} data files or {MAX_BYTES // 10**9} GB, too "
                    "much to watch for changes; list what your code reads under `files:` of its "
                    "series or measure, or write `files: []`"
                )
    return found
