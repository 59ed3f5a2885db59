"""The `dwpt` command: run the workflow anywhere, start a study, or solve a channel file."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dwpt import launch
from dwpt.errors import InputError, unknown
from dwpt.files.channels import ANTENNAS_FIRST, DRAWS_FIRST, load_channels
from dwpt.files.designs import check_output, save_designs
from dwpt.model.channels import Array, Channels, chunks
from dwpt.model.system import System
from dwpt.schemes.registry import SCHEMES
from dwpt.schemes.scoring import FAILED, OK, STATUSES, Designer, designer, score
from dwpt.sources import PACKAGE
from dwpt.study import keys
from dwpt.study.statistics import Moments, mean_interval
from dwpt.version import __version__

FLAGS = {**keys.SYSTEM, **{key: keys.SHORTHANDS[key] for key in ("p_dest_dbm", "eps")}}


def init(arguments: argparse.Namespace) -> None:
    path = arguments.file
    template = (PACKAGE / "study_template.yaml").read_text(encoding="utf-8")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template)
    except FileExistsError:
        raise InputError(f"{path} exists, and was left as it is; give another name") from None
    print(f"Wrote {path}. Edit it, then run:\n  dwpt run figures/noise.pdf --configfile {path}")


def _solved(design: Designer, channels: Channels, system: System, slow: bool) -> dict[str, Array]:
    """Scores and full designs for all draws, in pieces that move a progress bar."""
    from tqdm import tqdm

    size = 1 if slow else min(256, next(chunks(0, channels.draws, channels.antennas, True)).stop)
    pieces = []
    with tqdm(total=channels.draws, unit="draw", delay=1, leave=False) as bar:
        for first in range(0, channels.draws, size):
            piece = channels[first : first + size]
            proposal = design(piece, system)
            F, w = proposal.design.full_matrix(), proposal.design.expand(proposal.design.b)
            pieces.append({"F": F, "w": w, **score(piece, system, proposal)})
            bar.update(piece.draws)
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def _summary(solved: dict[str, Array]) -> str:
    status = solved["status"]
    counts = ", ".join(f"{(status == code).sum():,} {name}" for code, name in enumerate(STATUSES))
    lines = [f"status          {counts}"]
    for name, values, unit in (
        ("SU rate", solved["su_rate"], "bit/s/Hz, outage as 0"),
        ("SU rate, served", solved["su_rate"][status == OK], "bit/s/Hz"),
        ("PU rate", solved["pu_rate"], "bit/s/Hz"),
        ("rho", solved["rho"], ""),
    ):
        mean, _, high = mean_interval(Moments.of([values]))
        spread = f" ± {high - mean:.2g}" if high - mean > 1e-4 * mean else ""
        lines.append(f"{name:<16}{mean:.5g}{spread} {unit}".rstrip())
    return "\n".join(lines)


def solve(arguments: argparse.Namespace) -> None:
    given = {key: value for key in FLAGS if (value := getattr(arguments, key)) is not None}
    values = keys.expanded({key: FLAGS[key].checked(key, value) for key, value in given.items()})
    system = System(**{key: values[key] for key in values.keys() & keys.SYSTEM.keys()})
    for note in keys.idle(given, {system.harvester}):
        warnings.warn(note, stacklevel=1)
    design = designer(arguments.scheme, None)
    channels = load_channels(arguments.file, arguments.axes)
    output = arguments.output or Path(f"{arguments.file.stem}_designs.npz")
    check_output(output, arguments.file, channels, arguments.force)

    print(
        f"{arguments.file}: {channels.draws:,} draws, M = {channels.antennas}; {arguments.scheme}"
    )
    slow = arguments.scheme not in SCHEMES or SCHEMES[arguments.scheme].seconds > 0.01
    solved = _solved(design, channels, system, slow)
    print(_summary(solved))
    save_designs(output, solved)
    print(f"Saved F, w and rho in {output}")
    if (solved["status"] == FAILED).all():
        raise InputError("every draw failed")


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
    option("--scheme", default="optimal", help=f"{', '.join(SCHEMES)}, or FILE.py:FUNCTION")
    option("--axes", "--channel-axes", "--channel_axes", help=f"{DRAWS_FIRST} or {ANTENNAS_FIRST}")
    group = solving.add_argument_group("parameters", "As in a config, with - or _ between words.")
    for key, parameter in FLAGS.items():
        default = f" ({getattr(System, key)})" if key in keys.SYSTEM else ""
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
    for word in extra:
        if not word.startswith("-"):
            hint = "; an output goes after -o" if arguments.action is solve else ""
            raise InputError(f"{word!r} is one argument too many{hint}")
        flags = [f"--{key.replace('_', '-')}" for key in (*FLAGS, "scheme", "output", "axes")]
        raise InputError(unknown("argument", word.partition("=")[0], flags))
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words[:1] == ["run"]:
            if not {"-h", "--help"} & set(words):
                launch.run(words[1:])
            print(launch.HELP, end="")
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
