"""`uses`: a design sees what its series lists, and nothing else of the user's additions."""

import contextlib
import dataclasses
import shutil

import numpy as np
import pytest
from support import write
from sweeps import EVE, matched, seen

import dwpt
from dwpt.simulation import costs

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]

needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")


def outage_on_any_error(solve):
    with contextlib.suppress(Exception):
        return solve()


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
        ({"fading": lambda x, link, p: x * ("n" in p)}, "n"),
        ({"fading": lambda x, link, p: x * p.pop("n", 1)}, "n"),
        ({"fading": lambda x, link, p: x * p.setdefault("n", 1)}, "n"),
        ({"fading": lambda x, link, p: x * ("eve" in p.get("nodes", {}))}, "eve"),
        ({"scheme": lambda c, s: hasattr(s, "n")}, "n"),
        ({"scheme": lambda c, s: hasattr(s.with_parameters(k=2), "n")}, "n"),
        ({"scheme": lambda c, s: hasattr(c, "h_e")}, "h_e"),
        ({"scheme": lambda c, s: "eve" in c.positions}, "eve"),
        ({"scheme": lambda c, s: "f_e" in c.own_links}, "f_e"),
    ],
)
def test_asking_for_what_is_not_listed_stops_with_one_line(keys, name):
    with pytest.raises(dwpt.InputError, match=f"<lambda>: it asks for {name}, which `uses` does"):
        dwpt.sweep("seed", [1], keys, parameters={"n": 1}, draws=3, **EVE)


@pytest.mark.parametrize(
    "copied",
    [
        dict,
        lambda p: {"n": 0} | p,
        lambda p: p | {},
        lambda p: {**p},
        lambda p: p.copy(),
        lambda p: {name: p[name] for name in p},
        lambda p: dict(p.items()),
    ],
)
def test_a_law_can_go_through_its_parameters_only_if_all_are_listed(copied):
    def law(x, link, parameters):
        return x * 1j ** copied(parameters).get("n", 0)

    keys = {"parameters": {"n": 2}, "links": {"f": ["pt", "pr"]}}
    with pytest.raises(dwpt.InputError, match=r"law: it asks for n, .* add `uses: \[n\]`"):
        seen(3, fading=law, **keys)
    np.testing.assert_allclose(seen(3, fading=law, uses="n", **keys)[0].g, -seen(3)[0].g)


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

    monkeypatch.setattr(costs, "CHUNK_SOLVES", 3)
    np.testing.assert_array_equal(dwpt.sweep("seed", [1], mine, **keys)["s.m"].rho, series.rho)
    assert len(set(series.rho[0])) == 8
    with pytest.raises(dwpt.InputError, match=r"s\.m: it asks for f_e, which `uses`"):
        dwpt.sweep("seed", [1], {"scheme": "s.m", "uses": ["h_e", "n"]}, **keys)


@needs_octave
def test_matlab_may_not_ask_whether_an_unlisted_parameter_is_there():
    write("s.m", "function [F, w, rho] = s(g, h_p, h_s, sys)\nF = []; isfield(sys, 'n');")
    with pytest.raises(dwpt.InputError, match=r"s\.m: it asks for n, which `uses`"):
        dwpt.sweep("seed", [1], "s.m", parameters={"n": 7}, draws=2)
