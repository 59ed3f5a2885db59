"""The time and memory of whole builds, each in a new process, compared with an earlier release."""

import contextlib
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
MODELS = ROOT / "tests/signal_models"
EXAMPLE = "The release's examples/next_paper, warm"
# The rows that must not grow slower, each with its title in the table of ratios.
AGAINST_RELEASE = {
    "Fig. 4, warm": "Fig. 4, warm",
    "The same, warm": "All nine and the claims, warm",
    "The same, with nothing to do": "All nine, with nothing to do",
    "A `sweep` of 900,000 solves, on one core": "A `sweep` with no signal model",
    EXAMPLE: EXAMPLE,
}
# This program prints its time in seconds. Every release can run it.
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
    # With -P, as in `dwpt run`, Snakemake does not search the study's folder for its plugins.
    snakemake = "-Pm", "snakemake", "-s", project / "Snakefile"
    return run(project, folder, cache, *snakemake, *arguments)[:2]


@contextlib.contextmanager
def unpacked(release: str) -> Iterator[Path]:
    """A temporary folder with the files of a commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        yield Path(folder)


def example_build(project: Path, example: Path, scratch: Path, cache: Path) -> tuple[float, float]:
    """Build a copy of an example from nothing, after a small build has compiled its schemes."""
    small, whole = (shutil.copytree(example, scratch / name) for name in ("small", "whole"))
    build(project, small, cache, "-c2", *STUDY, "--config", "draws=100")
    return build(project, whole, cache, "-c2", *STUDY)


def compared_builds(
    project: Path, example: Path, scratch: Path
) -> Iterator[tuple[str, float, float]]:
    """Titles, with seconds and MB. A short job comes several times, and its best run counts."""
    a, b, c, d = (scratch / name for name in "abcd")
    subprocess.run([sys.executable, "-m", "compileall", "-q", project / "src"], check=True)
    yield "Fig. 4, `--cores 8`, cold", *build(project, a, a / "cache", *FIG4)
    for repeat in range(5):
        yield "Fig. 4, warm", *build(project, b / str(repeat), a / "cache", *FIG4)
    yield "All nine and the claims, cold", *build(project, c, c / "cache", "-c2")
    for folder in (scratch / "first", d):
        yield "The same, warm", *build(project, folder, c / "cache", "-c2")
    for _ in range(5):
        yield "The same, with nothing to do", *build(project, d, c / "cache", "-c2")
    yield EXAMPLE, *example_build(project, example, scratch, c / "cache")
    for _ in range(3):
        _, size, printed = run(project, a, c / "cache", "-c", SWEEP)
        yield "A `sweep` of 900,000 solves, on one core", float(printed), size


def large_runs(scratch: Path, cache: Path) -> Iterator[tuple[str, float, float]]:
    """Studies at two sizes, of which the second has ten times the draws."""
    for file, name, title, sizes in (
        ("many_draws", "antennas", "Outage at 24 points", (50_000, 500_000)),
        ("many_draws", "relays", "The best of 64 relays", (5_000, 50_000)),
        ("surface", "surface", "A surface of 256 elements", (5_000, 50_000)),
    ):
        study = "--configfile", ROOT / f"benchmarks/{file}.yaml"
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


def clutter(scratch: Path, cache: Path) -> Iterator[tuple[str, str, float]]:
    """Builds with nothing to do in untidy folders, each as a ratio to that in a tidy one."""
    target = "figures/batch.pdf", "-c2", *STUDY, "--config", "draws=10"
    tidy, blocks, files = (shutil.copytree(STAGES, scratch / name) for name in ("t", "b", "f"))

    # Each superseded block has a folder of its own, as 2,000 edits of the scheme would leave them.
    (blocks / "mine.py").write_text((STAGES / "mine.py").read_text().replace("0.3", "0.4"))
    build(ROOT, blocks, cache, *target)
    (superseded,) = blocks.glob("results/blocks/*")
    for number in range(1999):
        shutil.copytree(superseded, superseded.with_suffix(f".{number:016x}"))
    shutil.copy(STAGES / "mine.py", blocks)
    for number in range(20_000):
        (files / f"{number}.dat").write_bytes(os.urandom(1000))

    seconds: dict[Path, list[float]] = {tidy: [], blocks: [], files: []}
    for _ in range(6):  # the first round builds the figure
        for folder, times in seconds.items():
            times.append(build(ROOT, folder, cache, *target)[0])
    for folder, what in ((blocks, "2,000 superseded blocks"), (files, "20,000 unrelated files")):
        ratio = min(seconds[folder][1:]) / min(seconds[tidy][1:])
        yield f"Nothing to do, beside {what}", "the same without them", ratio


def report(release: str, release_folder: Path) -> str:
    """The table of builds, and one of ratios. All ratios to the release go to standard error."""
    rows, ratios = [], []
    with tempfile.TemporaryDirectory() as name:
        scratch, example = Path(name), release_folder / "examples/next_paper"
        before = compared_builds(release_folder, example, scratch / "before")
        now = compared_builds(ROOT, example, scratch / "now")
        in_turn = zip(before, now, strict=True)  # so that a slow minute slows both
        for title, pairs in itertools.groupby(in_turn, key=lambda pair: pair[0][0]):
            (_, then, size), row = map(min, zip(*pairs, strict=True))
            ratio = f"{row[1] / then:.2f} of {release}'s {then:.3g} s ({size:.0f} MB)"
            print(f"{title}: {ratio}", file=sys.stderr)
            rows.append(row)
            if title in AGAINST_RELEASE:
                ratios.append((AGAINST_RELEASE[title], f"release {release}", row[1] / then))
        built, cache = scratch / "now/d", scratch / "now/c/cache"
        certify = build(ROOT, built, cache, "certify", "-c2")
        rows.append(("`snakemake certify`, after all nine", *certify))
        ratios += clutter(scratch / "clutter", cache)
        rows += large_runs(scratch, cache)
        rows += stages(scratch, cache)
    lines = (f"| {title} | {seconds:.3g} s | {size:.0f} MB |" for title, seconds, size in rows)
    times = ["| Job | Time | Largest process |", "|---|---|---|", *lines]
    lines = (f"| {title} | {against} | {ratio:.2f} |" for title, against, ratio in ratios)
    return "\n".join([*times, "", "| Build | Against | Ratio of times |", "|---|---|---|", *lines])
