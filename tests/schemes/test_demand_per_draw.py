"""The compiled schemes for perfect CSI take a demand for each draw."""

import dataclasses

import numpy as np
import pytest
from support import DATA

import dwpt
from dwpt.cache import jit

CHANNELS = dwpt.draw_channels(60, seed=5)
RATES = np.random.default_rng(0).uniform(-1, 5, 60).clip(0)  # some are 0, and some too high
SWITCHING = {"protocol": "time_switching"}
TABLE = {"harvester": "table", "harvester_table": DATA / "harvester.csv"}


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
@pytest.mark.parametrize("scheme", ["optimal", "zf", "mrt"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"fixed_rho": 0.5}, {"harvester": "logistic"}, TABLE, SWITCHING, SWITCHING | TABLE],
    ids=lambda changes: "-".join(changes),
)
def test_the_results_are_those_of_a_loop_over_draws(scheme, changes, monkeypatch):
    system = dwpt.System(**changes)
    looped = [
        dwpt.solve(one, dataclasses.replace(system, min_pu_rate=rate), scheme)
        for one, rate in zip(CHANNELS, RATES, strict=True)
    ]
    monkeypatch.setattr(jit, "_compiled", lambda *_: pytest.fail("it was compiled again"))
    together = dwpt.solve(CHANNELS, system, scheme, min_pu_rate=RATES)
    assert set(together.status) == {"ok", "outage"}
    assert list(together.status) == [each.status for each in looped]
    for name in ("su_rate", "pu_rate", "rho", "F", "w"):
        expected = [getattr(each, name) for each in looped]
        np.testing.assert_allclose(getattr(together, name), expected, rtol=1e-7, atol=1e-9)


def test_one_number_replaces_the_systems_demand_for_any_scheme():
    given = dwpt.solve(CHANNELS[0], dwpt.System(eps=0.001), "robust", min_pu_rate=1)
    expected = dwpt.solve(CHANNELS[0], dwpt.System(eps=0.001, min_pu_rate=1), "robust")
    assert given.su_rate == expected.su_rate > 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"min_pu_rate": RATES[:5]}, r"one for each of the 60 draws, not .* shape \(5,\)"),
        ({"min_pu_rate": RATES - 1}, "min_pu_rate: must be a number from 0 to 1000, not -1"),
        ({"min_pu_rate": RATES * np.nan}, "min_pu_rate: must be a number .* not nan"),
        ({"min_pu_rate": RATES * 1j}, "must be one real number"),
        ({"min_pu_rate": RATES, "scheme": "robust"}, "not supported with scheme: robust"),
        ({"min_pu_rate": RATES, "scheme": "optimal-sdr"}, "not supported with scheme: optimal-"),
        ({"min_pu_rate": RATES, "system": dwpt.System(eps=0.01)}, "not supported with eps"),
        ({"min_pu_rate": RATES, "signal_model": dwpt.evaluate}, "not supported with signal_model"),
    ],
)
def test_bad_demands_are_refused(keys, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.solve(CHANNELS, **keys)
