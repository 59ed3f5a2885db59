"""An axis that varies a scheme's option."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import dwpt

pytestmark = pytest.mark.usefixtures("here")


def test_an_option_is_an_axis_and_a_series_without_it_is_constant():
    def stepped(channels, system, steps):
        return np.eye(4), channels.h_s, len(range(steps)) / 10

    calls = []
    series = [stepped, "zf", lambda *_: calls.append(1)]
    with pytest.warns(UserWarning, match="<lambda> takes no option 'steps'"):
        results = dwpt.sweep({"option": "steps"}, [1, 2, 5], series, draws=3)
    np.testing.assert_array_equal(results["stepped"].rho[:, 0], [0.1, 0.2, 0.5])
    assert np.ptp(results["zf"].su_rate, axis=0).max() == 0
    assert len(calls) == 2 * 3  # each draw is solved once, and once more as a check
    assert results.plot(ax=Figure().subplots()).get_xlabel() == "steps"
