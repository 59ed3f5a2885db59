"""From the `files` of a series or a measure to the sources of its functions."""

import glob
import os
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
# Files such as each job writes. A pattern that matched these would outdate its own results.
OUR_OUTPUTS = (Path("results/blocks/zf.0/0.h5"), Path("logs/solve/zf.0/0.log"))


def _patterns(entry: str, folders: list[Path]) -> list[str]:
    """The patterns for one entry of `files`, which is looked for in each of these folders."""
    given = Path(entry).expanduser()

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
                f"{entry} takes in {output.parents[1]}/, which the build writes; "
                "list only what your code reads"
            )
    return patterns


def with_sources(study: Study, code: UsersCode, files: list[str] | None) -> UsersCode:
    """A user's function with all that it depends on, if the study's results are stored.

    The entries of `files` are looked for beside the function, and wherever the study's files are.
    """
    folders = [Path(code.file or "").parent, Path(), *study.folders]
    with at("files"):
        patterns = {each for entry in files or () for each in _patterns(entry, folders)}
    if study.find_sources is None or code.file is None:
        return code
    function = code.function if isinstance(code, UserFunction) else None
    stated = None if files is None else tuple(sorted(patterns))
    return replace(code, sources=study.find_sources(code.file, function, stated))


def requests_for_files(plan: Plan) -> list[str]:
    """A line for each of a figure's functions that could read unseen, and states no `files`."""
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
