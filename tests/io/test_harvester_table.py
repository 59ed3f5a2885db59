"""A measured harvester's table: how it is read, and what it then means."""

import numpy as np
import pytest
from support import PRINTED, drawn, edit, planner, system

import dwpt
from dwpt.model.harvester import harvest
from dwpt.model.system import constants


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
