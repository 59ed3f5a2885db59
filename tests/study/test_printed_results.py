"""Results as a Python prompt shows them."""

import numpy as np
import pytest
from small_figures import MAP, built
from support import system

import dwpt

pytestmark = pytest.mark.usefixtures("here")


def test_results_print_briefly_and_a_result_is_indexed_by_draw():
    channels = dwpt.draw_channels(100)
    result = dwpt.solve(channels)
    assert (
        max(len(repr(each)) for each in (channels, result, result[3], system(40), built(MAP))) < 200
    )
    np.testing.assert_array_equal(result[-1].F, dwpt.solve(channels[-1]).F)
    assert set(result[result.status == "ok"].status) == {"ok"}
    assert {column.shape for column in result.table().values()} == {(100,)}
