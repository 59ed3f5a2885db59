"""Whole builds on two cores: wall time, and the peak memory of the largest process."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def build(folder: Path, *arguments: str) -> str:
    """Run Snakemake in a folder, with that folder's compile cache. Returns a table's cells."""
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile"), "-c2", *arguments]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")}
    with (folder / "log").open("w") as log:
        began = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError((folder / "log").read_text())
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    jobs = (folder / "log").read_text().count("(Rule: solve_block)")
    return f"{time.perf_counter() - began:.1f} s | {megabytes:.0f} MB | {jobs}"


def report() -> str:
    lines = ["| Build | Target | Time | Largest process | Solve jobs |", "|---|---|---|---|---|"]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        first_seven = [f"figures/fig{number}.pdf" for number in range(1, 8)]
        deep = ["figures/deep_outage.pdf", "--configfile", str(ROOT / "examples/deep_outage.yaml")]
        for title, target, folder, arguments in (
            ("Fig. 4, cold compile cache", "30 s", "a", ["figures/fig4.pdf"]),
            ("Figs. 1-7, cold", "90 s", "b", first_seven),
            ("All nine figures and the claims, cold", "180 s", "c", []),
            ("The same, with nothing to do", "3 s", "c", []),
            ("The same, with a new seed: warm cache", "", "c", ["--config", "seed=2"]),
            (
                "Deep outage, 100,000 draws, warm",
                "",
                "a",
                [*deep, "--config", "draws=1e5", "seed=2"],
            ),
            ("Deep outage, 1,000,000 draws, warm", "500 MB", "a", deep),
        ):
            lines.append(f"| {title} | {target} | {build(scratch / folder, *arguments)} |")
    return "\n".join(lines)
