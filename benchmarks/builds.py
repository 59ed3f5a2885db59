"""Whole builds and first calls, in new processes, beside those of an earlier release."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIG4 = ("figures/fig4.pdf", "--cores", "8")
# It prints the seconds of the first call, and then of a draw. Every release can run it.
ROBUST = """
import sys, time
sys.path.insert(0, sys.argv[1])
import dwpt, points
began = time.perf_counter()
dwpt.solve(dwpt.draw_channels(2), points.FIGS_8_9[0][0], "robust")
print(time.perf_counter() - began, points.a_draw("robust", points.FIGS_8_9, 50))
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
    return run(project, folder, cache, "-m", "snakemake", "-s", project / "Snakefile", *arguments)[
        :2
    ]


def measures(project: Path, scratch: Path) -> Iterator[tuple[str, object, float, float]]:
    """Titles and targets, with seconds and MB."""
    a, b, c, d = (scratch / name for name in "abcd")
    subprocess.run([sys.executable, "-m", "compileall", "-q", project / "src"], check=True)
    yield "Fig. 4, `--cores 8`, cold", 0.5, *build(project, a, a / "cache", *FIG4)
    yield "The same, warm", 0.6, *min(build(project, b / n, a / "cache", *FIG4) for n in "123")
    yield "All nine and the claims, cold", "", *build(project, c, c / "cache", "-c2")
    yield "The same, warm", 0.7, *build(project, d, c / "cache", "-c2")
    yield "The same, with nothing to do", "", *build(project, d, c / "cache", "-c2")
    _, megabytes, printed = run(project, a, b / "cache", "-c", ROBUST, ROOT / "benchmarks")
    first, later = map(float, printed.split()[-2:])
    yield "The first call of `robust`", 0.8, first, megabytes
    yield "1,000 draws of `robust`", 1.3, 1000 * later, megabytes


def report(release: str) -> str:
    lines = [f"| Job | Time | At {release} | Ratio | Target | Largest process |", "|---" * 6 + "|"]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (earlier := scratch / "release").mkdir()
        archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=earlier, check=True)
        before, now = measures(earlier, scratch / "before"), measures(ROOT, scratch / "now")
        for (*_, then, _), (title, target, seconds, megabytes) in zip(before, now, strict=True):
            cells = f"{seconds:.3g} s | {then:.3g} s | {seconds / then:.2f} | {target}"
            lines.append(f"| {title} | {cells} | {megabytes:.0f} MB |")
        for draws in (100_000, 1_000_000):
            study = (
                "--configfile",
                ROOT / "examples/deep_outage.yaml",
                "--config",
                f"draws={draws}",
            )
            folders = scratch / str(draws), scratch / "now/c/cache"
            seconds, megabytes = build(ROOT, *folders, "figures/deep_outage.pdf", "-c2", *study)
            lines.append(
                f"| Deep outage, {draws:,} draws | {seconds:.3g} s | | | | {megabytes:.0f} MB |"
            )
    return "\n".join(lines)
