"""The nodes and links that a study declares."""

import hashlib

import numpy as np
import pytest
from support import drawn, table, write
from sweeps import AREA, EVE, secrecy, seen

import dwpt

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]


def test_a_link_has_the_documented_stream_and_changes_no_other_number():
    channels, series = seen(**EVE)
    number = int.from_bytes(hashlib.sha256(b"h_e").digest()[:8], "big")
    words = np.random.PCG64(np.random.SeedSequence(1, spawn_key=(number, 2))).random_raw(20)
    u, v = (words[14:16] >> np.uint64(11)) * 2.0**-53
    assert channels.h_e[7, 2] == pytest.approx(
        np.sqrt(-np.log(1 - u) / 13) * np.exp(2j * np.pi * v)
    )

    fewer, _ = seen(nodes=EVE["nodes"], links={"f_e": ["eve", "pt"]})
    np.testing.assert_array_equal(fewer.f_e, channels.f_e)
    np.testing.assert_array_equal(series.su_rate, seen()[1].su_rate)
    assert {name: tuple(at[5]) for name, at in channels.positions.items()} == {
        **{"pt": (-5, 0), "st": (0, 0), "pr": (5, -1), "sr": (5, 1), "eve": (2, 3)}
    }


def test_a_link_at_st_is_the_chosen_candidates_and_any_other_is_shared():
    alone, _ = seen(**EVE, path_loss_exponent=0)
    channels, series = seen(**EVE, relays=3, relay_area=AREA, path_loss_exponent=0, csi_error=0.01)
    is_first = series.relay[0] == 0
    np.testing.assert_array_equal((channels.h_e == alone.h_e).all(axis=1), is_first)
    np.testing.assert_array_equal(channels.f_e, alone.f_e)
    np.testing.assert_array_equal(channels.positions["st"].T, [*series.relay_x, *series.relay_y])
    np.testing.assert_array_equal(channels.estimate.h_e, channels.h_e)


def test_given_channels_bring_their_links_from_the_file():
    channels, _ = seen(5, **EVE)
    np.savez("c.npz", **vars(channels), h_e=channels.h_e, f_e=channels.f_e)
    keys = {"measures": {"m": secrecy}, **EVE}
    given = dwpt.sweep("min_pu_rate", [1], channels="c.npz", **keys)["optimal"]
    np.testing.assert_array_equal(
        given.m, dwpt.sweep("min_pu_rate", [1], draws=5, **keys)["optimal"].m
    )
    np.savez("c.npz", **vars(channels), h_e=channels.h_e)
    with pytest.raises(dwpt.InputError, match=r"c\.npz.*f_e"):
        dwpt.sweep("min_pu_rate", [1], channels="c.npz", **keys)


def test_a_map_of_a_node_is_blank_where_it_meets_the_other_end_of_a_link():
    axes = {
        "x": {"parameter": "eve_x", "values": [0, 3]},
        "x2": {"parameter": "eve_y", "values": [0, 2]},
    }
    write("m.py", "def gain(c, s, r): return abs(c.h_e[:, 0])")
    figure = {"kind": "map", **axes, "y": "gain", "series": [{}]}
    study = {"draws": 5, **EVE, "measures": {"gain": "m.py:gain"}, "figures": {"a": figure}}
    drawn("a", study, ["csv", "png", "tex"])
    rows = table("figures/a.csv")
    assert [row["draws"] for row in rows] == ["0", "5", "5", "5"]
    assert float(rows[1]["y"]) / float(rows[2]["y"]) == pytest.approx(3 / 2)


def test_functions_called_by_hand_get_what_a_sweep_gives_them():
    def measure(channels, system, result):
        direct = abs(channels.f_e) * channels.positions["eve"][:, 1]
        return system.n * secrecy(channels, system, result) + direct

    model = {"draws": 30, "seed": 4, "nakagami_m": 2, "shadowing_db": 3, **EVE}
    swept = dwpt.sweep("n", [3], parameters={"n": 1}, measures={"m": measure}, y="m", **model)
    channels, system = dwpt.draw_channels(**model), dwpt.System().with_parameters(n=3)
    by_hand = measure(channels, system, dwpt.solve(channels, system))
    np.testing.assert_allclose(by_hand, swept["optimal"].m[0], rtol=1e-12)
    assert system.with_parameters(k=1).n == 3
    with pytest.raises(dwpt.InputError, match="'efficiency' is taken"):
        system.with_parameters(efficiency=1)
    with pytest.raises(dwpt.InputError, match="st and eve, the ends of h_e, stand in one place"):
        dwpt.draw_channels(nodes={"eve": [0, 0]}, links={"h_e": ["st", "eve"]})
