"""A fixed split, matched filters, time switching and a measured harvester."""

import dataclasses

import numpy as np
import pytest
from support import BENCHMARKS, DATA, PRINTED, drawn, edit, planner, system

import dwpt
from dwpt.cli import main
from dwpt.model.harvester import harvest
from dwpt.model.system import constants
from dwpt.schemes.registry import SCHEMES

TABLE = {"harvester": "table", "harvester_table": DATA / "harvester.csv"}
SWITCHING = {"protocol": "time_switching"}


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
@pytest.mark.parametrize(
    ("name", "scheme", "changes"),
    [
        ("optimal_at_fixed_rho", "optimal", None),
        ("optimal_at_fixed_rho", "optimal-sdr", None),
        ("zf_at_fixed_rho", "zf", None),
        ("mrt", "mrt", {}),
        ("time_switching", "optimal", SWITCHING),
        ("table", "optimal", TABLE),
    ],
)
def test_matches_the_reference(name, scheme, changes):
    for case in filter(lambda case: name in case, BENCHMARKS):
        own = {"fixed_rho": case["fixed_rho"]} if changes is None else changes
        result = dwpt.solve(case["channels"], dataclasses.replace(case["system"], **own), scheme)
        assert result.status == ("outage" if case[name] is None else "ok")
        accuracy = 1e-5 if SCHEMES[scheme].compiled else 1e-3  # as in test_perfect.py
        assert result.su_rate == pytest.approx(case[name] or 0, abs=accuracy)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_keeps_a_fixed_split(scheme):
    s = system(eps=0.01 * SCHEMES[scheme].robust, min_pu_rate=1)
    free = dwpt.solve(PRINTED, s, scheme)
    same, other, *ends = (
        dwpt.solve(PRINTED, dataclasses.replace(s, fixed_rho=rho), scheme)
        for rho in (free.rho, 0.7, 0, 1)
    )
    assert same.su_rate == pytest.approx(free.su_rate, abs=3e-3)
    assert (other.status, other.rho) == ("ok", pytest.approx(0.7))
    assert other.su_rate < free.su_rate - 0.1
    assert [end.status for end in ends] == ["outage"] * 2


def test_a_users_design_with_another_split_is_violated():
    best = dwpt.solve(PRINTED, system(fixed_rho=0.5))
    for rho, status in ((0.5, "ok"), (0.51, "violated")):
        assert dwpt.score(PRINTED, system(fixed_rho=rho), best.F, best.w, 0.5).status == status


@pytest.mark.parametrize("changes", [{}, SWITCHING, TABLE, SWITCHING | TABLE], ids=str)
@pytest.mark.parametrize("scheme", ["optimal", "zf", "mrt"])
def test_the_search_beats_a_grid_of_splits(scheme, changes):
    channels, s = dwpt.draw_channels(40, seed=3), system(25, min_pu_rate=1, **changes)
    free = dwpt.solve(channels, s, scheme)
    grid = [
        dwpt.solve(channels, dataclasses.replace(s, fixed_rho=rho), scheme).su_rate
        for rho in np.r_[np.linspace(0.002, 0.99, 200), 0.995, 0.999]
    ]
    assert set(free.status) <= {"ok", "outage"}
    assert free.su_rate.mean() > 0.3
    assert (free.su_rate >= np.max(grid, axis=0) - 1e-7).all()


def test_time_switching_by_its_definition():
    s = system(**SWITCHING)
    r, (g, h_p, h_s) = dwpt.solve(PRINTED, s), vars(PRINTED).values()

    def heard(h):  # PT's signal, the relay's noise, and w
        return (
            1000 * abs(h.conj() @ r.F @ g) ** 2,
            2 * norm(h.conj() @ r.F) ** 2,
            abs(h.conj() @ r.w) ** 2,
        )

    norm = np.linalg.norm
    (pt, noise, beam), at_sr = heard(h_p), heard(h_s)
    assert r.rho * np.log2(1 + pt / (noise + beam + 1)) == pytest.approx(2.5)
    assert r.rho * np.log2(1 + at_sr[2] / (at_sr[0] + at_sr[1] + 1)) == pytest.approx(r.su_rate)
    spent = 1000 * norm(r.F @ g) ** 2 + 2 * norm(r.F) ** 2 + norm(r.w) ** 2
    assert spent * r.rho / 2 == pytest.approx(
        (1 - r.rho) * 0.5 * (1000 * norm([g, h_p, h_s]) ** 2 + 1)
    )
    assert dwpt.score(PRINTED, s, r.F, 1.001 * r.w, r.rho).status == "violated"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dwpt.solve(PRINTED, system(**SWITCHING), "robust"), "'robust'.*time_switching"),
        (lambda: dwpt.solve(PRINTED, system(**SWITCHING), "optimal-sdr"), "sdr.*time_switching"),
        (lambda: dwpt.solve(PRINTED, system(eps=0.01, **SWITCHING)), "eps.*time_switching"),
        (lambda: dwpt.solve(PRINTED, system(eps=0.01, **TABLE), "robust"), "eps.*table"),
        (lambda: dwpt.solve(PRINTED, system(**TABLE), "optimal-sdr"), "needs harvester: linear"),
        (lambda: dwpt.certify(PRINTED, system(**SWITCHING)), "certify.*time_switching"),
        (lambda: dwpt.sweep("eps", [0, 0.01], "robust", **SWITCHING), "'robust'.*time_switching"),
        (lambda: system(harvester="table"), "needs its file"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(call, message):
    with pytest.raises(dwpt.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "text",
    [
        "input_mw,output_mw\n1,0.25\n10,5\n100,40\n",
        "\ufeffInput power (dBm);Efficiency (%)\r\n20;40\r\n10;50,0\r\n0;25\r\n\r\n",
        "# measured\nefficiency\tinput_dbm\tvolts\n25%\t0\t1\n50%\t10\t2\n40%\t20\t3\n",
        "input_dbm,output_dbm\n0,−6.0205999133\n10,6.9897000434\n20,16.0205999133\n",
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, text):
    (file := tmp_path / "t.csv").write_bytes(text.encode())
    rows = system(harvester="table", harvester_table=file).harvester_table
    np.testing.assert_allclose(rows, [[1, 0.25], [10, 5], [100, 40]], rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("input_mw,efficiency\n1,0.2\n2,45\n", "line 3: .* efficiency above 1"),
        ("input_dbm,output_mw\n0,0.5\n10,11\n", "line 3: .* efficiency above 1"),
        ("input,output\n1,0.2\n2,1\n", "input_dbm or input_mw"),
        ("input_mw,output_mw\n1,0.2\n2,n/a\n3,1\n", "line 3"),
        ("input_mw,output_mw\n1,0.2\n1,0.3\n", "one input two outputs"),
        ("input_mw,output_mw,efficiency\n1,0.2,0.2\n2,1,0.9\n", "disagree"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, text, message):
    (file := tmp_path / "t.csv").write_text(text)
    with pytest.raises(dwpt.InputError, match=f"t.csv: .*{message}"):
        system(harvester="table", harvester_table=file)


def test_a_table_is_tracked_by_content_kept_in_the_results_and_may_be_short(here):
    (file := here / "t.csv").write_text("input_mw,output_mw\n0,0\n100,50\n")
    figure = {"x": {"parameter": "p_dest_dbm", "values": [20, 40]}, "series": [{}]}
    study = {
        "draws": 20,
        "harvester": "table",
        "harvester_table": "t.csv",
        "figures": {"a": figure},
    }
    before = planner(study).plan("a").tasks[0].points[0].design_key
    assert "100% of the draws" in planner(study).plan("a").notes[0]
    edit(file, "100,50", "1e2, 50.0")
    assert planner(study).plan("a").tasks[0].points[0].design_key == before
    edit(file, "1e2, 50.0", "1e6,5e5")
    assert planner(study).plan("a").tasks[0].points[0].design_key != before
    assert planner(study).plan("a").notes == []
    stored = drawn("a", study)["optimal"]
    assert stored.parameters[1]["harvester_table"] == [[0, 0], [1e6, 5e5]]
    linear = dwpt.sweep("p_dest_dbm", [20, 40], draws=20)["optimal"]
    np.testing.assert_allclose(stored.su_rate, linear.su_rate, atol=1e-9)


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
def test_they_all_work_in_dwpt_solve(here):
    np.savez("c.npz", **vars(channels := dwpt.draw_channels(9)))
    changes = {**SWITCHING, **TABLE, "fixed_rho": 0.8, "min_pu_rate": 1}
    flags = [f"--{key}={value}" for key, value in changes.items()]
    assert main(["solve", "c.npz", "--scheme", "mrt", *flags]) == 0
    expected = dwpt.solve(channels, system(**changes), "mrt").su_rate
    assert expected.any()
    np.testing.assert_array_equal(np.load("c_designs.npz")["su_rate"], expected)


def test_a_table_that_is_idle_mixed_or_too_high_is_named(tmp_path):
    (file := tmp_path / "t.csv").write_text(
        "MHz,input_dbm,efficiency\n915,40,.2\n915,50,.4\n2400,45,.1"
    )
    with pytest.warns(UserWarning, match="several curves"):
        rows = system(harvester_table=file).harvester_table
    with pytest.warns(UserWarning, match="no effect without harvester: table"):
        dwpt.solve(PRINTED, system(harvester_table=rows))
    with pytest.warns(UserWarning, match="below the first row"):
        dwpt.solve(PRINTED, system(harvester="table", harvester_table=rows))


def test_after_a_dip_the_output_is_the_running_maximum_of_the_curve():
    rows = np.array([[100, 50], [200, 20], [600, 300], [700, 10], [800, 200], [900, 500]])
    harvester = constants(system(harvester="table", harvester_table=rows)).harvester
    assert harvest(harvester, 300.0) == pytest.approx(90)
    power = np.arange(100, 1000, 0.5)
    expected = np.maximum.accumulate(np.interp(power, *rows.T))
    np.testing.assert_allclose(harvest(harvester, power), expected)


def test_tables_with_notes_errors_and_a_traced_zero(tmp_path):
    def rows(text):
        (file := tmp_path / "t.csv").write_text(text)
        return system(harvester="table", harvester_table=file).harvester_table

    assert rows("chip,input_mw,output_mw,note\nA,1,0.2,cold\nA,2,1,warm") == ((1, 0.2), (2, 1))
    with pytest.warns(UserWarning, match="line 2 is just below 0"):
        assert rows("input_mw,efficiency (%)\n1,-0.04\n2,50") == ((1, 0), (2, 1))
    with pytest.raises(dwpt.InputError, match=r"line 2: .* cannot be negative"):
        rows("input_mw,efficiency (%)\n1,-40\n2,50")
    for error in ("#DIV/0!", "#N/A", "#WERT!"):
        with pytest.raises(dwpt.InputError, match=f"line 2, column 1: '{error}'"):
            rows(f"efficiency,input_mw,note\n{error},0,off\n0.2,1,a\n0.5,2,b")
