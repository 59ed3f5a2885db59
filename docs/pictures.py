"""Renew the pictures in docs/images: `python docs/pictures.py`, after `make docs` has built."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs/images"
GUIDE = [ROOT / "docs/guide.md", *sorted(ROOT.glob("docs/guide/*.md"))]


def snippets(page: str | Path) -> dict[str, str]:
    """The files that a page tells its reader to save, by name."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return dict(re.findall(r"`(\w+\.\w+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL))


def draw_studies(folder: Path, pages: list[Path]) -> None:
    """Build a folder's studies, run its plot_*.py, and keep the pictures that these pages show."""
    for study in folder.glob("*.yaml"):
        subprocess.run(
            [sys.executable, "-m", "dwpt", "run", "--configfile", study], cwd=folder, check=True
        )
    for script in folder.glob("plot_*.py"):
        subprocess.run([sys.executable, script], cwd=folder / "figures", check=True)
    for page in pages:
        for name in re.findall(r"images/(\w+\.png)", page.read_text(encoding="utf-8")):
            shutil.copy(folder / "figures" / name, IMAGES)


def draw_guide() -> None:
    """Save the guide's files in one folder, as its reader would, and draw its pictures."""
    folder = ROOT / "build/pages"
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("channels.csv", "harvester.csv"):
        shutil.copy(ROOT / "examples" / name, folder)
    for page in GUIDE:
        for name, text in snippets(page).items():
            (folder / name).write_text(text, encoding="utf-8")
    draw_studies(folder, GUIDE)


def draw_next_paper() -> None:
    """Draw the pictures of docs/beyond.md. docs/generate.py reads a table of this build."""
    folder = ROOT / "build/next_paper"
    shutil.copytree(ROOT / "examples/next_paper", folder, dirs_exist_ok=True)
    draw_studies(folder, [ROOT / "docs/beyond.md"])


def copy_reproduction() -> None:
    """Keep the pictures of the readings and of the robust scheme, which the Makefile builds."""
    readings = ("readings", "readings.margins")
    for name in (*readings, "robust_vs_sdr", "pu_protection", "large_eps", "st_map"):
        shutil.copy(ROOT / f"figures/{name}.png", IMAGES)
    for name in ("fig4", "fig6", "fig7"):
        shutil.copy(
            ROOT / f"build/variance_2/figures/{name}.png", IMAGES / f"{name}_variance_2.png"
        )


if __name__ == "__main__":
    copy_reproduction()
    draw_guide()
    draw_next_paper()
