"""Shared test data and helpers."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import dwpt
from dwpt.pipeline.build import Build
from dwpt.pipeline.messages import Messages
from dwpt.pipeline.rule_inputs import collect_job, figure_job
from dwpt.study.config.loading import load_study
from dwpt.study.in_memory import solve_plan
from dwpt.study.kinds import kind
from dwpt.study.plotting.assembly import assembled
from dwpt.study.plotting.figure_files import write_figure

ROOT = Path(__file__).resolve().parent.parent
LOGS = ".snakemake/log/*.log"
DATA = ROOT / "tests" / "data"
MODELS = ROOT / "tests" / "signal_models"  # written as a user would write them


def _cases(name):
    cases = json.loads((DATA / name).read_text())
    for case in cases:
        links = (np.array(case[link]) @ [1, 1j] for link in ("g", "h_p", "h_s"))
        case["channels"], case["system"] = dwpt.Channels(*links), dwpt.System(**case["system"])
    return cases


PERFECT, ROBUST = _cases("perfect.json"), _cases("robust.json")
BENCHMARKS = _cases("benchmarks.json")
PRINTED = PERFECT[0]["channels"]  # Fig. 3's

TWO_PEAKS = (
    dwpt.Channels([0.87, 0.08j], [0.56, 0.027], [0.08, 0]),
    dwpt.System(
        min_pu_rate=0.5,
        p_pt_dbm=12,
        p_pr_dbm=42,
        p_sr_dbm=0,
        noise_antenna_dbm=-35,
        noise_circuit_dbm=-8,
        noise_pr_dbm=-34,
        noise_sr_dbm=-8,
    ),
)


def system(p_dest_dbm=30, eps=0, noise_dbm=0, **others):
    noises = {f"noise_{at}_dbm": noise_dbm for at in ("antenna", "circuit", "pr", "sr")}
    both = {"p_pr_dbm": p_dest_dbm, "p_sr_dbm": p_dest_dbm, "eps_p": eps, "eps_s": eps}
    return dwpt.System(**{**noises, **both, **others})


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def table(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def copy_project(folder, with_source=False):
    """A checkout that a test may edit. Without the source it uses ours, which is compiled."""
    ignored = shutil.ignore_patterns("__pycache__")
    names = ["scripts", "workflow", "envs", "profiles", "figures/reference"]
    for name in [*names, "src"] if with_source else names:
        shutil.copytree(ROOT / name, folder / name, ignore=ignored)
    for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def planner(study=None, defaults=ROOT / "config.yaml", forced=(), **config):
    """What the rules would ask, in the working directory. `study` is a path, YAML or a mapping."""
    if study is not None and not isinstance(study, Path):
        text = study if isinstance(study, str) else yaml.safe_dump(study, sort_keys=False)
        (study := Path("mine.yaml")).write_text(text, encoding="utf-8")
    loaded = load_study(defaults, [study] if study else [], config)
    return Build(loaded, Path(), forced)


def planned_messages(build, name):
    """The lines that a build of a figure prints before its first job."""
    figure = figure_job(build, name)
    return Messages().planned([figure, *(collect_job(build, each) for each in figure.results_keys)])


def drawn(name, study=None, endings=("csv",), notes=None, **config):
    """Solve a figure in memory, as `sweep` does, write figures/NAME.*, and return its results."""
    build = planner(study, **config)
    job = figure_job(build, name)
    if notes is not None:
        notes += planned_messages(build, name)
    results = {each: solve_plan(build.plan(each)) for each in job.results_keys}
    figure = assembled(name, job.plans, results)
    rows = kind(figure.kind).table(figure, figure.appearance)
    write_figure(figure, rows, [Path(f"figures/{name}.{ending}") for ending in endings])
    return results.get(name)


def snapshot(folder, *patterns):
    """The content and time of each file, by default of those under results/ and figures/."""
    paths = (p for each in patterns or ("results/**/*", "figures/**/*") for p in folder.glob(each))
    return {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in paths if p.is_file()}


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def snakemake_command(*arguments, project=ROOT, cores=2):
    snakefile = str(project / "Snakefile")
    return [sys.executable, "-m", "snakemake", "-s", snakefile, f"-c{cores}", *map(str, arguments)]


class Run:
    """Run a command in a folder, and keep what it printed."""

    def __init__(self, command, folder, succeeds=True, **environment):
        old_logs = set(Path(folder).glob(LOGS))
        done = subprocess.run(
            list(map(str, command)),
            cwd=folder,
            env={**os.environ, **{key: str(value) for key, value in environment.items()}},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=900,
        )
        self.output = done.stdout
        new_logs = sorted(set(Path(folder).glob(LOGS)) - old_logs)
        assert (done.returncode == 0) == succeeds, self.output
        log = "".join(each.read_text() for each in new_logs)
        self.rules = sorted(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", log))
        self.solves = self.rules.count("solve_block")


def snakemake(folder, *arguments, project=ROOT, cores=2, **options):
    return Run(snakemake_command(*arguments, project=project, cores=cores), folder, **options)


def with_own_mounts(script, folder, **environment):
    """Run a shell script in a mount namespace of its own."""
    unshare = ["unshare", "--mount"] + ["--map-root-user"] * (os.geteuid() != 0)
    try:
        trial = [*unshare, "mount", "-t", "tmpfs", "tmpfs", folder]
        subprocess.run(trial, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs Linux mount namespaces")
    return Run([*unshare, "sh", "-ec", script], folder, **environment)
