"""The `dwpt` command: run the workflow anywhere, start a study, prune, or solve a channel file."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dwpt.cli import run
from dwpt.cli.prune_command import prune
from dwpt.cli.solve_command import FLAGS, solve
from dwpt.errors import InputError, unknown
from dwpt.io.channel_files import ANTENNAS_FIRST, DRAWS_FIRST
from dwpt.model.system import System
from dwpt.schemes.registry import SCHEMES
from dwpt.version import __version__


def init(arguments: argparse.Namespace) -> None:
    path = arguments.file
    template = Path(__file__).with_name("study_template.yaml").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template)
    except FileExistsError:
        raise InputError(f"{path} exists, and was left as it is; give another name") from None
    print(f"Wrote {path}. Edit it, then run:\n  dwpt run figures/noise.pdf --configfile {path}")


def parser() -> argparse.ArgumentParser:
    main = argparse.ArgumentParser(
        prog="dwpt", description="Destination-aided wireless power transfer: figures and baselines."
    )
    main.add_argument("--version", action="version", version=f"dwpt {__version__}")
    commands = main.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("run", help="build figures here; options go to Snakemake")

    starting = commands.add_parser("init", help="write a commented study to start from")
    starting.add_argument(
        "file", nargs="?", type=Path, default=Path("study.yaml"), help="study.yaml"
    )
    starting.set_defaults(action=init)

    pruning = commands.add_parser("prune", help="delete blocks whose code or files have changed")
    pruning.add_argument(
        "folder", nargs="?", type=Path, default=Path(), help="the folder that holds results/"
    )
    pruning.add_argument("-n", "--dry-run", action="store_true", help="only say what would go")
    pruning.set_defaults(action=prune)

    solving = commands.add_parser(
        "solve",
        help="solve a channel file, and save F, w and rho",
        description="Solve each draw of a channel file, print a summary (± is a 95% interval), and "
        "save the designs.",
        usage="dwpt solve FILE [-o OUTPUT] [--scheme SCHEME] [--PARAMETER VALUE ...]",
        allow_abbrev=False,
    )
    option = solving.add_argument
    option("file", type=Path, metavar="FILE", help="g, h_p and h_s, as .mat, .npz, .h5 or .csv")
    option("-o", "--output", type=Path, help="a .mat, .npz or .h5 file (FILE_designs.npz)")
    option("--force", action="store_true", help="replace the output even if dwpt did not write it")
    option("--scheme", default="optimal", help=f"{', '.join(SCHEMES)}, FILE.py:FUNCTION or FILE.m")
    option("--batch", action="store_true", help="your function takes all draws at once")
    option(
        "--fit-powers",
        "--fit_powers",
        action="store_true",
        help="scale your F and w to their best powers",
    )
    option("--interpreter", help="for FILE.m: matlab, octave, or a path to one")
    option("--axes", "--channel-axes", "--channel_axes", help=f"{DRAWS_FIRST} or {ANTENNAS_FIRST}")
    group = solving.add_argument_group("parameters", "As in a config, with - or _ between words.")
    for key, parameter in FLAGS.items():
        default = "" if (value := getattr(System, key, None)) is None else f" ({value})"
        group.add_argument(
            f"--{key.replace('_', '-')}", metavar="X", help=parameter.meaning + default
        )
        if "_" in key:
            group.add_argument(f"--{key}", help=argparse.SUPPRESS)
    solving.set_defaults(action=solve)
    return main


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"dwpt: warning: {message}", file=sys.stderr)


def _parsed(words: list[str]) -> argparse.Namespace:
    # argparse takes -1e1 for an option, unless it is joined to its own.
    for index in reversed(range(1, len(words))):
        if re.match(r"-\.?\d", words[index]) and re.fullmatch(r"--[\w-]+", words[index - 1]):
            words[index - 1] += f"={words.pop(index)}"
    arguments, extra = parser().parse_known_args(words or ["--help"])
    if extra:
        word = extra[0]
        if not word.startswith("-"):
            hint = "; an output goes after -o" if arguments.action is solve else ""
            raise InputError(f"{word!r} is one argument too many{hint}")
        flags = [f"--{key.replace('_', '-')}" for key in (*FLAGS, "scheme", "output", "axes")]
        raise InputError(unknown("argument", word.partition("=")[0], flags))
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):  # a Windows console may have no Greek letters
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        if words[:1] == ["run"]:
            if not {"-h", "--help"} & set(words):
                run.run(words[1:])
            print(run.HELP, end="")
            return 0
        arguments = _parsed(words)
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            arguments.action(arguments)
    except (InputError, OSError) as error:
        print(f"dwpt: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
