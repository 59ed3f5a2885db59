"""Files of points from elsewhere."""

from pathlib import Path

import pytest
from support import write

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
        "10,5 2,0\n-1,5 0,25",
        "# traced from a plot\n10.5 2\n-1.5 0.25",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_points_read_the_same_however_they_are_saved(text, encoding):
    Path("d.csv").write_bytes(text.encode(encoding))
    assert read_points(Path("d.csv")) == [[-1.5, 0.25], [10.5, 2]]


@pytest.mark.parametrize("start", ["n/a,2", "2,n/a", "x,y\n#N/A,2", "x,y\n,2"])
def test_a_first_row_that_is_no_point_is_named(start):
    write("d.csv", start + "\n1,2\n3,4")
    with pytest.warns(UserWarning, match="is not read|is no point"):
        assert read_points(Path("d.csv")) == [[1, 2], [3, 4]]
