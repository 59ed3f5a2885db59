"""`dwpt run`: catch the slips that Snakemake would answer with a traceback, then become it."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NoReturn

from dwpt.cache.own_source import WORKFLOW
from dwpt.errors import InputError
from dwpt.pipeline.invocation import CONFIG, CONFIG_FILE, refuse_repeats
from dwpt.study.config.keys import PARAMETERS
from dwpt.study.config.yaml_files import read_yaml

HELP = """\
usage: dwpt run [TARGET ...] [SNAKEMAKE OPTION ...]

Run the workflow in the current folder. Give targets first; every option goes to Snakemake.

  dwpt run --cores 2                                 all nine figures, and the claims
  dwpt run figures/fig4.pdf --cores 2                one figure, with its PNG, SVG and tables
  dwpt run figures/fig4.pdf --config draws=100       with other parameters
  dwpt run figures/noise.pdf --configfile study.yaml a figure of your own (see dwpt init)
  dwpt run claims                                    the verdicts, in figures/claims.md
  dwpt run figures/fig4.pdf --profile slurm          on a cluster

`snakemake --help` lists the options, such as --dry-run and --directory.
"""

TARGET = re.compile(
    r"[^=]*\.(pdf|png|svg|eps|csv|tex|md|h5)|claims|readings|methods|certify|check|accept|all"
)


def _values(arguments: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each word that is no option, with the option that it follows ("" for the first targets)."""
    option = ""
    for word in arguments:
        if not word.startswith("-"):
            yield option, word
            continue
        option, joined, value = word.partition("=")
        if joined:
            yield option, value
            option = ""


def check(arguments: Sequence[str]) -> None:
    """Refuse a command line that Snakemake would misread, or answer with a traceback."""
    refuse_repeats(list(arguments))
    for option, word in _values(arguments):
        if option in (*CONFIG, *CONFIG_FILE) and TARGET.fullmatch(word):
            raise InputError(f"{option} would swallow the target {word}; give targets first")
        if option in CONFIG_FILE:
            read_yaml(Path(word))
            if b"\0" in Path(word).read_bytes():
                raise InputError(
                    f"{word}: is in UTF-16, which Snakemake cannot read; save it as UTF-8"
                )
        elif option in CONFIG and "=" not in word:
            raise InputError(
                f"{option} takes KEY=VALUE with no spaces, not {word!r}; a file needs --configfile"
            )
        elif option in CONFIG and not re.fullmatch(r"[A-Za-z_][\w-]*\w", key := word.split("=")[0]):
            raise InputError(
                f"{option}: unknown key {key!r}; Snakemake takes only a plain name of two letters "
                "or more, such as antennas, so set any other in the study's file"
            )
        elif (key := option.lstrip("-").replace("-", "_")) in PARAMETERS:
            raise InputError(f"{option} is no option of run; write --config {key}={word}")
        elif not option and word.endswith((".yaml", ".yml")):
            raise InputError(f"{word} is no target; write --configfile {word}")
        elif not option and re.fullmatch(r"[\w.-]+\.(pdf|png|svg|eps|csv|tex)|fig\d", word):
            target = word if "." in word else f"{word}.pdf"
            raise InputError(f"unknown target {word!r}; did you mean 'figures/{target}'?")


def run(arguments: Sequence[str]) -> NoReturn:
    """Become Snakemake. A bare --profile name may be one of the shipped profiles."""
    check(arguments)
    root, passed = WORKFLOW, list(arguments)
    for index, name in enumerate(passed[1:], start=1):
        shipped = root / "profiles" / name
        if passed[index - 1] == "--profile" and not Path(name).exists() and shipped.is_dir():
            passed[index] = str(shipped)
    snakefile = ["--snakefile", str(root / "Snakefile")]
    # With -P, a statistics.py in the study's folder cannot stand in for Python's.
    os.execv(sys.executable, [sys.executable, "-Pm", "snakemake", *snakefile, *passed])
