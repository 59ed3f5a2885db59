"""The pictures that docs/pictures.py draws for the guide and the next paper."""

import runpy
import shutil
import subprocess

from support import ROOT, write


def test_every_page_of_the_guide_gives_its_files_and_gets_its_pictures(tmp_path, monkeypatch):
    def build(command, cwd, check):
        (cwd / "figures").mkdir(exist_ok=True)
        shutil.copy(command[-1], cwd / "figures" / f"{command[-1].stem}.png")

    monkeypatch.setattr(subprocess, "run", build)
    others = ("channels.csv", "harvester.csv")
    files = {f"examples/{name}": "" for name in others} | {
        "docs/images/old.png": "",
        "examples/next_paper/c.yaml": "third\n",
        "docs/beyond.md": "![](images/c.png)",
        "docs/guide.md": "`a.yaml`:\n\n```yaml\nfirst\n```\n![](images/a.png)",
        "docs/guide/topic.md": "`b.yaml`:\n\n```yaml\nsecond\n```\n![](../images/b.png)",
    }
    for name, text in files.items():
        write(tmp_path / name, text)
    script = runpy.run_path(shutil.copy(ROOT / "docs/pictures.py", tmp_path / "docs"))
    script["draw_guide"]()
    script["draw_next_paper"]()
    pictures = [(tmp_path / f"docs/images/{name}.png").read_text() for name in "abc"]
    assert pictures == ["first\n", "second\n", "third\n"]
