"""The schemes for perfect CSI take a system whose demand is an array, with one for each draw."""

import dataclasses
import importlib

import numpy as np
import pytest
from support import DATA

import dwpt
from dwpt.cache import jit
from dwpt.model.factored import joined

CHANNELS = dwpt.draw_channels(60, seed=5)
RATES = np.random.default_rng(0).uniform(-1, 5, 60).clip(0)  # some are 0, and some too high
SWITCHING = {"protocol": "time_switching"}
TABLE = {"harvester": "table", "harvester_table": DATA / "harvester.csv"}


def design_of(scheme):
    return importlib.import_module(f"dwpt.schemes.{scheme}").design


def with_demands(systems):
    """The first of some systems, with the demands of them all."""

    class Demanding(dwpt.System):
        min_pu_sinr = np.array([each.min_pu_sinr for each in systems])

    return Demanding(**vars(systems[0]))


@pytest.mark.parametrize("scheme", ["optimal", "zf", "mrt"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"fixed_rho": 0.5}, {"harvester": "logistic"}, TABLE, SWITCHING, SWITCHING | TABLE],
    ids=lambda changes: "-".join(changes),
)
def test_the_designs_are_those_of_a_loop_over_draws(scheme, changes, monkeypatch):
    design, system = design_of(scheme), dwpt.System(**changes)
    systems = [dataclasses.replace(system, min_pu_rate=rate) for rate in RATES]
    looped = [design(CHANNELS[draw : draw + 1], each) for draw, each in enumerate(systems)]
    expected = joined([proposal.design for proposal in looped])
    assert 0 < np.isnan(expected.rho).sum() < (RATES > 0).sum() < len(RATES)

    monkeypatch.setattr(jit, "_compiled", lambda *_: pytest.fail("it was compiled again"))
    together = design(CHANNELS, with_demands(systems))
    assert not together.failed.any()
    for part in ("U", "A", "b", "rho"):
        np.testing.assert_array_equal(getattr(together.design, part), getattr(expected, part))
