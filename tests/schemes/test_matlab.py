"""Schemes in MATLAB's language, run by Octave."""

import os
import shutil

import numpy as np
import pytest
from own_code import needs_octave
from support import PRINTED, ROOT, drawn, planner, system, write

import dwpt
from dwpt.user_code.dependencies.sources import find_sources

CALLER = """\
function [F, w, rho] = caller(g, h_p, h_s, system, options)
log = fopen('processes', 'a'); fprintf(log, '%d\\n', getpid()); fclose(log);
if real(g(1)) < options.least / 10
    error('too weak: %d antennas', numel(g));
elseif imag(g(1)) < 0
    F = []; return
end
addpath('lib'); [F, w, rho] = my_scheme(g, h_p, h_s, system);
end
"""


@needs_octave
def test_a_scheme_in_both_languages_agrees():
    channels = dwpt.draw_channels(200)
    octave, python = (
        dwpt.solve(channels, system(35), str(ROOT / "examples" / name))
        for name in ("my_scheme.m", "my_scheme.py:design")
    )
    assert set(python.status) == {"ok", "outage"}
    assert list(octave.status) == list(python.status)
    np.testing.assert_allclose(octave.F, python.F, atol=1e-10)
    np.testing.assert_allclose(octave.su_rate, python.su_rate, atol=1e-10)


@needs_octave
def test_in_a_study_it_has_one_process_fails_by_the_draw_and_is_tracked(here, caplog):
    (folder := here / 'it\'s $(touch x); a "folder"').mkdir()
    (folder / "caller.m").write_text(CALLER)
    (folder / "lib").mkdir()
    (folder / "data.txt").write_text("1")
    shutil.copy(ROOT / "examples/my_scheme.m", folder / "lib")
    mine = {
        "files": "data.txt",
        "label": "M",
        "scheme": f"{folder.name}/caller.m",
        "options": {"least": -1},
    }
    figure = {"x": {"parameter": "p_dest_dbm", "values": [30, 35]}, "series": [mine]}
    study = {"draws": 30, "figures": {"a": figure}}
    g, status = dwpt.draw_channels(30).g[:, 0], drawn("a", study)["M"].status
    np.testing.assert_array_equal(status[1] == "failed", g.real < -0.1)
    assert set(status[1][(g.real > -0.1) & (g.imag < 0)]) == {"outage"}
    assert "ok" in status[1]
    assert "too weak: 4 antennas (in caller, line 4)" in caplog.text
    assert len(set((folder / "processes").read_text().split())) == 1
    assert not list(here.glob("**/x"))

    files = planner(study).plan("a").tasks[0].scheme.matlab.sources.paths
    tracked = {os.path.relpath(name, folder) for name in files}
    assert tracked == {"caller.m", "data.txt", "lib/my_scheme.m"}


@needs_octave
def test_a_link_is_followed_and_the_named_file_runs_whatever_the_start_up_file_does(
    here, monkeypatch
):
    head = "function [F, w, rho] = s(g, h_p, h_s, system)\nF = eye(4); w = g; "
    write("real/s.m", head + "addpath('../common'); rho = near() + far();")
    write("real/near.m", "function r = near()\nr = 0.25;")
    write("common/far.m", "function r = far()\nr = 0.5;")
    write("other/s.m", head + "rho = 0.1;")
    write(".octaverc", f"cd('{here}/other')")
    monkeypatch.setenv("HOME", str(here))
    (here / "link.m").symlink_to("real/s.m")
    assert dwpt.solve(PRINTED, system(), "link.m").rho == 0.75
    assert find_sources("link.m", None, ["common"]).paths == [
        "link.m",
        "real/near.m",
        "common/far.m",
    ]


@needs_octave
def test_options_arrive_whole_nothing_waits_and_an_outage_is_one_call(here):
    write(
        "s.m",
        """function [F, w, rho] = s(g, h_p, h_s, system, o)
        assert(strcmp(o.mode, 'größe') && strcmp(o.run, '1.10') && isequal(o.sizes, [1 2 3]));
        assert(isequal(o.names, {'a', 'long'}) && isequal(o.mixed, {1, 'b'}) && o.deep.flag);
        keyboard; pause;
        calls = fopen('calls', 'a'); fprintf(calls, 'x'); fclose(calls);
        F = []; return""",
    )
    options = {"mode": "größe", "run": "1.10", "sizes": [1, 2, 3], "names": ["a", "long"]}
    options |= {"mixed": [1, "b"], "deep": {"flag": True}}
    assert dwpt.solve(PRINTED, system(), "s.m", options).status == "outage"
    assert (here / "calls").read_text() == "x"


@needs_octave
def test_an_unset_output_may_have_the_name_of_a_function(here):
    write("s.m", "function [F, w, beta] = s(g, h_p, h_s, system)\nF = [];")
    assert dwpt.solve(PRINTED, system(), "s.m").status == "outage"


def test_a_missing_interpreter_stops_before_any_job(here, monkeypatch):
    monkeypatch.setenv("PATH", str(here))
    series = [{"scheme": str(ROOT / "examples/my_scheme.m")}]
    with pytest.raises(dwpt.InputError, match="needs matlab or octave"):
        planner({"figures": {"fig5": {"series": series}}}).plan("fig5")


def test_matlab_comes_first_and_its_end_is_no_status(here, monkeypatch):
    """MATLAB itself is not at hand. This stand-in records its arguments, and quits."""
    (matlab := here / "matlab").write_text(f'#!/bin/sh\necho "$1" > "{here}/arguments"\n')
    matlab.chmod(0o755)
    monkeypatch.setenv("PATH", f"{here}{os.pathsep}{os.environ['PATH']}")
    with pytest.raises(OSError, match="matlab ended while it ran"):
        dwpt.solve(PRINTED, system(), str(ROOT / "examples/my_scheme.m"))
    assert (here / "arguments").read_text() == "-batch\n"
