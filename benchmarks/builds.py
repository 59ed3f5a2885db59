"""Whole builds, in new processes, beside those of an earlier release."""

import itertools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIG4 = ("figures/fig4.pdf", "--cores", "8")
STUDY = ("--configfile", "study.yaml")
STAGES = ROOT / "benchmarks/stages"
# It prints its seconds, and every release can run it.
SWEEP = """
import dwpt, timeit
work = lambda: dwpt.sweep("p_dest_dbm", range(10, 55, 5), ["optimal", "zf"], draws=50_000)
print(min(timeit.repeat(work, number=1, repeat=2)))
"""


def run(project: Path, folder: Path, cache: Path, *command: object) -> tuple[float, float, str]:
    """Wall seconds, the peak MB of the largest process, and what was printed."""
    folder.mkdir(parents=True, exist_ok=True)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(project / "src")}
    with (folder / "log").open("w") as log:
        began = time.perf_counter()
        words = [sys.executable, *map(str, command)]
        process = subprocess.Popen(words, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    seconds, printed = time.perf_counter() - began, (folder / "log").read_text()
    if status:
        raise RuntimeError(printed)
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), printed


def build(project: Path, folder: Path, cache: Path, *arguments: object) -> tuple[float, float]:
    snakemake = "-m", "snakemake", "-s", project / "Snakefile"
    return run(project, folder, cache, *snakemake, *arguments)[:2]


def folder_with_data(folder: Path) -> Path:
    """A study's folder with a scheme of its own, and 1 GB of data in 1,000 files."""
    shutil.copytree(STAGES, folder)
    for number in range(1000):
        (folder / f"{number}.dat").write_bytes(os.urandom(10**6))
    return folder


def measures(project: Path, scratch: Path) -> Iterator[tuple[str, float, float]]:
    """Titles, with seconds and MB. A short job comes several times, and its best run counts."""
    a, b, c, d = (scratch / name for name in "abcd")
    subprocess.run([sys.executable, "-m", "compileall", "-q", project / "src"], check=True)
    yield "Fig. 4, `--cores 8`, cold", *build(project, a, a / "cache", *FIG4)
    for repeat in range(9):
        yield "Fig. 4, warm", *build(project, b / str(repeat), a / "cache", *FIG4)
    yield "All nine and the claims, cold", *build(project, c, c / "cache", "-c2")
    for folder in (scratch / "first", scratch / "second", d):
        yield "The same, warm", *build(project, folder, c / "cache", "-c2")
    yield "The same, with nothing to do", *build(project, d, c / "cache", "-c2")
    yield "`snakemake certify`, after those", *build(project, d, c / "cache", "certify", "-c2")
    with_data = folder_with_data(scratch / "data")
    own = "figures/batch.pdf", "-c2", *STUDY, "--config", "draws=100"
    build(project, with_data, c / "cache", *own)
    for _ in range(9):
        title = "Nothing to do, beside 1 GB of data in 1,000 files"
        yield title, *build(project, with_data, c / "cache", *own)
    paper = shutil.copytree(project / "examples/next_paper", scratch / "paper")
    yield "The next paper, cold", *build(project, paper, scratch / "cold", "-c2", *STUDY)
    for _ in range(9):
        _, size, printed = run(project, a, c / "cache", "-c", SWEEP)
        yield "A `sweep` of 900,000 solves, on one core", float(printed), size


def large_runs(scratch: Path, cache: Path) -> Iterator[tuple[str, float, float]]:
    study = "--configfile", ROOT / "benchmarks/many_draws.yaml"
    for name, title, sizes in (
        ("antennas", "Outage at 24 points", (100_000, 1_000_000)),
        ("relays", "The best of 64 relays", (10_000, 100_000)),
    ):
        for draws in sizes:
            arguments = f"figures/{name}.pdf", "-c2", *study, "--config", f"draws={draws}"
            folder = scratch / f"{name}{draws}"
            yield f"{title}, {draws:,} draws", *build(ROOT, folder, cache, *arguments)


def stages(scratch: Path, cache: Path) -> Iterator[tuple[str, float, float]]:
    """First builds, each followed by one that adds a measure, and so only measures."""
    for name, title, draws in (
        ("robust", "`robust`, 100,000 solves", 20_000),
        ("batch", "A batch scheme at M = 16, 10,000 draws", 10_000),
        ("batch", "A batch scheme at M = 16, 100,000 draws", 100_000),
    ):
        folder = shutil.copytree(STAGES, scratch / f"{name}{draws}")
        target, size = (f"figures/{name}.pdf", "-c2", *STUDY), ("--config", f"draws={draws}")
        yield title, *build(ROOT, folder, cache, *target, *size)
        yield "A measure added to that", *build(ROOT, folder, cache, *target, "measure.yaml", *size)


def report(release: str) -> str:
    """The table of builds. Their ratios to the release go to standard error."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (earlier := scratch / "release").mkdir()
        archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=earlier, check=True)
        before, now = measures(earlier, scratch / "before"), measures(ROOT, scratch / "now")
        in_turn = zip(before, now, strict=True)  # so that a slow minute slows both
        for title, pairs in itertools.groupby(in_turn, key=lambda pair: pair[0][0]):
            (_, then, size), row = map(min, zip(*pairs, strict=True))
            ratio = f"{row[1] / then:.2f} of {release}'s {then:.3g} s ({size:.0f} MB)"
            print(f"{title}: {ratio}", file=sys.stderr)
            rows.append(row)
        rows += large_runs(scratch, scratch / "now/c/cache")
        rows += stages(scratch, scratch / "now/c/cache")
    lines = (f"| {title} | {seconds:.3g} s | {size:.0f} MB |" for title, seconds, size in rows)
    return "\n".join(["| Job | Time | Largest process |", "|---|---|---|", *lines])
