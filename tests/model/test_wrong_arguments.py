"""An argument of the wrong type raises an `InputError` of one line."""

import dataclasses

import numpy as np
import pytest

import dwpt
from dwpt.model.parameters import declared
from dwpt.model.propagation import PLACEMENTS, Propagation
from dwpt.model.system import STANDS_FOR

CHANNELS, SYSTEM, F, W = dwpt.draw_channels(3), dwpt.System(), np.eye(4), np.ones(4)
POWERS = ["p_pt_mw", "p_pr_mw", "p_sr_mw"]
# Each function, with valid arguments and the names of its further arguments.
FUNCTIONS = {
    "Channels": (dwpt.Channels, vars(CHANNELS), []),
    "index": (lambda index: CHANNELS[index], {"index": 0}, []),
    "with_links": (CHANNELS[0].with_links, {}, ["g", "f"]),
    "System": (dwpt.System, {}, [*declared(dwpt.System), *STANDS_FOR]),
    "with_parameters": (SYSTEM.with_parameters, {}, ["block_length"]),
    "harvest": (SYSTEM.harvest, {"rf_mw": 1}, []),
    "evaluate": (
        dwpt.evaluate,
        {"channels": CHANNELS, "system": SYSTEM, "F": F, "w": W, "rho": 0.5},
        ["delta_p", "delta_s", *POWERS],
    ),
    "heard": (
        dwpt.heard,
        {"channels": CHANNELS, "system": SYSTEM, "design": (F, W, 0.5), "h": W},
        POWERS,
    ),
    "draw_channels": (
        dwpt.draw_channels,
        {"draws": 2},
        ["nodes", "links", *declared(Propagation), *PLACEMENTS],
    ),
}
WRONG = ["a", object(), len, {"a": object()}, [[1, 2], [3]], np.array(["a", "b"]), {1j}]


def is_refused(function, arguments):
    try:
        function(**arguments)
    except dwpt.InputError as error:
        return "\n" not in str(error)
    return False


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument_refuses_a_wrong_type(name):
    function, valid, further = FUNCTIONS[name]
    assert not is_refused(function, valid)
    for argument in [*valid, *further]:
        for wrong in [*WRONG, None] if argument in valid else WRONG:
            assert is_refused(function, valid | {argument: wrong}), (argument, wrong)


def test_an_index_beyond_the_draws_is_an_index_error():
    with pytest.raises(IndexError):
        CHANNELS[3]


@pytest.mark.parametrize(("shorthand", "keys"), STANDS_FOR.items())
def test_replace_refuses_a_shorthand_and_names_its_keys(shorthand, keys):
    with pytest.raises(dwpt.InputError, match=f"{' and '.join(keys)}; set those instead"):
        dataclasses.replace(SYSTEM, **{shorthand: 0.1})
