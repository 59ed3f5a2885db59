"""The notes on values that have no effect, or not the one that the user expects."""

import numpy as np
import pytest
from sweeps import AREA, EVE, one_point, secrecy

import dwpt

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rests on fewer than"),
]


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"selection": "nearest"}, "selection has no effect on one relay"),
        ({"eps_coverage": 0.9, "csi_error": 0.1}, "eps_coverage has no effect without"),
        ({"relays": 2, "selection": "nearest"}, "all candidates are equally near"),
        ({"relay_area": AREA, "st_ratio": 0.2}, "st_ratio has no effect beside"),
        ({"assume": {"eps": 0.1}}, "has no effect on optimal"),
    ],
)
def test_what_has_no_effect_is_named(keys, note):
    with pytest.warns(UserWarning, match=note):
        one_point(2, **keys)


def test_an_axis_or_a_uses_that_can_change_nothing_is_named():
    with pytest.warns(UserWarning, match="n does not change su_rate: no series `uses` it"):
        dwpt.sweep("n", [1, 2], parameters={"n": 1}, draws=2)
    with pytest.warns(UserWarning, match="uses has no effect in 'optimal'"):
        dwpt.sweep("seed", [1], {"uses": "n"}, parameters={"n": 1}, draws=2)


def test_an_axis_that_the_shown_measure_ignores_is_named():
    with pytest.warns(UserWarning, match="eve_x does not change su_rate"):
        dwpt.sweep("eve_x", [1, 2], measures={"secrecy": secrecy}, draws=2, **EVE)


def test_a_series_with_only_violated_designs_points_to_fit_powers():
    def unscaled(channels, system):
        return 1e3 * np.eye(4), np.ones(4), 0.5

    with pytest.warns(UserWarning, match="every design of 'unscaled' misses.*fit_powers"):
        dwpt.sweep("seed", [1], unscaled, draws=5).table()
