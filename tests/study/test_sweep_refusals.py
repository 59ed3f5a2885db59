"""Bad input to a sweep gets one line that names the cause."""

import numpy as np
import pytest
from sweeps import AREA, EVE, secrecy

import dwpt

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        *(
            ({"parameters": {name: 1}}, f"the name '{name}' is taken")
            for name in ("antennas", "p_pt_mw", "label", "lambda", "g", "draws")
        ),
        ({"parameters": {"eve_x": 1}, **EVE}, "nodes.eve: the name 'eve_x' is taken"),
        ({"nodes": {"st": [1, 1]}}, "the name 'st' is taken"),
        ({"links": {"h_p": ["st", "pr"]}}, "the name 'h_p' is taken"),
        ({"parameters": {"a/b": 1}}, "must start with a letter"),
        ({"parameters": {"n": "many"}}, "parameters.n: must be a number"),
        ({"parameters": {"n": {"label": "N"}}}, "needs a `default`"),
        ({"parameters": {"n": 1}, "n": [1]}, "n: must be a number"),
        ({"parameters": {f"p{n}": 1 for n in range(101)}}, "the limit is 100"),
        ({"links": {f"l{n}": ["pt", "pr"] for n in range(33)}}, "the limit is 32"),
        ({"links": {"h_e": ["st", "eve"]}}, "links.h_e: unknown node 'eve'"),
        ({**EVE, "eve_x": 0, "eve_y": 0}, "st and eve, the ends of h_e, would both stand at"),
        ({**EVE, "relay_positions": [[2, 3]]}, "the ends of h_e, would both stand at"),
        ({**EVE, "uses": ["h_x"]}, "uses: unknown name 'h_x'"),
        ({**EVE, "channels": dwpt.draw_channels(2)}, "these channels have no link h_e"),
        ({"direct_link": True}, "^unknown key 'direct_link'; declare .*`nodes` or `links`$"),
        ({"eve_position": [1, 1]}, "^unknown key 'eve_position'; declare"),
        ({"nakagami_m": 0.4}, "nakagami_m: must be a number from 0.5"),
        ({"nakagami_m": 2, "csi_error": 0.1}, "csi_error is not supported with nakagami_m"),
        ({"fading": print, "csi_error": 0.1}, "csi_error is not supported with fading"),
        (
            {"fading": print, "channels": dwpt.draw_channels(2)},
            "fading is not supported with channels",
        ),
        ({"fading": lambda x, link, p: x[:, 0]}, "must return the shape of x"),
        ({"fading": lambda x, link, p: x * np.nan}, "gives NaN or infinity for g"),
        ({"series": {"y": "secret"}}, "y: unknown value 'secret'"),
        ({"series": "robust", "csi_error": 0.001}, "give the series eps_coverage or `assume"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(keys, message):
    with pytest.raises(dwpt.InputError, match=message) as caught:
        dwpt.sweep("p_dest_dbm", [30], **keys)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"relays": 2, "channels": dwpt.draw_channels(2)}, "relays is not supported with channels"),
        (
            {"csi_error": 0.1, "channels": dwpt.draw_channels(2)},
            "csi_error is not supported with chan",
        ),
        ({"relays": 257}, "relays: must be a whole number from 1 to 256"),
        ({"relays": 3, "relay_positions": [[0, 0]]}, "relay_positions has only 1"),
        ({"relay_positions": [[5, 1]]}, "relay_positions holds SR"),
        ({"relay_area": [[4, 0], [-6, 2]]}, "relay_area holds PT"),
        ({"relay_area": AREA, "relay_positions": AREA}, "drop one"),
        ({"relay_area": [0, 1]}, "relay_area: must be a pair"),
        ({"selection": "neerest"}, "did you mean 'nearest'"),
        ({"csi_error": 1}, "csi_error: must be a number from 0 to below 1"),
        ({"csi_error": 0.1, "eps": 0.01}, "keep one.*assume"),
        ({"eps_coverage": 0.9, "antenna_correlation": 0.5}, "not supported with antenna_corr"),
        ({"series": {"assume": {"antennas": 3}}}, "assume: unknown parameter of the system"),
        ({"series": {"assume": {"protocol": "time_switching"}}}, "protocol cannot be assumed"),
        *(
            ({"sampling": "deep", key: 0.5 + 1.5 * (key == "relays")}, f"deep is not .* with {key}")
            for key in ("relays", "rician_k", "antenna_correlation", "csi_error", "eps")
        ),
        ({"measures": {"rho": print}}, "the name 'rho' is taken"),
        ({"measures": {"m": lambda c, s, r: 1 / 0}}, "measures.m: <lambda> raised ZeroDivision"),
        ({"measures": {"m": lambda c, s, r: r.w}}, "must return one number for each draw"),
        ({"measures": {"m": lambda c, s, r: c.g[:, 0]}}, "must return real numbers"),
        ({"relays": 2, "selection": lambda c, s, p: p[:, 0] * np.nan}, "selection: .* gives NaN"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(keys, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.sweep("p_dest_dbm", [30], **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"eve_position": [1, 1], **EVE}, "move that node with eve_x and eve_y"),
        ({"eve": [1, 1], **EVE}, "move that node with eve_x and eve_y"),
        ({"kind": "cdf"}, "need a study file"),
        ({"x_label": "Power"}, '"label": TEXT'),
        ({"y": secrecy}, "measures="),
        ({"y": "iterations"}, "define it under `measures`"),
        ({"series": "baseline"}, "destination_aided: false"),
    ],
)
def test_a_natural_guess_is_told_what_to_write(keys, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.sweep("p_dest_dbm", [30], **keys)
