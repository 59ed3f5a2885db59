"""Files of points from elsewhere."""

from pathlib import Path

import pytest
from support import write

import dwpt
from dwpt.io.points import read_points

pytestmark = pytest.mark.usefixtures("here")


@pytest.mark.parametrize(
    "text",
    [
        "10.5,2\n-1.5,0.25\n",
        "x,Curve1\r\n10.5, 2\r\n-1.5, 2.5e-1\r\n",
        "10,5; 2\n-1,5; 0,25",
        "Leistung (dBm)\tRate\n10,5\t2\n−1,5\t0,25\n\n",
        '"10,5","2"\n"-1,5","0,25"',
        "y,x\n2,10.5\n0.25,-1.5",
        "y x\n2 10.5\n0.25 -1.5",
        "# y x\n2 10.5\n0.25 -1.5",
        "# y,x\n2,10.5\n0.25,-1.5",
        "Fig. 3, traced\ny,x\n2,10.5\n0.25,-1.5",
        "Y (bit/s/Hz);X [dBm]\n2;10.5\n0.25;-1.5",
        "rate,x\n2,10.5\n0.25,-1.5",
        "# y against x\n10.5 2\n-1.5 0.25",
        "10,5 2,0\n-1,5 0,25",
        "# traced from a plot\n10.5 2\n-1.5 0.25",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_points_read_the_same_however_they_are_saved(text, encoding):
    Path("d.csv").write_bytes(text.encode(encoding))
    assert read_points(Path("d.csv")) == [[-1.5, 0.25], [10.5, 2]]


@pytest.mark.parametrize("start", ["n/a,2", "2,n/a", "dBm,rate\n#N/A,2", "dBm,rate\n,2"])
def test_a_first_row_that_is_no_point_is_named(start):
    write("d.csv", start + "\n1,2\n3,4")
    with pytest.warns(UserWarning, match="is not read|is no point"):
        assert read_points(Path("d.csv")) == [[1, 2], [3, 4]]


@pytest.mark.parametrize("start", ["#N/A,2", ",2"])
def test_below_the_headings_x_and_y_a_first_row_with_a_gap_is_refused_like_any_other(start):
    write("d.csv", f"x,y\n{start}\n1,2\n3,4")
    with pytest.raises(dwpt.InputError, match="line 2, column 1"):
        read_points(Path("d.csv"))


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_the_headings_of_pandas_are_refused_and_the_point_0_1_is_read_below_headings(delimiter):
    write("d.csv", "0,1\n20.0,1.5\n".replace(",", delimiter))
    with pytest.raises(dwpt.InputError, match=r"line 1 could be the point \(0, 1\), or .* pandas"):
        read_points(Path("d.csv"))
    write("d.csv", "x,y\n0,1\n20.0,1.5\n".replace(",", delimiter))
    assert read_points(Path("d.csv")) == [[0, 1], [20, 1.5]]


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("x,y,error\n1,2,0.1\n3,4,0.2", "'error'"),
        ("source;Y;X\nFig. 3;2;1\nFig. 3;4;3", "'source'"),
        ("x,y,remark\n1,2\n3,4,unsure", "'remark'"),
        (",x,y\n0,1,2\n1,3,4", "1"),
    ],
)
def test_beside_the_headings_x_and_y_another_column_is_named_and_not_read(text, other):
    write("d.csv", text)
    with pytest.warns(UserWarning, match=f"only the columns x and y are read, .* column {other}"):
        assert read_points(Path("d.csv")) == [[1, 2], [3, 4]]
