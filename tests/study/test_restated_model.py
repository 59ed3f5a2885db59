"""A user's model that restates the paper's gives the paper's results, draw by draw."""

import numpy as np
import pytest
from support import DATA, MODELS

import dwpt

RESTATED = f"{MODELS}/restated.py:rates"
MATCHED = {"scheme": f"{MODELS}/matched.py:design", "batch": True, "fit_powers": True}
AREA = [[-4, -2], [4, 2]]
SETTINGS = [
    {},
    {"relays": 3, "relay_area": AREA},
    {"relays": 3, "selection": "max_min"},
    {"csi_error": 1e-3},
    {"csi_error": 1e-3, "relays": 2},
    {"protocol": "time_switching"},
    {"protocol": "time_switching", "harvester": "logistic", "csi_error": 1e-3},
    {"harvester": "logistic"},
    {"harvester": "table", "harvester_table": DATA / "harvester.csv"},
    {"noise_dbm": -90, "reference_loss_db": 30},
    {"sampling": "deep"},
]
SERIES = [
    {"label": "optimal"},
    {"label": "margin", "assume": {"min_pu_rate": 3, "p_pt_dbm": 30.5}},
    {"label": "fitted zf", "scheme": "zf", "fit_powers": True},
    {"label": "matched", **MATCHED},
    {"label": "matched, unfitted", **MATCHED, "fit_powers": False},
]


def assert_alike(ours, theirs):
    np.testing.assert_array_equal(theirs.status, ours.status)
    for name in ("su_rate", "pu_rate", "rho", "relay_power", "spent_power", "harvested_power"):
        np.testing.assert_allclose(
            getattr(theirs, name), getattr(ours, name), 1e-6, 1e-6, True, name
        )


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
@pytest.mark.parametrize("keys", SETTINGS, ids="-".join)
def test_in_a_sweep(keys):
    ours, theirs = (
        dwpt.sweep("min_pu_rate", [0, 1, 2.5], SERIES, draws=300, signal_model=model, **keys)
        for model in (None, RESTATED)
    )
    for label in ours:
        assert_alike(ours[label], theirs[label])
    assert {"ok", "outage", "violated"} <= {s for each in ours.values() for s in each.status.flat}


def test_in_solve_score_and_fit_powers():
    channels, system = dwpt.draw_channels(200), dwpt.System()
    ours = dwpt.solve(channels, system)
    assert_alike(ours, dwpt.solve(channels, system, signal_model=RESTATED))
    assert_alike(ours[3], dwpt.solve(channels[3], system, signal_model=RESTATED))
    fitted = [
        dwpt.fit_powers(channels, system, ours.F, ours.w, 0.4, signal_model=model)
        for model in (None, RESTATED)
    ]
    scores = dwpt.score(channels, system, *fitted[0])
    assert set(scores.status) == {"ok", "outage"}
    assert_alike(scores, dwpt.score(channels, system, *fitted[1], signal_model=RESTATED))
    one = dwpt.fit_powers(channels[3], system, ours.F[3], ours.w[3], 0.4, signal_model=RESTATED)
    np.testing.assert_allclose(one[0], fitted[0][0][3], rtol=1e-6)


def test_a_design_with_no_beam_gets_the_least_relay_power_that_serves():
    channels, system = dwpt.draw_channels(50), dwpt.System(min_pu_rate=1)
    F = dwpt.solve(channels, system).F
    ours, theirs = (
        dwpt.fit_powers(channels, system, F, np.zeros(4), 0.4, signal_model=model)[0]
        for model in (None, RESTATED)
    )
    np.testing.assert_allclose(theirs, ours, rtol=1e-6)
