"""What the Snakefile asks: which files each rule needs, for the figures that were asked for.

Each figure's plans are files under results/plans/, rewritten only when their text changes, and the
rules take them as inputs. A finished job copies its plan to PLAN.built, so a stale result shows
whatever has happened to .snakemake/ and to the files' times.
"""

import contextlib
import functools
import math
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.files.atomic import holds, write_text
from dwpt.files.lock import hold
from dwpt.sources import PACKAGE, package_digest
from dwpt.study import blocks
from dwpt.study.claims import paper
from dwpt.study.config import load_study
from dwpt.study.plan import Task, fingerprint
from dwpt.study.resolve import Resolved, resolve, resolve_diagram
from dwpt.study.results import look_path
from dwpt.study.schema import FIGURE_NAME

PLANS = Path("results/plans")
LOCK = PLANS / "lock"


@contextlib.contextmanager
def _stopping_on_bad_input() -> Iterator[None]:
    """End Snakemake with the message alone. It would wrap an exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        sys.stdout.flush()
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(2)


def _figure_files(stem: str) -> list[Path]:
    """Every name that a plot, a diagram or a table of claims can have."""
    return [Path(f"figures/{stem}.{end}") for end in ("png", "svg", "pdf", "csv", "wide.csv", "md")]


def _keep(path: Path, text: str) -> None:
    if not holds(path, text):
        if path.exists():
            hold(LOCK)  # a running build may be reading it
        write_text(path, text)


def _build_before_reporting(workflow: Any) -> None:
    """`--report` alone packs whatever files exist, even stale ones. Start again, building first."""
    options = {word.partition("=")[0] for word in sys.argv}
    if "--report" in options and "--report-after-run" not in options:
        os.chdir(workflow.workdir_init)
        command = [sys.executable, "-m", "snakemake", "--report-after-run", *sys.argv[1:]]
        os.execv(sys.executable, command)


class Pipeline:
    """A study, as Snakemake sees it. Each method takes wildcards, or nothing."""

    def __init__(self, workflow: Any, warn: Callable[[str], None]) -> None:
        _build_before_reporting(workflow)
        self.workflow = workflow
        self.root = Path(workflow.basedir)
        self.warn = warn if workflow.is_main_process else lambda _: None
        self.resolved = functools.cache(self._resolve)
        self.task = functools.cache(lambda key: Task.read(blocks.BLOCKS / key / "task.json"))
        settings = workflow.config_settings
        self.customised = bool(settings.configfiles or settings.config)
        with _stopping_on_bad_input():
            self.study = load_study(
                self.root / "config.yaml", settings.configfiles, settings.config
            )
            methods = workflow.deployment_settings.deployment_method
            self._export(in_conda=any(str(method) == "conda" for method in methods))
        figures = self.study.figures
        diagrams = [name for name, figure in figures.items() if figure.kind == "diagram"]
        self.diagram_names = "|".join(map(re.escape, diagrams)) or "(?!)"
        # Any other name, so that a misspelt one gets a suggestion.
        self.plot_names = rf"(?!(?:{self.diagram_names}|claims)\.){FIGURE_NAME}"
        self.claim_names = "|".join(dict.fromkeys(claim.figure for claim in paper.CLAIMS))
        self.defaults = [name for name, figure in figures.items() if figure.default]
        self.tabulated = [name for name in self.defaults if name not in diagrams]

    def _export(self, in_conda: bool) -> None:
        """Tell the jobs their interpreter and their copy of dwpt.

        As environment variables these are no part of a rule, so moving the project reruns nothing.
        """
        os.environ["DWPT_PYTHON"] = "python" if in_conda else sys.executable
        os.environ["DWPT_ROOT"] = str(self.root)
        os.environ["RAYON_NUM_THREADS"] = "1"  # Snakemake limits the other thread pools
        paths = [] if in_conda else [os.environ.get("PYTHONPATH", "")]
        if PACKAGE.parent == self.root.resolve() / "src":
            paths.insert(0, str(PACKAGE.parent))
        elif in_conda:  # offer the installed dwpt, without the packages beside it
            library = Path(".snakemake/library", fingerprint(str(PACKAGE))).resolve()
            library.mkdir(parents=True, exist_ok=True)
            with contextlib.suppress(FileExistsError):
                (library / "dwpt").symlink_to(PACKAGE)
            paths.append(str(library))
        os.environ["DWPT_PATH"] = os.pathsep.join(filter(None, paths))

    def _planning(self) -> contextlib.AbstractContextManager[None]:
        """A context for writing plans. Snakemake would miss them in a folder that it has listed."""
        self.workflow.iocache.deactivate()
        return _stopping_on_bad_input()

    def _plan(self, path: Path, text: str, outputs: list[Path]) -> str:
        """Write a plan. If its outputs were built from another, have them built again."""
        _keep(path, text)
        if not holds(Path(f"{path}.built"), text):
            self.workflow.dag.forcefiles.update(str(file) for file in outputs if file.exists())
        return str(path)

    def _resolve(self, name: str) -> tuple[Resolved, list[str]]:
        """Check one figure, write its plans, and list its blocks."""
        with self._planning(), warnings.catch_warnings(record=True) as caught:
            if name not in self.study.figures:
                raise InputError(
                    f"{unknown('figure', name, self.study.figures)} (a figure of your own needs "
                    "--configfile FILE after the target)"
                )
            figure = resolve(self.study, name)
            results, look = Path(f"results/{name}.h5"), figure.look
            if not holds(look_path(results), look.text()):
                from dwpt.plots.style import check_drawable  # slow, so only for a new look

                labels = [look.x_label, look.y_label, *(each["label"] for each in look.series)]
                try:
                    check_drawable(labels, [each["style"] for each in look.series])
                except InputError as error:
                    raise InputError(f"figures.{name}: {error}") from None
            self._plan(look_path(results), look.text(), _figure_files(name))
            self._plan(PLANS / f"{name}.data.json", figure.data.text(), [results])
            if results.exists() and not blocks.is_whole(results):
                self._discard(results, name)
            needed = []
            for work in figure.work:
                key = work.task.key
                _keep(blocks.BLOCKS / key / "task.json", work.task.text())
                for block in blocks.finished(key):
                    if not blocks.is_whole(path := blocks.block_path(key, block)):
                        self._discard(path, name)
                cover = blocks.cover(work.draws, blocks.finished(key), work.job_size)
                needed += [str(blocks.block_path(key, block)) for block in cover]
        ours = [str(each.message) for each in caught if each.category is UserWarning]
        for note in dict.fromkeys([*ours, *figure.notes]):
            self.warn(f"Note: {name}: {note}.")
        return figure, list(dict.fromkeys(needed))

    def _discard(self, damaged: Path, name: str) -> None:
        """Remove a truncated file and what follows from it, so that Snakemake builds them again."""
        self.warn(f"Note: {damaged} is damaged, and will be built again.")
        for path in (damaged, Path(f"results/{name}.h5"), *_figure_files(name)):
            path.unlink(missing_ok=True)

    def blocks(self, wildcards: Any) -> list[str]:
        return self.resolved(wildcards.name)[1]

    def data_key(self, wildcards: Any) -> str:
        return self.resolved(wildcards.name)[0].data.key

    def look_key(self, wildcards: Any) -> str:
        return self.resolved(wildcards.name)[0].look.key

    def data_plan(self, wildcards: Any) -> str:
        self.resolved(wildcards.name)
        return str(PLANS / f"{wildcards.name}.data.json")

    def look_plan(self, wildcards: Any) -> str:
        self.resolved(wildcards.name)
        return str(look_path(Path(f"results/{wildcards.name}.h5")))

    def diagram_plan(self, wildcards: Any) -> str:
        name = wildcards.name
        with self._planning():
            text = resolve_diagram(self.study, name).text()
            return self._plan(PLANS / f"{name}.diagram.json", text, _figure_files(name))

    def minutes(self, wildcards: Any) -> int:
        """A solve job's time limit: ten times its expected cost, and time to compile."""
        if not (blocks.BLOCKS / wildcards.task / "task.json").exists():
            return 10
        draws = int(wildcards.stop) - int(wildcards.start)
        return 10 + math.ceil(10 * draws * blocks.seconds_a_draw(self.task(wildcards.task)) / 60)

    def claim_results(self, wildcards: Any) -> list[str]:
        """The results that claims read. A figure that the config has dropped is left out."""
        figures = self.study.figures
        names = paper.sources(wildcards.get("name"))
        return [f"results/{n}.h5" for n in names if n in figures and figures[n].kind != "diagram"]

    def claims_plan(self, wildcards: Any) -> str:
        stem = f"{wildcards.name}.claims" if wildcards.get("name") else "claims"
        sources = [self.resolved(Path(file).stem)[0] for file in self.claim_results(wildcards)]
        code = package_digest("dwpt.study.claims.verdicts")
        text = "\n".join([code, *(each.data.key for each in sources)])
        with self._planning():
            return self._plan(PLANS / f"{stem}.txt", text, _figure_files(stem))

    def bare_build(self, _: Any) -> list[str]:
        """The default figures, and the claims unless they would bring in a figure kept out."""
        targets = [f"figures/{name}.pdf" for name in self.defaults]
        judged = {claim.figure for claim in paper.CLAIMS} & self.study.figures.keys()
        return [*targets, "figures/claims.md"] if judged and judged <= {*self.defaults} else targets

    def references(self, _: Any) -> list[str]:
        """What `accept` stores. The references are those of config.yaml alone."""
        with _stopping_on_bad_input():
            if self.customised:
                raise InputError("accept stores the default build: drop --config and --configfile")
        tables = [f"figures/{name}.csv" for name in self.tabulated]
        return [*tables, *(f"figures/{name}.png" for name in self.defaults)]

    def lock(self) -> None:
        with _stopping_on_bad_input():
            hold(LOCK)
