"""The compile cache, on a kernel so small that compiling it costs little."""

import os
import shlex
import subprocess
import sys

import pytest
from support import Run, copy_project, edit, with_own_mounts

import dwpt

COMMAND = [sys.executable, "-c", "from dwpt.toy import outer; print('=', outer(2.0))"]


@pytest.fixture
def settings(tmp_path):
    source = copy_project(tmp_path / "install", with_source=True) / "src"
    (source / "dwpt/toy_part.py").write_text(
        "from dwpt.cache.jit import kernel\n@kernel\ndef inner(x): return 3 * x\n"
    )
    (source / "dwpt/toy.py").write_text(
        "from dwpt.cache.jit import entry_point\nfrom dwpt.toy_part import inner\n"
        "@entry_point\ndef outer(x): return inner(x)\n"
    )
    return {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}


def test_it_compiles_once_and_sees_edits_and_damage(tmp_path, settings):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    together = [subprocess.Popen(COMMAND, env=os.environ | settings, **pipes) for _ in range(3)]
    outputs = "".join(each.communicate()[0] for each in together)
    assert (outputs.count("Compiling toy"), outputs.count("= 6.0")) == (1, 3)

    edit(tmp_path / "install/src/dwpt/toy_part.py", "3 * x", "4 * x")  # numba alone misses this
    assert "= 8.0" in Run(COMMAND, tmp_path, **settings).output

    for file in tmp_path.glob("cache/**/*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert Run(COMMAND, tmp_path, **settings).output.endswith("for its first use.\n= 8.0\n")


@pytest.mark.parametrize("options", ["ro", "size=4k"])
def test_a_read_only_install_and_a_cache_that_cannot_be_written(tmp_path, settings, options):
    script = f"""
        mount --bind -o ro install install
        if touch install/probe; then exit 1; fi
        mkdir cache && mount -t tmpfs -o {options} tmpfs cache
        {shlex.join(COMMAND)}
    """
    assert with_own_mounts(script, tmp_path, **settings).output.endswith("first use.\n= 6.0\n")


def test_a_second_process_finds_every_scheme_in_the_cache(tmp_path):
    work = """
channels = dwpt.draw_channels(1)
for scheme in ("optimal", "zf", "mrt", "robust"):
    dwpt.solve(channels, dwpt.System(eps=0.01), scheme)
dwpt.certify(channels)
"""
    exec(work, {"dwpt": dwpt})
    watched = f"""
import dwpt, numba.core.event
with numba.core.event.install_recorder("numba:compile") as compiled:
    exec({work!r})
print(len(compiled.buffer), "compiled")
"""
    assert Run([sys.executable, "-c", watched], tmp_path).output == "0 compiled\n"
