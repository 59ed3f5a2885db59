"""A user's own parameters, nodes, links, fading and reports, through `dwpt.sweep`."""

import contextlib
import dataclasses
import hashlib
import json
import random
import re
import shutil
import sys
import types
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import DATA, drawn, planner, table, write

import dwpt
from dwpt.schemes import costs
from dwpt.study import sweep

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rests on fewer than"),
]
needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")

REFERENCE = json.loads((DATA / "open_model.json").read_text())
EVE = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"], "f_e": ["pt", "eve"]}}
AREA = [[-4, -2], [4, 2]]


def secrecy(channels, system, result):
    heard = np.einsum("dm,dmn->dn", channels.h_e.conj(), result.F)

    def power(h):
        return abs(np.sum(heard * h, axis=1)) ** 2

    relayed = system.p_pt_mw * power(channels.g) + system.p_pr_mw * power(channels.h_p)
    relayed += system.p_sr_mw * power(channels.h_s)
    noise = result.rho * system.noise_antenna_mw + system.noise_circuit_mw
    noise = noise * np.sum(abs(heard) ** 2, axis=1) + system.noise_sr_mw
    signal = abs(np.sum(channels.h_e.conj() * result.w, axis=1)) ** 2
    rate = result.su_rate - np.log2(1 + signal / (result.rho * relayed + noise))
    return np.where(result.status == "ok", rate.clip(0), 0)


def seen(draws=2000, **keys):
    """The channels that a measure gets at one point, and that point's series."""
    found = []

    def look(channels, system, result):
        found.append(channels)
        return result.su_rate

    (series,) = dwpt.sweep("seed", [1], draws=draws, measures={"m": look}, **keys).values()
    (channels,) = found
    return channels, series


def outage_on_any_error(solve):
    with contextlib.suppress(Exception):
        return solve()


def matched(channels, system):
    return np.outer(channels.h_p, channels.g.conj()), channels.h_s, 0.5


@pytest.mark.parametrize("case", REFERENCE[:11], ids=lambda case: str(case["keys"]))
def test_the_means_are_those_of_an_independent_simulation(case):
    keys = dict(case["keys"])
    measures = {"secrecy": secrecy} if "secrecy" in case else {}
    scheme = keys.pop("scheme", "optimal")
    results = dwpt.sweep("seed", [1], scheme, draws=20_000, measures=measures, **keys)
    for y in case.keys() - {"keys"}:
        row, (value, error) = results.table(y), case[y]
        assert abs(row["y"] - value) < 4 * np.hypot(error, (row["y_high"] - row["y_low"]) / 3.92)


@pytest.mark.parametrize("case", REFERENCE[11:], ids=lambda case: str(case["keys"]))
def test_deep_nakagami_outage_is_the_exact_one(case):
    row = dwpt.sweep("seed", [1], draws=40_000, sampling="deep", **case["keys"]).table("outage")
    assert row["y_high"] < 1.5 * row["y"]
    assert abs(np.log(row["y"] / case["outage"][0])) < 1.5 * np.log(row["y_high"] / row["y"])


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


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({}, stats.rayleigh(scale=0.5**0.5)),
        ({"nakagami_m": 3}, stats.nakagami(3)),
        ({"rician_k": 4}, stats.rice(8**0.5, scale=0.1**0.5)),
        ({"fading": lambda x, link, p: x * abs(x) ** (2 / 3 - 1)}, stats.weibull_min(3)),
        ({"shadowing_db": 6, "fading": lambda x, *_: x / abs(x)}, stats.lognorm(0.3 * np.log(10))),
    ],
)
def test_every_link_has_its_path_loss_and_the_fading_law(keys, law):
    channels, _ = seen(**EVE, **keys)
    for link in (channels.g[:, 1] * 5, channels.h_e[:, 3] * 13**0.5, channels.f_e * 58**0.5):
        assert stats.kstest(abs(link), law.cdf).pvalue > 0.001


def test_a_link_at_st_is_the_chosen_candidates_and_any_other_is_shared():
    alone, _ = seen(**EVE, path_loss_exponent=0)
    channels, series = seen(**EVE, relays=3, relay_area=AREA, path_loss_exponent=0, csi_error=0.01)
    is_first = series.relay[0] == 0
    np.testing.assert_array_equal((channels.h_e == alone.h_e).all(axis=1), is_first)
    np.testing.assert_array_equal(channels.f_e, alone.f_e)
    np.testing.assert_array_equal(channels.positions["st"].T, [*series.relay_x, *series.relay_y])
    np.testing.assert_array_equal(channels.estimate.h_e, channels.h_e)


def test_a_built_in_scheme_is_solved_once_along_an_axis_that_it_does_not_see(monkeypatch):
    solved, solve_point = [], sweep.solve_point
    monkeypatch.setattr(sweep, "solve_point", lambda *both: solved.append(1) or solve_point(*both))
    keys = {"measures": {"secrecy": secrecy}, "y": "secrecy", "draws": 300, **EVE}
    results = dwpt.sweep("eve_x", [2, 8, 30], **keys)
    assert len(solved) == 1
    assert (np.diff(results.table()["y"]) > 0).all()
    assert [point["eve_x"] for point in results["optimal"].parameters] == [2, 8, 30]


def test_a_parameter_is_a_key_in_every_layer_and_reaches_every_kind_of_function():
    write(
        "f.py",
        "def measure(channels, system, result): return 0 * result.su_rate + system.n\n"
        "def curve(p): return p['n'] + p['eve_y']",
    )
    series = [{"label": "Set"}, {"label": "Own", "n": 3}, {"label": "Curve", "curve": "f.py:curve"}]
    figure = {"x": {"parameter": "eve_y", "values": [4]}, "y": "n_seen", "series": series}
    study = {"draws": 3, "parameters": {"n": {"default": 1, "label": "Length"}}, **EVE}
    study |= {"measures": {"n_seen": "f.py:measure"}}
    study["figures"] = {
        "top": figure,
        "set": figure | {"set": {"n": 2}},
        "axis": figure | {"x": {"parameter": "n", "values": [7]}},
    }
    for name, config, expected in (
        ("top", {}, "1 3 5"),
        ("top", {"n": "1e1"}, "10 3 14"),
        ("set", {}, "2 3 6"),
        ("axis", {}, "7 7 10"),
    ):
        drawn(name, study, ["csv", "tex", "png"], **config)
        assert [row["y"] for row in table(f"figures/{name}.csv")] == expected.split()
    assert planner(study).plan("axis").look.x_label == "Length"


def test_a_scheme_sees_what_it_uses_and_can_copy_its_system():
    def design(channels, system):
        copy = dataclasses.replace(system, min_pu_rate=1)
        report = {"n": len(range(copy.n)), "x": channels.positions["eve"][0]}
        return *matched(channels, system), report | {"gain": abs(channels.h_e[0] * channels.f_e)}

    mine = {"scheme": design, "uses": ["n", "eve", "h_e", "f_e"]}
    measures = {"n": {}, "x_seen": lambda c, s, r: r.reported["x"], "gain": {}}
    keys = {"parameters": {"n": 1}, "measures": measures, "draws": 4, **EVE}
    (series,) = dwpt.sweep("n", [2, 5], mine, **keys).values()
    channels, _ = seen(4, **EVE)
    np.testing.assert_array_equal(series.n[:, 0], [2, 5])
    np.testing.assert_allclose(series.gain[1], abs(channels.h_e[:, 0] * channels.f_e))
    assert (series.x_seen == 2).all()


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"scheme": lambda c, s: c.h_e}, "h_e"),
        ({"scheme": lambda c, s: outage_on_any_error(lambda: c.h_e)}, "h_e"),
        ({"scheme": lambda c, s: getattr(s, "n", 0)}, "n"),
        ({"scheme": lambda c, s: c.positions["eve"], "batch": True, "uses": "h_e"}, "eve"),
        ({"selection": lambda c, s, p: abs(c.f_e), "relays": 2}, "f_e"),
        ({"fading": lambda x, link, p: x * p.get("n", 1)}, "n"),
    ],
)
def test_asking_for_what_is_not_listed_stops_with_one_line(keys, name):
    with pytest.raises(dwpt.InputError, match=f"<lambda>: it asks for {name}, which `uses` does"):
        dwpt.sweep("seed", [1], keys, parameters={"n": 1}, draws=3, **EVE)


MATLAB = """\
function [F, w, rho, report] = s(g, h_p, h_s, system)
F = h_p * g'; w = h_s; rho = rand();
if real(g(1)) > 0
    report = struct('gain', abs(system.h_e(2) * system.f_e) + system.n, 'status', 'Solved');
end
end
"""


@needs_octave
def test_matlab_gets_what_it_uses_reports_numbers_and_repeats_its_random_ones(monkeypatch):
    write("s.m", MATLAB)
    keys = {"parameters": {"n": 7}, "measures": {"gain": {}}, "draws": 8, **EVE}
    mine = {"scheme": "s.m", "uses": ["h_e", "f_e", "n"]}
    (series,) = dwpt.sweep("seed", [1], mine, **keys).values()
    channels, _ = seen(8, **EVE)
    expected = abs(channels.h_e[:, 1] * channels.f_e) + 7
    np.testing.assert_allclose(
        series.gain[0], np.where(channels.g[:, 0].real > 0, expected, np.nan)
    )
    assert (series.wall_seconds > 0).all()

    monkeypatch.setattr(costs, "PIECE_SOLVES", 3)
    np.testing.assert_array_equal(dwpt.sweep("seed", [1], mine, **keys)["s.m"].rho, series.rho)
    assert len(set(series.rho[0])) == 8
    with pytest.raises(dwpt.InputError, match=r"s\.m: it asks for f_e, which `uses`"):
        dwpt.sweep("seed", [1], {"scheme": "s.m", "uses": ["h_e", "n"]}, **keys)


@pytest.mark.parametrize(
    "number",
    ["np.random.uniform()", "random.random()", "np.random.default_rng().random()", "RNG.random()"],
)
def test_random_numbers_follow_the_seed_and_the_draw_and_leave_the_callers_alone(
    number, monkeypatch
):
    write(
        "s.py",
        "import random, numpy as np\nRNG = np.random.default_rng()\n"
        f"def design(c, s): return np.eye(4), c.h_s, {number}",
    )
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    (first,) = dwpt.sweep("seed", [1, 2], "s.py:design", draws=9).values()
    monkeypatch.setattr(costs, "PIECE_SOLVES", 4)
    (again,) = dwpt.sweep("seed", [2], "s.py:design", draws=7).values()
    np.testing.assert_array_equal(again.rho[0], first.rho[1, :7])
    assert len(set(first.rho.ravel())) == 18
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before  # noqa: NPY002


def test_numbers_drawn_on_import_are_the_same_whichever_series_comes_first():
    write("s.py", "import numpy as np\nR = np.random.rand()\ndef f(c, s): return np.eye(4), c.g, R")
    first, second = dwpt.sweep(
        "seed", [1], ["s.py:f", {"scheme": "s.py:f", "label": "B"}], draws=1
    ).values()
    assert first.rho == second.rho


def test_a_measure_sees_the_chosen_relay_however_the_draws_are_cut(monkeypatch):
    monkeypatch.setattr(costs, "PIECE_SOLVES", 4)
    measures = {"m": lambda c, s, r: dwpt.score(c, s, r.design).su_rate}
    (series,) = dwpt.sweep("relays", [2], draws=300, measures=measures).values()
    np.testing.assert_allclose(series.m, series.su_rate)


def test_a_random_rule_treats_its_candidates_independently():
    def by_lot(channels, system, position):
        return np.random.rand(channels.draws)  # noqa: NPY002

    (series,) = dwpt.sweep("relays", [3], {"selection": by_lot}, draws=600).values()
    assert stats.chisquare(np.bincount(series.relay[0])).pvalue > 0.001


def test_numbers_under_a_random_law_depend_on_neither_the_pieces_nor_the_threads(monkeypatch):
    def law(x, link, p):
        return x * np.random.rayleigh(size=x.shape) / abs(x).mean()  # noqa: NPY002

    keys = {"fading": law, "shadowing_db": 2, "relays": 2, "measures": {"m": secrecy}, **EVE}
    keys["y"] = "m"
    (whole,) = dwpt.sweep("eve_x", [1, 4], draws=500, threads=1, **keys).values()
    monkeypatch.setattr(costs, "PIECE_SOLVES", 260)
    (cut,) = dwpt.sweep("eve_x", [1, 4], draws=500, threads=2, **keys).values()
    np.testing.assert_array_equal(whole.m, cut.m)


def test_reports_reach_solve_a_batch_and_an_outage_and_are_nan_elsewhere():
    def each(channels, system):
        design = matched(channels, system) if channels.g[0].real > 0 else (None, None, None)
        return *design, {"a/b": channels.g[0].real}

    def batch(channels, system):
        return np.eye(4), channels.h_s, 0.5, {"steps": np.arange(channels.draws), "flag": True}

    channels = dwpt.draw_channels(6)
    result = dwpt.solve(channels, scheme=each)
    assert "outage" in result.status
    np.testing.assert_array_equal(result.reported["a/b"], channels.g[:, 0].real)
    assert result[2].reported == {"a/b": channels.g[2, 0].real}

    series = [{"scheme": batch, "batch": True}, "zf"]
    mine, ours = dwpt.sweep("seed", [1], series, draws=6, measures={"steps": {}}).values()
    np.testing.assert_array_equal(mine.steps, [range(6)])
    assert np.isnan(ours.steps).all()


def test_seconds_is_the_schemes_own_time_and_in_no_other_table(monkeypatch):
    now = [0.0]
    clock = types.SimpleNamespace(perf_counter=lambda: now[0], thread_time=lambda: 0.0)
    monkeypatch.setattr(sys.modules["dwpt.cache.clock"], "time", clock)

    def slow(channels, system):
        now[0] += channels.antennas
        return matched(channels, system)

    results = dwpt.sweep("antennas", [3, 5], [slow, {"scheme": slow, "label": "K", "relays": 2}])
    np.testing.assert_allclose(results.table("seconds")["y"], [3, 5, 6, 10], atol=1e-6)
    assert not any("seconds" in name for name in results.table())


def test_a_series_may_show_its_own_measure():
    series = [{"label": "Rate"}, {"label": "Outage", "y": "outage"}]
    results = dwpt.sweep("antennas", [3], series, draws=100)
    assert list(results.table()["y"]) == [results.table(y)["y"][0] for y in ("su_rate", "outage")]
    assert len(set(results.table("su_rate")["y"])) == 1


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
        ({"links": {"h_e": ["st", "st"]}}, "joins st to itself"),
        ({**EVE, "eve_x": 0, "eve_y": 0}, "st and eve, the ends of h_e, would both stand at"),
        ({**EVE, "relay_positions": [[2, 3]]}, "the ends of h_e, would both stand at"),
        ({**EVE, "uses": ["h_x"]}, "uses: unknown name 'h_x'"),
        ({**EVE, "channels": dwpt.draw_channels(2)}, "these channels have no link h_e"),
        ({"direct_link": True}, "^unknown key 'direct_link'; declare .*`nodes` or `links`$"),
        ({"eve_position": [1, 1]}, "^unknown key 'eve_position'; declare"),
        ({"nakagami_m": 0.4}, "nakagami_m: must be a number from 0.5"),
        ({"nakagami_m": 2, "csi_error": 0.1}, "csi_error is not supported with nakagami_m"),
        ({"fading": print, "csi_error": 0.1}, "csi_error is not supported with fading"),
        ({"fading": print, "channels": dwpt.draw_channels(2)}, "fading describes random draws"),
        ({"fading": lambda x, link, p: x[:, 0]}, "must return the shape of x"),
        ({"fading": lambda x, link, p: x * np.nan}, "gives NaN or infinity for g"),
        ({"series": {"y": "secret"}}, "y: unknown value 'secret'"),
        ({"series": "robust", "csi_error": 0.001}, "give the series eps_coverage, or `assume"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(keys, message):
    with pytest.raises(dwpt.InputError, match=message) as caught:
        dwpt.sweep("p_dest_dbm", [30], **keys)
    assert "\n" not in str(caught.value)


def test_an_axis_or_a_uses_that_can_change_nothing_is_named():
    with pytest.warns(UserWarning, match="n does not change su_rate: no series `uses` it"):
        dwpt.sweep("n", [1, 2], parameters={"n": 1}, draws=2)
    with pytest.warns(UserWarning, match="uses has no effect in 'optimal'"):
        dwpt.sweep("seed", [1], {"uses": "n"}, parameters={"n": 1}, draws=2)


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


def test_an_outage_can_report_and_a_misnamed_report_is_named():
    def gives_up(channels, system):
        return None, {"iterations": 3}

    keys = {"measures": {"iterations": {}}, "draws": 2}
    (series,) = dwpt.sweep("seed", [1], gives_up, **keys).values()
    assert series.status.tolist() == [["outage"] * 2] and series.iterations.tolist() == [[3, 3]]
    with pytest.warns(UserWarning, match="reports no iters, but it does report iterations"):
        dwpt.sweep("seed", [1], gives_up, measures={"iters": {}}, draws=2)


def test_a_series_with_only_violated_designs_points_to_fit_powers():
    def unscaled(channels, system):
        return 1e3 * np.eye(4), np.ones(4), 0.5

    with pytest.warns(UserWarning, match="every design of 'unscaled' misses.*fit_powers"):
        dwpt.sweep("seed", [1], unscaled, draws=5).table()


def test_an_axis_that_the_shown_measure_ignores_is_named():
    with pytest.warns(UserWarning, match="eve_x does not change su_rate"):
        dwpt.sweep("eve_x", [1, 2], measures={"secrecy": secrecy}, draws=2, **EVE)


def test_an_error_in_a_measure_names_its_line():
    write("slip.py", "def m(channels, system, result):\n\n    return 1 / 0\n")
    with pytest.raises(dwpt.InputError, match=r"division by zero \(slip\.py, line 3\)"):
        dwpt.sweep("seed", [1], measures={"m": {"function": "slip.py:m"}}, draws=2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"eve_position": [1, 1], **EVE}, "move that node with eve_x and eve_y"),
        ({"eve": [1, 1], **EVE}, "move that node with eve_x and eve_y"),
        ({"kind": "cdf"}, "need a study file"),
        ({"x_label": "Power"}, '"label": TEXT'),
        ({"y": secrecy}, "measures="),
        ({"y": "iterations"}, "list yours under `measures`"),
        ({"series": "baseline"}, "destination_aided: false"),
    ],
)
def test_a_natural_guess_is_told_what_to_write(keys, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.sweep("p_dest_dbm", [30], **keys)


def test_the_table_of_a_cdf_of_counts_has_whole_steps():
    write("m.py", "def count(channels, system, result):\n    return 2 + result.su_rate // 2 % 3\n")
    figure = {"kind": "cdf", "y": "count", "series": [{}]}
    study = {"draws": 50, "measures": {"count": {"function": "m.py:count"}}}
    drawn("a", study | {"figures": {"a": figure}}, endings=("tex",))
    steps = re.findall(r"^\$([\d.]+)\$ &", Path("figures/a.tex").read_text(), re.MULTILINE)
    assert steps == ["2", "3", "4"]
