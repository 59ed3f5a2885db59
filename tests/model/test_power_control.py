"""`evaluate` and `heard` with transmit powers in place of the system's."""

import dataclasses

import numpy as np
import pytest
from support import gaussian

import dwpt

DRAWS, RNG = 5, np.random.default_rng(1)
CHANNELS = dwpt.draw_channels(DRAWS)
DESIGN = gaussian(RNG, DRAWS, 4, 4), gaussian(RNG, DRAWS, 4), RNG.random(DRAWS)
DBM = {node: RNG.uniform(10, 40, DRAWS) for node in ("p_pt", "p_pr", "p_sr")}
HARVESTERS = [
    {},
    {"harvester": "logistic"},
    {"harvester": "table", "harvester_table": [[1, 0], [10, 2], [1e4, 3e3]]},
]


def evaluate(channels, system, design, **powers):
    return vars(dwpt.evaluate(channels, system, design, delta_p=[0.01, 0, 0, 0], **powers))


def heard(channels, system, design, **powers):
    return vars(dwpt.heard(channels, system, design, [0.1, 0.2j, 0, 0.1], **powers))


both = pytest.mark.parametrize("function", [evaluate, heard])


@both
@pytest.mark.parametrize("protocol", ["power_splitting", "time_switching"])
@pytest.mark.parametrize("harvester", HARVESTERS, ids=["linear", "logistic", "table"])
@pytest.mark.parametrize("nodes", [["p_pt"], ["p_pr"], ["p_sr"], list(DBM)], ids=str)
@pytest.mark.parametrize("aided", [True, False])
def test_each_draw_is_as_in_a_system_with_its_powers(function, protocol, harvester, nodes, aided):
    system = dwpt.System(protocol=protocol, destination_aided=aided, **harvester)
    powers = {f"{node}_mw": 10 ** (DBM[node] / 10) for node in nodes}
    batch = function(CHANNELS, system, DESIGN, **powers)
    for draw, one in enumerate(CHANNELS):
        design = tuple(part[draw] for part in DESIGN)
        changed = dataclasses.replace(system, **{f"{node}_dbm": DBM[node][draw] for node in nodes})
        expected = pytest.approx(function(one, changed, design), rel=1e-12)
        assert {name: values[draw] for name, values in batch.items()} == expected
        assert function(one, system, design, **{k: p[draw] for k, p in powers.items()}) == expected


@both
def test_one_number_is_the_power_in_every_draw(function):
    expected = function(CHANNELS, dwpt.System(destination_aided=False), DESIGN)
    np.testing.assert_equal(
        function(CHANNELS, dwpt.System(), DESIGN, p_pr_mw=0, p_sr_mw=0), expected
    )


def test_a_power_may_be_nan_in_a_draw_with_no_design():
    blank = np.array([0, np.nan, 0, 0, 0])
    design = *DESIGN[:2], DESIGN[2] + blank
    found = dwpt.evaluate(CHANNELS, dwpt.System(), design, p_pt_mw=100 + blank)
    np.testing.assert_array_equal(np.isnan(found.su_rate), np.isnan(blank))


@both
@pytest.mark.parametrize(
    ("power", "message"),
    [
        (np.ones(4), r"must be a number or have shape \(5,\), not \(4,\)"),
        (np.ones((5, 1)), r"must be a number or have shape \(5,\), not \(5, 1\)"),
        ([1, 1, -3, 1, 1], "must be a finite power of 0 mW or more, not -3"),
        (np.nan, "must be a finite power of 0 mW or more, not nan"),
        (np.inf, "must be a finite power of 0 mW or more, not inf"),
        (1j, "must be a real power in mW"),
        (True, "must be a real power in mW"),
        ("30", "must be an array of numbers"),
    ],
)
def test_a_wrong_power_is_refused(function, power, message):
    with pytest.raises(dwpt.InputError, match=f"^p_sr_mw {message}"):
        function(CHANNELS, dwpt.System(), DESIGN, p_sr_mw=power)
