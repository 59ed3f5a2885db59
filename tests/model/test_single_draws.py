"""One draw takes a faster route than a batch, and must give the very same numbers."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from support import gaussian

import dwpt
from dwpt.model.evaluator import evaluate_batch
from dwpt.model.factored import Factored, span
from dwpt.model.system import constants

DRAWS = 20


def random_design(channels, is_factored):
    rng, U = np.random.default_rng(1), span(channels)[0] if is_factored else None
    k = U.shape[2] if is_factored else channels.antennas
    return Factored(U, gaussian(rng, DRAWS, k, k), gaussian(rng, DRAWS, k), rng.random(DRAWS))


@pytest.mark.parametrize("antennas", [1, 4, 33])
@pytest.mark.parametrize("is_factored", [False, True])
@pytest.mark.parametrize("has_estimate", [False, True])
@pytest.mark.parametrize("keys", [{}, {"protocol": "time_switching", "harvester": "logistic"}])
def test_a_draw_has_the_same_bits_alone_as_in_a_batch(antennas, is_factored, has_estimate, keys):
    channels, system = dwpt.draw_channels(DRAWS, antennas=antennas), dwpt.System(**keys)
    if has_estimate:
        estimate = channels.with_links(h_p=0.9 * channels.h_p, h_s=channels.h_s + 0.01)
        channels = channels.extended(estimate=estimate)
    design = random_design(channels, is_factored)

    def heard(channels, system, design):
        return dwpt.heard(channels, system, design, channels.g)

    for function in (dwpt.evaluate, evaluate_batch, heard):
        whole = vars(function(channels, system, design))
        for draw in range(DRAWS):
            rows = slice(draw, draw + 1)
            for part in (channels[draw], channels[rows]):
                for name, value in vars(function(part, system, design[rows])).items():
                    assert value == whole[name][draw]
                    assert np.ndim(value) == (1 if function is evaluate_batch else part.g.ndim - 1)


@pytest.fixture
def used_system():
    """A system whose constants have been computed."""
    system = dwpt.System(p_pt_dbm=20).with_parameters(block_length=200)
    assert constants(system) is constants(system)
    return system


def test_the_constants_are_not_among_the_parameters(used_system):
    assert vars(used_system) == vars(dwpt.System(p_pt_dbm=20).with_parameters(block_length=200))


@pytest.mark.parametrize("how", [copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))])
def test_a_copy_of_a_system_is_equal_and_independent(used_system, how):
    copied = how(used_system)
    assert copied == used_system and hash(copied) == hash(used_system)
    assert constants(copied).p_pt == 100
    copied.own_parameters["block_length"] = 1
    assert used_system.block_length == 200


def test_a_changed_system_has_its_own_constants(used_system):
    assert constants(dataclasses.replace(used_system, p_pt_dbm=10)).p_pt == 10
