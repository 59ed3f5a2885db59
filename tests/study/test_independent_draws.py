"""A measure must treat each draw alone."""

import numpy as np
import pytest

import dwpt


def measured(measure, draws=200):
    (series,) = dwpt.sweep("p_dest_dbm", [30], draws=draws, measures={"m": measure}).values()
    return series.m


def battery(channels, system, result):
    level, levels = 0.0, []
    for harvested in np.nan_to_num(result.harvested_power):
        level = min(1000.0, 0.9 * level + harvested)
        levels.append(level)
    return levels


class Remembering:
    """A battery that is carried from call to call."""

    level = 0.0

    def __call__(self, channels, system, result):
        levels = self.level + np.cumsum(result.su_rate)
        self.level = levels[-1]
        return levels


@pytest.mark.parametrize("draws", [12, 200, 10_000])
@pytest.mark.parametrize(
    "measure",
    [
        battery,
        Remembering(),
        lambda c, s, r: r.su_rate > np.median(r.su_rate),
        lambda c, s, r: r.su_rate < np.quantile(r.su_rate, 0.3),
        lambda c, s, r: r.su_rate / r.su_rate.max() - r.su_rate.mean(),
        lambda c, s, r: np.random.default_rng(0).random(len(c)),  # each job would repeat these
    ],
)
def test_a_measure_that_mixes_draws_is_refused(measure, draws):
    with pytest.raises(dwpt.InputError, match=r"measures\.m: .* must treat each draw alone"):
        measured(measure, draws)


def only_served(channels, system, result):
    """It cannot take draws of which none is served, and marks the rare ones that are not."""
    is_served = result.status == "ok"
    dwpt.solve(channels[is_served], system)
    return ~is_served


@pytest.mark.parametrize(
    "measure",
    [
        lambda c, s, r: np.random.random(len(c)) < 0.01,  # noqa: NPY002
        lambda c, s, r: np.random.default_rng().random(len(c)),
        lambda c, s, r: np.random.default_rng().spawn(1)[0].random(len(c)),
        lambda c, s, r: (c.g.real.astype(np.float32) @ np.ones((4, 64), np.float32)).sum(axis=1),
        lambda c, s, r: r.harvested_power - dwpt.evaluate(c, s, r.design).spent_power,
        only_served,
    ],
)
def test_seeded_random_numbers_and_rounding_are_fine(measure):
    np.testing.assert_array_equal(measured(measure), measured(measure))
