"""Resolve the config key `files`, and attach to each user's function what it depends on.

`files` lists the data files that a user's code reads. Their contents become part of the cache key,
so that a result is computed again when one of them changes.
"""

import contextlib
import glob
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from dwpt.errors import InputError, at
from dwpt.simulation.point import sources_of
from dwpt.study.config.loading import Study
from dwpt.study.planning.plan import Plan
from dwpt.user_code.dependencies.patterns import would_match
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.matlab_scheme import MatlabFile

UsersCode = TypeVar("UsersCode", UserFunction, MatlabFile)
# Examples of the files that jobs write. A pattern that matched them would outdate its own results.
OUR_OUTPUTS = (Path("results/blocks/zf.0/0.h5"), Path("logs/solve/zf.0/0.log"))


def _patterns(entry: str, folders: list[Path]) -> list[str]:
    """The patterns for one entry of `files`, which is looked for in each of these folders."""
    given = Path(os.path.expanduser(entry))  # noqa: PTH111 - Path's raises for an unknown ~user

    def spelt(place: Path) -> str:
        return glob.escape(str(place) if given.is_absolute() else os.path.relpath(place))

    places = [folder / given for folder in folders if (folder / given).exists()]
    if places:
        patterns = [spelt(place) for place in places]
    elif glob.escape(entry) != entry:
        patterns = [os.path.normpath(Path(spelt(folder), given)) for folder in folders]
    else:
        raise InputError(
            f"{entry}: no such file, in the working directory or beside the config or the code; "
            f"only a pattern, such as '{entry}*', may match nothing"
        )
    for output in OUR_OUTPUTS:
        if would_match(patterns, output, Path.cwd()):
            raise InputError(
                f"{entry} includes {output.parents[1]}/, which the build writes; "
                "list only what your code reads"
            )
    return patterns


def _folders(study: Study, code: UsersCode) -> list[Path]:
    """Where `files` are looked for: beside the code, in the working directory, by the config."""
    return [Path(code.file or "").parent, Path(), *study.folders]


def found_for(study: Study, code: UsersCode, files: Iterable[str]) -> list[str]:
    """Those entries of a shared list of `files` that can be found for one function.

    The other entries may lie beside the code of another function that shares the list.
    """
    found = []
    for entry in files:
        with contextlib.suppress(InputError):
            _patterns(entry, _folders(study, code))
            found.append(entry)
    return found


def with_sources(
    study: Study,
    code: UsersCode,
    files: list[str] | None,
    owner: str = "its series",
    options: object = None,
) -> UsersCode:
    """A user's function with its `sources` attached, if the study's results are stored.

    `files` is None if the user has not stated it. `owner` is the entry of the config to which a
    message should ask the user to add a file. `options` are those of a scheme.
    """
    folders = _folders(study, code)
    with at("files"):
        patterns = {each for entry in files or () for each in _patterns(entry, folders)}
    if study.find_sources is None or code.file is None:
        return code
    function = code.function if isinstance(code, UserFunction) else None
    stated = None if files is None else tuple(sorted(patterns))
    sources = study.find_sources(code.file, function, stated)
    return replace(code, sources=sources.as_used_by(owner, options))


def requests_for_files(plan: Plan) -> list[str]:
    """A message for each function that has no `files`, but could read a file unnoticed."""
    functions: dict[str, list[UserFunction | MatlabFile]] = {}
    for series, task in zip(plan.appearance.series, plan.tasks, strict=True):
        first = task.points[0]
        own = [each for each in first.design_functions if each != first.signal_model]
        functions[f"series {series['label']!r}"] = own
        if first.signal_model:
            functions.setdefault("signal_model", []).append(first.signal_model)
        functions |= {f"measure {name!r}": [each] for name, each in first.measures.items()}
    functions |= {f"series {label!r}": [curve.function] for label, curve in plan.curves.items()}
    return [
        f"{owner}: {sources.unseen}. List them, as in `files: [weights.mat]`, or write `files: []`."
        for owner, own in functions.items()
        for sources in sources_of(own)
        if sources.unseen
    ]
