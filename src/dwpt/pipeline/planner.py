"""What each output needs, what its key is, and whether it is out of date. It only reads."""

import dataclasses
import functools
import json
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dwpt.claims import certificates, methods, paper, readings
from dwpt.errors import InputError, at, unknown
from dwpt.pipeline.keys import drawing_code, stamp_holds, task_key, tasks_text
from dwpt.pipeline.packing import Packing
from dwpt.plots.look import Look
from dwpt.sources import fingerprint, package_digest
from dwpt.study.config.loading import Study
from dwpt.study.given import GivenChannels
from dwpt.study.kinds import Plot
from dwpt.study.planning import Work, plan_figure, style_of
from dwpt.study.results import plan_path
from dwpt.study.store import is_current


@dataclass(frozen=True)
class Planned:
    """One figure: its work by task key, and the plans for collecting and for drawing."""

    work: list[tuple[str, Work]]
    data: dict[str, Any]
    look: Look


def plan_name(name: str, part: str) -> str:
    """The PLAN of results/PLAN.json, for a figure's "data" or "look", a "report" or "channels"."""
    return plan_path(Path(f"{name}.h5"), part).as_posix().removesuffix(".json")


class Planner:
    """A study, and the files under `root`. `note` is told once of each thing worth knowing.

    A figure's name may be that of a variation, such as "readings/variance_2/fig4".
    """

    def __init__(self, study: Study, root: Path, note: Callable[[str], None]) -> None:
        self.study, self.root, self.note = study, root, functools.cache(note)
        self.packing = Packing(root, self.note)
        self.drawn: set[str] = set()  # the figures whose pictures this run asks for
        self.given: dict[str, GivenChannels] = {}
        self.figure, self.report = functools.cache(self._figure), functools.cache(self._report)
        self.plots = [name for name, each in study.figures.items() if isinstance(each, Plot)]
        self.defaults = [name for name, each in study.figures.items() if each.default]

    @functools.cached_property
    def variations(self) -> dict[str, dict[str, Any]]:
        layers = readings.variations(self.study) | methods.variations(self.study)
        return {name: layer for name, layer in layers.items() if Path(name).name in self.plots}

    def _figure(self, name: str) -> Planned:
        study, base = self.study, Path(name).name
        if name not in (self.variations if name != base else study.figures):
            raise InputError(
                f"{unknown('figure', name, study.figures)} (a figure of your own needs "
                "--configfile FILE after the target)"
            )
        study = study.varied(**self.variations[name]) if name != base else study
        plan = plan_figure(study, base, self.root / "results/channels")
        work = [(task_key(each.task), each) for each in plan.work]
        series = [{"task": key, "draws": w.draws, "coordinates": w.coordinates} for key, w in work]
        data = {"header": plan.header, "series": series, "code": package_digest("dwpt.study.store")}
        code = drawing_code("dwpt.study.outputs", f"dwpt.study.kinds.{plan.look.kind}")
        look = dataclasses.replace(plan.look, data=fingerprint(data), code=code)
        planned, notes = Planned(work, data, look), list(plan.notes)
        for _, each in work:
            if each.given:
                self.given[each.given.key] = each.given
                if isinstance(file := each.given.source, Path):
                    self.note(f"{file}: read as {each.draws:,} draws of {each.antennas} antennas")
        stamp = self.root / f"results/stamps/{name}.json"
        if not look.is_plain and not stamp_holds(stamp, fingerprint(vars(look))):
            notes += _drawing_notes(look, f"figures.{base}")
        for note in notes:
            self.note(f"{base}: {note}")
        return planned

    def blocks(self, *names: str) -> list[str]:
        """Asking for several figures at once lets them share jobs."""
        work = [pair for name in names for pair in self.figure(name).work]
        return [block.path for block in self.packing.blocks(work)]

    def _certifiable(self) -> list[str]:
        """The series of the default figures that claim to be the best, as in "fig4.0"."""
        self.blocks(*self.defaults)
        parts = []
        for name in self.defaults:
            for index, (_, work) in enumerate(self.figure(name).work):
                with at(
                    f"figures.{name}, series {self.figure(name).look.series[index]['label']!r}"
                ):
                    parts += [f"{name}.{index}"] * certificates.is_certifiable(work.task)
        if not parts:
            raise InputError("certify: no default figure has a series of `optimal` or `robust`")
        return parts

    def _report(self, name: str) -> dict[str, Any]:
        """The plan of a table over several figures: "claims", "fig4.claims" and so on."""
        *figure, sort = name.split(".")
        extras: dict[str, Any] = {}
        files: dict[str, str] = {}  # any other inputs, with their keys
        if sort == "certificates" and figure:  # of one series, as in "fig4.0.certificates"
            names, extras = figure[:1], {"series": int(figure[1])}
            if key := self.figure(figure[0]).work[extras["series"]][1].task.channels:
                files = {f"results/channels/{key}.h5": key}
        elif sort == "certificates":
            names, parts = [], self._certifiable()
            keys = (fingerprint(self.report(f"{part}.certificates")) for part in parts)
            files = {f"results/certificates/{p}.json": k for p, k in zip(parts, keys, strict=True)}
        elif sort == "claims":
            names = [each for each in paper.sources(*figure) if each in self.plots]
        elif sort == "readings":
            names = [each for each in readings.variations(self.study) if each in self.variations]
            reasons = {key: each.reason for key, each in self.study.config.readings.items()}
            style = {k: v for k, v in style_of(self.study).items() if k in ("sheet", "monochrome")}
            extras = {"reasons": reasons, "style": style}
            if not reasons:
                raise InputError("readings: the config has none")
        else:
            names = [each for each in methods.variations(self.study) if each in self.variations]
        self.blocks(*names)
        module = f"dwpt.claims.{'verdicts' if sort == 'claims' else sort}"
        results = {each: self.figure(each).look.data for each in names}
        return {
            "results": results,
            "module": module,
            "extras": extras,
            "files": files,
            "code": drawing_code(module),
        }

    def text(self, plan: str) -> str:
        """What the file results/PLAN.json must hold."""
        path = Path(plan)
        if path.parts[0] == "blocks":
            return tasks_text(self.packing.tasks(path.parent.name))
        name = str(path.parent.parent / path.stem)
        if path.suffix == ".channels":
            return self.given[name].text()
        if path.suffix == ".report":
            return json.dumps(self.report(name))
        planned = self.figure(name)
        look = vars(planned.look)
        return json.dumps(look if path.suffix == ".look" else {"data": planned.data, "look": look})

    def plan_is_stale(self, plan: str) -> bool:
        file, path = self.root / f"results/{plan}.json", Path(plan)
        if not file.exists() or (path.suffix == ".channels" and path.stem not in self.given):
            return False
        name = str(path.parent.parent / path.stem)
        if path.suffix == ".data":  # a new look alone need only be drawn, if that is asked for
            shown = name in self.drawn or not self.plan_is_stale(plan_name(name, "look"))
            if shown and is_current(self.root / f"results/{name}.h5", self.figure(name).look.data):
                return False
        return file.read_bytes() != self.text(plan).encode()

    def store_is_stale(self, path: str, key: str | None = None) -> bool:
        """Of an HDF5 file. One that is missing is not stale: it is built only if it is needed."""
        return (self.root / path).exists() and not is_current(self.root / path, key)

    def stamp_is_stale(self, path: str, key: str) -> bool:
        return not stamp_holds(self.root / path, key)

    def bare_build(self) -> list[str]:
        """The default figures, and the claims unless they would bring in a figure kept out."""
        judged = {claim.figure for claim in paper.CLAIMS} & self.study.figures.keys()
        claims = ["figures/claims.md"] if judged and judged <= {*self.defaults} else []
        return [*self.files(self.defaults, "pdf"), *claims]

    def files(self, names: Sequence[str], suffix: str) -> list[str]:
        self.blocks(*names)
        return [f"figures/{name}.{suffix}" for name in names]


def _drawing_notes(look: Look, place: str) -> list[str]:
    from dwpt.plots.style import check_drawable  # slow, so only for a new look that may not draw

    with at(place), warnings.catch_warnings(record=True, action="always") as caught:
        check_drawable(look)
    return [str(each.message) for each in caught if each.category is UserWarning]
