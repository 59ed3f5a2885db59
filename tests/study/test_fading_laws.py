"""Nakagami fading, shadowing and a user's fading law, in a sweep."""

import json

import numpy as np
import pytest
from scipy import stats
from support import DATA
from sweeps import EVE, secrecy, seen

import dwpt
from dwpt.simulation import costs

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]

REFERENCE = json.loads((DATA / "open_model.json").read_text())


@pytest.mark.parametrize("case", REFERENCE[:11], ids=lambda case: str(case["keys"]))
def test_the_means_are_those_of_an_independent_simulation(case):
    keys = dict(case["keys"])
    measures = {"secrecy": secrecy} if "secrecy" in case else {}
    scheme = keys.pop("scheme", "optimal")
    results = dwpt.sweep("seed", [1], scheme, draws=20_000, measures=measures, **keys)
    for y in case.keys() - {"keys"}:
        row, (value, error) = results.table(y), case[y]
        assert abs(row["y"] - value) < 4 * np.hypot(error, (row["y_high"] - row["y_low"]) / 3.92)


@pytest.mark.parametrize("case", REFERENCE[11:], ids=lambda case: str(case["keys"]))
def test_deep_nakagami_outage_is_the_exact_one(case):
    row = dwpt.sweep("seed", [1], draws=40_000, sampling="deep", **case["keys"]).table("outage")
    assert row["y_high"] < 1.5 * row["y"]
    assert abs(np.log(row["y"] / case["outage"][0])) < 1.5 * np.log(row["y_high"] / row["y"])


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({}, stats.rayleigh(scale=0.5**0.5)),
        ({"nakagami_m": 3}, stats.nakagami(3)),
        ({"rician_k": 4}, stats.rice(8**0.5, scale=0.1**0.5)),
        ({"fading": lambda x, link, p: x * abs(x) ** (2 / 3 - 1)}, stats.weibull_min(3)),
        ({"shadowing_db": 6, "fading": lambda x, *_: x / abs(x)}, stats.lognorm(0.3 * np.log(10))),
    ],
)
def test_every_link_has_its_path_loss_and_the_fading_law(keys, law):
    channels, _ = seen(**EVE, **keys)
    for link in (channels.g[:, 1] * 5, channels.h_e[:, 3] * 13**0.5, channels.f_e * 58**0.5):
        assert stats.kstest(abs(link), law.cdf).pvalue > 0.001


def test_numbers_under_a_random_law_depend_on_neither_the_chunks_nor_the_threads(monkeypatch):
    def law(x, link, p):
        return x * np.random.rayleigh(size=x.shape) / abs(x).mean()  # noqa: NPY002

    keys = {"fading": law, "shadowing_db": 2, "relays": 2, "measures": {"m": secrecy}, **EVE}
    keys["y"] = "m"
    (whole,) = dwpt.sweep("eve_x", [1, 4], draws=500, threads=1, **keys).values()
    monkeypatch.setattr(costs, "CHUNK_SOLVES", 260)
    (cut,) = dwpt.sweep("eve_x", [1, 4], draws=500, threads=2, **keys).values()
    np.testing.assert_array_equal(whole.m, cut.m)
