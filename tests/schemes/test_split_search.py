"""The search on ρ finds the best split, under each protocol and harvester."""

import dataclasses

import numpy as np
import pytest
from support import DATA, system

import dwpt

TABLE = {"harvester": "table", "harvester_table": DATA / "harvester.csv"}
SWITCHING = {"protocol": "time_switching"}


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
