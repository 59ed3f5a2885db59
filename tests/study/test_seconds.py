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
    one,
)
from support import DATA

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
