"""The `dwpt` command: parse its arguments, and start one of `run`, `init`, `prune` and `solve`."""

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
    """`dwpt init`: write a commented study file, unless the file exists."""
    path = arguments.file
    template = Path(__file__).with_name("study_template.yaml").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template)
    except FileExistsError:
        raise InputError(f"{path} exists, and was not changed; give another name") from None
    print(f"Wrote {path}. Edit it, then run:\n  dwpt run figures/noise.pdf --configfile {path}")


def parser() -> argparse.ArgumentParser:
    """The parser of all commands and their options, with their help texts."""
    main = argparse.ArgumentParser(
        prog="dwpt",
        description="Simulate destination-aided wireless power transfer. Reproduce the paper's "
        "figures, and compare your own schemes with the built-in ones.",
    )
    main.add_argument("--version", action="version", version=f"dwpt {__version__}")
    commands = main.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("run", help="build figures in the current folder, with Snakemake")

    starting = commands.add_parser("init", help="write an example study file for you to edit")
    starting.add_argument(
        "file",
        nargs="?",
        type=Path,
        default=Path("study.yaml"),
        help="the file to write (default: study.yaml)",
    )
    starting.set_defaults(action=init)

    pruning = commands.add_parser(
        "prune", help="delete stored results whose code or input files have since changed"
    )
    pruning.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path(),
        help="the folder that contains results/ (default: the current folder)",
    )
    pruning.add_argument(
        "-n",
        "--dry-run",
        action="store_true",
        help="list what would be deleted, but delete nothing",
    )
    pruning.set_defaults(action=prune)

    solving = commands.add_parser(
        "solve",
        help="compute and save a design (F, w, rho) for each draw in a channel file",
        description="Compute a design for each draw in a channel file, save the designs, and "
        "print a summary. In the summary, ± gives a 95% confidence interval.",
        usage="dwpt solve FILE [-o OUTPUT] [--scheme SCHEME] [--PARAMETER VALUE ...]",
        allow_abbrev=False,
    )
    option = solving.add_argument
    option(
        "file",
        type=Path,
        metavar="FILE",
        help="a .mat, .npz, .h5 or .csv file with the channels g, h_p and h_s",
    )
    option(
        "-o",
        "--output",
        type=Path,
        help="the .mat, .npz or .h5 file to write (default: FILE_designs.npz)",
    )
    option("--force", action="store_true", help="replace the output even if dwpt did not write it")
    option(
        "--scheme",
        default="optimal",
        help=f"a built-in scheme ({', '.join(SCHEMES)}), or a custom scheme as FILE.py:FUNCTION "
        "or FILE.m (default: optimal)",
    )
    option("--batch", action="store_true", help="call your Python function with many draws at once")
    option(
        "--fit-powers",
        "--fit_powers",
        action="store_true",
        help="keep the directions of your F and w, and scale them to the best powers",
    )
    option(
        "--interpreter", help="the program that runs FILE.m: matlab, octave, or the path to either"
    )
    option(
        "--axes",
        "--channel-axes",
        "--channel_axes",
        help=f"the order of the axes in FILE: {DRAWS_FIRST} (default) or {ANTENNAS_FIRST}",
    )
    group = solving.add_argument_group(
        "parameters", "These have the same names as in a study file. Write - or _ between words."
    )
    for key, parameter in FLAGS.items():
        default = "" if (value := getattr(System, key, None)) is None else f" (default: {value})"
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
    # argparse mistakes a value such as -1e1 for an option, unless = joins it to its option.
    """Parse the command line. For an unknown argument, the error suggests a known one."""
    for index in reversed(range(1, len(words))):
        if re.match(r"-\.?\d", words[index]) and re.fullmatch(r"--[\w-]+", words[index - 1]):
            words[index - 1] += f"={words.pop(index)}"
    arguments, extra = parser().parse_known_args(words or ["--help"])
    if extra:
        word = extra[0]
        if not word.startswith("-"):
            hint = "; put -o before the output file" if arguments.action is solve else ""
            raise InputError(f"{word!r} is one argument too many{hint}")
        flags = [f"--{key.replace('_', '-')}" for key in (*FLAGS, "scheme", "output", "axes")]
        raise InputError(unknown("argument", word.partition("=")[0], flags))
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status. Bad input gives the status 2."""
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
