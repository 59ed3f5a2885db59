"""The `dwpt run` command: check the command line for common mistakes, and then start Snakemake.

Snakemake itself would misread these mistakes, or answer them with a traceback.
"""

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

Run the workflow in the current folder. Give the targets first. All options are passed to Snakemake.

  dwpt run --cores 2                                 all nine figures, and the claims
  dwpt run figures/fig4.pdf --cores 2                one figure, with its PNG, SVG and tables
  dwpt run figures/fig4.pdf --config draws=100       with other parameters
  dwpt run figures/noise.pdf --configfile study.yaml your own figure (see dwpt init)
  dwpt run claims                                    the paper's claims, in figures/claims.md
  dwpt run figures/fig4.pdf --profile slurm          on a cluster

`snakemake --help` lists the options, such as --dry-run and --directory.
"""

TARGET = re.compile(
    r"[^=]*\.(pdf|png|svg|eps|csv|tex|md|h5)|claims|readings|methods|certify|check|accept|all"
)


def _values(arguments: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each word that is not an option, with the option before it ("" for the first targets)."""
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
    """Raise an InputError if Snakemake would misread the command line, or give a traceback."""
    refuse_repeats(list(arguments))
    for option, word in _values(arguments):
        if option in (*CONFIG, *CONFIG_FILE) and TARGET.fullmatch(word):
            raise InputError(
                f"{option} would take the target {word} as one of its values; give targets first"
            )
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
                f"{option}: unknown key {key!r}; Snakemake accepts only a simple name of at least "
                "two characters, such as antennas. Set other keys in the study file"
            )
        elif (key := option.lstrip("-").replace("-", "_")) in PARAMETERS:
            raise InputError(
                f"{option} is not an option of `dwpt run`; write --config {key}={word}"
            )
        elif not option and word.endswith((".yaml", ".yml")):
            raise InputError(f"{word} is not a target; write --configfile {word}")
        elif not option and re.fullmatch(r"[\w.-]+\.(pdf|png|svg|eps|csv|tex)|fig\d", word):
            target = word if "." in word else f"{word}.pdf"
            raise InputError(f"unknown target {word!r}; did you mean 'figures/{target}'?")


def run(arguments: Sequence[str]) -> NoReturn:
    """Replace this process with Snakemake. --profile may name a profile that comes with dwpt."""
    check(arguments)
    root, passed = WORKFLOW, list(arguments)
    for index, name in enumerate(passed[1:], start=1):
        shipped = root / "profiles" / name
        if passed[index - 1] == "--profile" and not Path(name).exists() and shipped.is_dir():
            passed[index] = str(shipped)
    snakefile = ["--snakefile", str(root / "Snakefile")]
    # With -P, a statistics.py in the study's folder cannot hide Python's own module.
    os.execv(sys.executable, [sys.executable, "-Pm", "snakemake", *snakefile, *passed])
