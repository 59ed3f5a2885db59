"""Small figures of each kind, and the means to build them, that several tests share."""

from support import drawn

X = {"parameter": "p_dest_dbm", "values": [20, 30]}
TWO = [{"label": "A"}, {"label": "B", "destination_aided": False}]
SWEEP = {"x": X, "series": TWO}
CDF = {"kind": "cdf", "series": TWO}
MAP = {
    "kind": "map",
    "x": {"parameter": "st_x", "values": [-5, 0, 5]},
    "x2": {"parameter": "st_y", "values": [0, 2]},
    "series": TWO,
}


def built(figure, endings=("csv", "wide.csv", "png"), **top):
    return drawn("a", {"draws": 60, **top, "figures": {"a": figure}}, endings)


def study(**figures):
    return {"draws": 100, "paper_figures": False, "figures": figures}
