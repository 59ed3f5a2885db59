"""Schemes, protocols and harvesters work together, or their combination is refused by name."""

import numpy as np
import pytest
from support import DATA, PRINTED, system

import dwpt
from dwpt.cli import main

TABLE = {"harvester": "table", "harvester_table": DATA / "harvester.csv"}
SWITCHING = {"protocol": "time_switching"}


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
def test_they_all_work_in_dwpt_solve(here):
    np.savez("c.npz", **vars(channels := dwpt.draw_channels(9)))
    changes = {**SWITCHING, **TABLE, "fixed_rho": 0.8, "min_pu_rate": 1}
    flags = [f"--{key}={value}" for key, value in changes.items()]
    assert main(["solve", "c.npz", "--scheme", "mrt", *flags]) == 0
    expected = dwpt.solve(channels, system(**changes), "mrt").su_rate
    assert expected.any()
    np.testing.assert_array_equal(np.load("c_designs.npz")["su_rate"], expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dwpt.solve(PRINTED, system(**SWITCHING), "robust"), "robust.*time_switching"),
        (lambda: dwpt.solve(PRINTED, system(**SWITCHING), "optimal-sdr"), "sdr.*time_switching"),
        (lambda: dwpt.solve(PRINTED, system(eps=0.01, **SWITCHING)), "eps.*time_switching"),
        (lambda: dwpt.solve(PRINTED, system(eps=0.01, **TABLE), "robust"), "eps.*table"),
        (lambda: dwpt.solve(PRINTED, system(**TABLE), "optimal-sdr"), "need the linear harvester"),
        (lambda: dwpt.certify(PRINTED, system(**SWITCHING)), "certify.*time_switching"),
        (lambda: dwpt.sweep("eps", [0, 0.01], "robust", **SWITCHING), "robust.*time_switching"),
        (lambda: system(harvester="table"), "needs its file"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(call, message):
    with pytest.raises(dwpt.InputError, match=message):
        call()
