"""Files of points and of harvesters: what could be misread is read rightly, or refused by name."""

from pathlib import Path

import numpy as np
import pytest

import dwpt
from dwpt.io.harvester_table import read_harvester_table
from dwpt.io.points import read_points

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error")]

CHANNELS = "g_1;h_p_1;h_s_1\n"


def read(reader, text):
    Path("a.csv").write_text(text, encoding="utf-8")
    return reader(Path("a.csv"))


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_points, '500,1\n"1,000",2\n"2,000",3', "line 2 has '1,000', which could be 1000"),
        (read_points, "x\ty\n500\t1\n1,000\t2\n2,000\t3", "line 3 has '1,000', which could be"),
        (read_points, "1,000 2\n2,000 3", "line 1 has '1,000', which could be"),
        (read_points, "500;1\n1.000;2\n2.000;3", "line 2 has '1.000', which could be 1000"),
        (read_points, "500;0.5\n1,000;2", "one decimal mark"),
        (read_points, "500;0,5\n1.000;2", "one decimal mark"),
        (read_points, "500,1\n1,000,2", "line 2 has 3 cells"),
        (read_harvester_table, "input_mw;output_mw\n500;1\n1,000;1", "line 3 has '1,000'"),
        (read_harvester_table, "input_mw;efficiency\n500;0.5\n1,000;0.4", "line 3 has '1,000'"),
        (read_harvester_table, "input_mw;efficiency\n500;0,5\n1.000;0,4", "line 3 has '1.000'"),
        (read_harvester_table, "input_mw;efficiency\n1.000;0,5\n2.000;0,4", "one decimal mark"),
        (dwpt.load_channels, CHANNELS + "500;1i;2i\n1,000;3i;4i", "line 3 has '1,000'"),
    ],
)
def test_a_mark_that_may_group_thousands_is_refused(reader, text, message):
    with pytest.raises(dwpt.InputError, match=f"a.csv: .*{message}"):
        read(reader, text)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("1,000;0,125\n2,500;3,000", [[1, 0.125], [2.5, 3]]),
        ("1.000,2.250\n2.500,3.000", [[1, 2.25], [2.5, 3]]),
        ("10,2.125\n20,30", [[10, 2.125], [20, 30]]),
        ("1,2\n\n3,4\n\n2,5", [[1, 2], [2, 5], [3, 4]]),
        ("1,2\n2,5\n\n3,4\n4,1", [[1, 2], [2, 5], [3, 4], [4, 1]]),
    ],
)
def test_plain_decimals_and_blank_lines_are_read(text, points):
    assert read(read_points, text) == points


@pytest.mark.parametrize(
    ("reader", "headings"), [(read_points, "x,y\n"), (read_harvester_table, "input_mw,output_mw\n")]
)
@pytest.mark.parametrize(
    "between", ["{}", "\n{}", "# 900 MHz\n", "Curve 2\n", "Curve 2\n{}", "x,Curve2\n", "\n"]
)
def test_two_curves_in_one_file_are_refused(reader, headings, between):
    text = headings + "10,1\n30,3\n" + between.format(headings) + "20,5\n40,6\n"
    with pytest.raises(dwpt.InputError, match=r"a.csv: .*second (curve|table).* of its own"):
        read(reader, text)


def test_a_curve_that_goes_on_below_its_headings_is_read_with_a_note():
    with pytest.warns(UserWarning, match="above and below line 3 are read as one curve"):
        assert read(read_points, "x,y\n1,2\nx,y\n3,4") == [[1, 2], [3, 4]]


def test_channel_files_that_were_joined_are_read_with_a_note():
    with pytest.warns(UserWarning, match="line 3 repeats the headings"):
        channels = read(dwpt.load_channels, f"{CHANNELS}1i;2i;3i\n{CHANNELS}4i;5i;6i")
    np.testing.assert_array_equal(channels.h_p, [[2j], [5j]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHANNELS + "1i;2i;3i\nh_s_1;h_p_1;g_1\n4i;5i;6i", "line 3 .* a second table"),
        (
            "# g\n1i,2i,3i\n# h_p\n4i,5i,6i\n# h_s\n7i,8i,9i",
            "line 3 starts a separate table for h_p",
        ),
    ],
)
def test_channels_under_several_headings_are_refused(text, message):
    with pytest.raises(dwpt.InputError, match=message):
        read(lambda path: dwpt.load_channels(path, "draws,antennas"), text)


@pytest.mark.parametrize(
    "text",
    [
        "2\n1.5,2\n3,4\n",
        "x,y\n2\n1.5,2\n3,4\n",
        "2\n1.5 2\n3 4\n",
        '"plot.png, traced"\n"Date: 1/2/26, 10:00"\n\n\n2\nPower\tRate\n1.5\t2\n3\t4\n',
        "plot.png, traced\n\n2\ny,x\n2,1.5\n4,3\n",
    ],
)
def test_points_under_their_count_are_read(text):
    assert read(read_points, text) == [[1.5, 2], [3, 4]]


def test_harvesters_and_channels_under_their_count_are_read():
    assert read(read_harvester_table, "2\ninput_mw,output_mw\n1,0.5\n4,3") == ((1, 0.5), (4, 3))
    channels = read(dwpt.load_channels, f"2\n{CHANNELS}1i;2i;3i\n4i;5i;6i")
    np.testing.assert_array_equal(channels.g, [[1j], [4j]])


def test_a_count_that_could_be_a_row_with_a_gap_is_noted():
    with pytest.warns(UserWarning, match="line 2 seems to be the count"):
        assert read(read_points, "x,y\n2,\n3,4\n5,6") == [[3, 4], [5, 6]]


def test_a_wrong_count_is_refused():
    with pytest.raises(dwpt.InputError, match=r"line 1 has only 3, which is neither .* the 2 rows"):
        read(read_points, "3\n1,2\n3,4")
