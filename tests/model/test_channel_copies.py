"""Selecting and copying draws: the values follow, and the original cannot be changed."""

import copy
import pickle

import numpy as np
import pytest

import dwpt
from dwpt.model.channels import seeds_of


@pytest.fixture
def channels():
    drawn = dwpt.draw_channels(5, links={"f": ["pt", "pr"], "loop": ["st", "st"]})
    return drawn.extended(estimate=drawn.with_links(h_p=2 * drawn.h_p), seeds=np.arange(5))


def arrays(channels):
    found = [*vars(channels).values(), *channels.own_links.values(), *channels.positions.values()]
    return found + (arrays(channels.estimate) if channels.estimate else [])


INDICES = [3, -1, np.int64(2), np.array(1), slice(None), slice(1, 4, 2), [4, 0], np.arange(5) > 2]


@pytest.mark.parametrize("index", INDICES, ids=str)
def test_every_array_follows_an_index(channels, index):
    for part, whole in zip(arrays(channels[index]), arrays(channels), strict=True):
        np.testing.assert_array_equal(part, whole[index], strict=True)
    np.testing.assert_array_equal(seeds_of(channels[index]), np.atleast_1d(np.arange(5)[index]))


@pytest.mark.parametrize("select", [lambda c: c[1], lambda c: c[:], copy.deepcopy])
def test_selected_draws_share_no_memory_with_the_batch(channels, select):
    for part, whole in zip(arrays(select(channels)), arrays(channels), strict=True):
        assert not np.shares_memory(part, whole)


def test_a_selected_draw_is_read_only(channels):
    with pytest.raises(ValueError, match="read-only"):
        channels[0].g[0] = 0


@pytest.mark.parametrize("how", [copy.copy, copy.deepcopy, lambda c: pickle.loads(pickle.dumps(c))])
@pytest.mark.parametrize("index", [2, slice(None)], ids=str)
def test_a_copy_has_the_same_values(channels, how, index):
    for copied, original in zip(arrays(how(channels[index])), arrays(channels[index]), strict=True):
        np.testing.assert_array_equal(copied, original, strict=True)


@pytest.mark.parametrize("index", [slice(0, 0), [], None], ids=str)
def test_an_index_that_selects_no_draws_is_refused(channels, index):
    with pytest.raises(dwpt.InputError, match="must select one or more draws"):
        channels[index]
