"""The rates under a fixed split, `mrt`, time switching and a table match independent values."""

import dataclasses

import pytest
from support import BENCHMARKS, DATA

import dwpt
from dwpt.schemes.registry import SCHEMES

TABLE = {"harvester": "table", "harvester_table": DATA / "harvester.csv"}
SWITCHING = {"protocol": "time_switching"}


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
@pytest.mark.parametrize(
    ("name", "scheme", "changes"),
    [
        ("optimal_at_fixed_rho", "optimal", None),
        ("optimal_at_fixed_rho", "optimal-sdr", None),
        ("zf_at_fixed_rho", "zf", None),
        ("mrt", "mrt", {}),
        ("time_switching", "optimal", SWITCHING),
        ("table", "optimal", TABLE),
    ],
)
def test_matches_the_reference(name, scheme, changes):
    for case in filter(lambda case: name in case, BENCHMARKS):
        own = {"fixed_rho": case["fixed_rho"]} if changes is None else changes
        result = dwpt.solve(case["channels"], dataclasses.replace(case["system"], **own), scheme)
        assert result.status == ("outage" if case[name] is None else "ok")
        accuracy = 1e-5 if SCHEMES[scheme].compiled else 1e-3  # as in test_perfect.py
        assert result.su_rate == pytest.approx(case[name] or 0, abs=accuracy)
