"""The time of a draw, as a measure."""

import dataclasses

import made_up
import numpy as np
import pytest
from made_up_tables import (
    OTHER_RATES,
    RATES,
    cdf,
    cells,
    difference,
    one,
)
from support import DATA
from sweeps import matched

import dwpt
from dwpt.study.tables.rows import tabulate


def test_seconds_are_in_a_table_only_where_they_are_shown():
    seconds = (1e-4 * OTHER_RATES).astype(np.float32)
    series = one(RATES, wall_seconds=seconds)
    assert cells(series, "seconds")[0] == pytest.approx(seconds.mean(dtype=float), rel=1e-12)
    np.testing.assert_array_equal(cdf(series, y="seconds")["x"], np.unique(seconds))
    (row,) = tabulate(made_up.results(series), "su_rate")
    assert [name for name in row if "seconds" in name] == []


@pytest.mark.parametrize("kind", ["sweep", "cdf"])
@pytest.mark.parametrize("version", [1, 2])
def test_results_with_no_times_refuse_to_show_seconds(version, kind):
    results = dataclasses.replace(dwpt.load_results(DATA / f"results_v{version}.h5"), kind=kind)
    with pytest.raises(dwpt.InputError, match="seconds needs the time of each draw"):
        results.table("seconds")


@pytest.mark.parametrize("calls", [1, 2, 100])
def test_draws_that_were_timed_together_give_no_interval(calls):
    seconds = np.repeat(1e-4 * OTHER_RATES[:calls], 200 // calls)
    series = one(RATES, wall_seconds=seconds)
    mean, *ends = cells(series, "seconds")
    assert mean == pytest.approx(seconds.mean())
    assert np.isnan(ends).all()
    assert np.isnan(cdf(series, y="seconds")["y_low"]).all()
    timed_alone = one(RATES, "B", wall_seconds=1e-4 * OTHER_RATES)
    assert np.isnan(difference(timed_alone, series, "seconds")[1:]).all()


def test_only_a_scheme_that_is_called_for_each_draw_has_an_interval_of_its_time():
    table = dwpt.sweep("seed", [1], ["optimal", matched], draws=100, y="seconds").table()
    assert np.isnan(table["y_low"][0])
    assert table["y_low"][1] < table["y"][1] < table["y_high"][1]
