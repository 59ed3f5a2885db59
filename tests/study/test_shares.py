"""Which measures of a user's are shares, and how their type reaches the table."""

from pathlib import Path

import made_up
import numpy as np
import pytest
from made_up_tables import RATES, Y, cells, one, wilson
from support import snakemake, write
from sweeps import one_point

import dwpt
from dwpt.pipeline import collecting
from dwpt.simulation import costs
from dwpt.study.tables.rows import tabulate

pytestmark = pytest.mark.usefixtures("here")


def where_no_draw_is_served(measure):
    table = one_point(500, {"m": measure}, min_pu_rate=9).table("m")
    assert table["outage"] == 1
    return [table[name][0] for name in ("y", "y_low", "y_high")]


@pytest.mark.parametrize(
    "measure",
    [
        lambda c, s, r: 1000 * r.su_rate,
        lambda c, s, r: [rate if rate else 0 for rate in r.su_rate],
    ],
)
def test_a_rate_that_is_0_in_every_draw_has_no_upper_end(measure):
    np.testing.assert_array_equal(where_no_draw_is_served(measure), [0, 0, np.nan])


@pytest.mark.parametrize(
    "measure",
    [
        lambda c, s, r: r.su_rate > 0,
        lambda c, s, r: [rate > 0 for rate in r.su_rate],
        lambda c, s, r: np.where(r.su_rate > 0, 1, 0),
        lambda c, s, r: (r.su_rate > 0).astype(np.uint8),
    ],
)
def test_booleans_and_integers_are_a_share_even_if_all_are_0(measure):
    bound = wilson(0, 500)[1]
    assert where_no_draw_is_served(measure) == pytest.approx([0, 0, bound])


def test_integers_above_1_are_no_share():
    results = one_point(500, {"m": lambda c, s, r: np.where(r.su_rate > 0, 3, 0)})
    assert results.table("m")["y_low"] > 1


def test_a_measure_may_give_integers_in_some_chunks_and_floats_in_others(monkeypatch):
    monkeypatch.setattr(costs, "CHUNK_SOLVES", 2)
    measures = {"m": lambda c, s, r: np.array([rate if rate else 0 for rate in r.su_rate])}
    series = dwpt.sweep("seed", [2], "zf", draws=200, measures=measures, min_pu_rate=4.4)["zf"]
    assert not series.su_rate[0, :2].any() and series.su_rate.any()
    np.testing.assert_array_equal(series.m, series.su_rate)


MEASURES = """
import numpy as np

def never(channels, system, result):
    return np.where(result.su_rate > 100, 1, 0)

def rate(channels, system, result):
    return np.array([rate if rate else 0 for rate in result.su_rate])
"""
STUDY = f"""
draws: {collecting.TILE_VALUES}  # so that each point is collected on its own
measures: {{never: {{function: "m.py:never"}}, rate: {{function: "m.py:rate"}}}}
figures:
  a: {{x: {{parameter: min_pu_rate, values: [9, 2]}}, series: [{{label: A, scheme: zf}}]}}
"""


def test_a_build_stores_the_type_of_each_measure():
    write("m.py", MEASURES)
    write("study.yaml", STUDY)
    snakemake(Path.cwd(), "results/a.h5", "--configfile", "study.yaml", cores=1)
    results = dwpt.load_results("results/a.h5")
    bound = wilson(0, collecting.TILE_VALUES)[1]
    assert results.table("never")["y_high"] == pytest.approx(bound)
    np.testing.assert_array_equal(results["A"].rate, results["A"].su_rate)


@pytest.mark.parametrize("events", [3, 500])
def test_a_measure_of_zeros_and_ones_is_a_share(events):
    series = one(np.ones(500), m=(np.arange(500) < events).astype(float))
    assert cells(series, "m")[1:] == pytest.approx(wilson(events, 500))


def test_a_measure_is_a_share_only_if_it_is_one_at_every_point():
    values = np.array([np.zeros(200), RATES > 1, RATES])
    results = made_up.results(made_up.series("A", np.ones((3, 200)), columns={"m": values}))
    zeros, binary, _ = ([row[name] for name in Y] for row in tabulate(results, "m"))
    np.testing.assert_array_equal(zeros, [0, 0, np.nan])
    assert binary == pytest.approx(made_up.jackknife(lambda i: values[1, i].mean(), 200))
