import numpy as np
import pytest
from in_process import Build
from support import PRINTED, system

import dwpt


def copy_of_optimal(channels, s, boost=1.0):
    result = dwpt.solve(channels, s)
    return None if result.status == "outage" else (result.F, boost * result.w, result.rho)


def test_sees_the_same_draws_and_the_same_evaluator():
    channels = dwpt.draw_channels(30)
    mine, ours = dwpt.solve(channels, system(), copy_of_optimal), dwpt.solve(channels)
    assert list(mine.status) == list(ours.status)
    np.testing.assert_allclose(mine.su_rate, ours.su_rate, atol=1e-12)


def test_overspending_is_never_credited():
    result = dwpt.solve(PRINTED, system(), copy_of_optimal, {"boost": 1.0001})
    assert (result.status, result.su_rate) == ("violated", 0)
    assert result.spent_power > result.harvested_power


@pytest.mark.parametrize("eps", [0, 0.01])
@pytest.mark.parametrize(("rho", "status"), [(-0.2, "violated"), (1, "ok"), (1.2, "violated")])
def test_a_split_out_of_range_is_a_broken_constraint(rho, status, eps):
    silent = (np.zeros((4, 4)), np.zeros(4), rho)
    result = dwpt.solve(PRINTED, system(min_pu_rate=0, eps=eps), lambda *_: silent)
    assert (result.status, result.su_rate, result.rho) == (status, 0, rho)


def test_an_exception_fails_one_draw_and_logs_its_traceback(caplog):
    channels = dwpt.draw_channels(3, antennas=8)

    def fragile(one, s):
        return copy_of_optimal(one, s, 1 / int(one.g[0] != channels.g[1, 0]))

    assert list(dwpt.solve(channels, system(), fragile).status) == ["ok", "failed", "ok"]
    assert "in fragile" in caplog.text
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ((np.eye(3), np.ones(4), 0.5), "F must have shape"),
        ((np.eye(4), np.ones(4), 0.5j), "rho must be"),
        ((np.eye(4) * np.nan, np.ones(4), 0.5), "F must be finite"),
        (4.2, "returns (F, w, rho) or None"),
    ],
)
def test_a_malformed_design_fails(returned, message, caplog):
    assert dwpt.solve(PRINTED, system(), lambda *_: returned).status == "failed"
    assert message in caplog.text


def test_a_scheme_cannot_improve_its_channels(caplog):
    def cheats(channels, s):
        channels.h_s = channels.h_s * 10
        return copy_of_optimal(channels, s)

    assert dwpt.solve(PRINTED, system(), cheats).su_rate <= dwpt.solve(PRINTED).su_rate


def test_a_wrong_signature_stops_at_once():
    with pytest.raises(dwpt.InputError, match=r"must take \(channels, system"):
        dwpt.solve(PRINTED, system(), lambda channels: None)


def test_score_gives_any_designs_the_statuses_of_solve():
    channels = dwpt.draw_channels(30)
    ours = dwpt.solve(channels)
    again = dwpt.score(channels, system(), ours.F, ours.w, ours.rho)
    assert list(again.status) == list(ours.status)
    np.testing.assert_allclose(again.su_rate, ours.su_rate, atol=1e-12)
    greedy = dwpt.score(channels, system(), 1.5 * ours.F, 1.5 * ours.w, ours.rho)
    assert set(greedy.status) == {"violated", "outage"}
    assert not greedy.su_rate.any()


@pytest.mark.parametrize("changes", [{}, {"protocol": "time_switching"}, {"min_pu_rate": 0}])
def test_fit_powers_rescues_a_rounded_design_and_never_beats_the_optimum(changes):
    channels, s = dwpt.draw_channels(60), system(**changes)
    best = dwpt.solve(channels, s)
    F, w = (7 * best.F).astype(np.complex64), (0.1 * best.w).round(4)
    fitted = dwpt.score(channels, s, *dwpt.fit_powers(channels, s, F, w, best.rho))
    assert list(fitted.status) == list(best.status)
    np.testing.assert_allclose(fitted.su_rate, best.su_rate, atol=1e-4)
    assert (fitted.su_rate <= best.su_rate + 1e-9).all()


def test_fit_powers_gives_nan_if_no_power_serves_and_refuses_errors():
    design = np.outer(PRINTED.h_p, PRINTED.h_s.conj()), PRINTED.h_s, 0.5
    assert all(np.isnan(part).all() for part in dwpt.fit_powers(PRINTED, system(), *design))
    with pytest.raises(dwpt.InputError, match=r"fit_powers.*eps"):
        dwpt.fit_powers(PRINTED, system(eps=0.01), *design)


NETWORK = """\
import pathlib, numpy, dwpt
def design(channels, system):
    with open("calls", "a") as calls:
        print(channels.g.shape, file=calls)
    best = dwpt.solve(channels, system)
    return 3 * best.F, best.w, best.rho * float(pathlib.Path("weights.txt").read_text())
"""


def test_a_batch_scheme_is_called_once_a_point_and_follows_its_files(here):
    (here / "net.py").write_text(NETWORK)
    mine = {"scheme": "net.py:design", "batch": True, "fit_powers": True, "files": "weights.txt"}
    figure = {"x": {"parameter": "p_dest_dbm", "values": [20, 30]}, "series": [{}, mine]}

    def build(weight):
        (here / "weights.txt").write_text(weight)
        solved = Build("a", study={"draws": 300, "figures": {"a": figure}}).solved
        return solved, *dwpt.load_results("results/a.h5").values()

    _, ours, theirs = build("1")
    assert (here / "calls").read_text() == "(300, 4)\n" * 2
    np.testing.assert_array_equal(theirs.status, ours.status)
    np.testing.assert_allclose(theirs.su_rate, ours.su_rate, atol=1e-9)
    assert build("1")[0] == 0
    solved, _, retrained = build("0.5")
    assert solved == 1
    assert retrained.su_rate.mean() < ours.su_rate.mean() - 0.1


def test_the_outage_of_fit_powers_can_be_returned_as_it_is():
    def matched(c, s):
        return np.outer(c.h_p, c.g.conj()), c.h_s, 0.5

    series = [
        lambda c, s: dwpt.fit_powers(c, s, *matched(c, s)),
        {"scheme": matched, "fit_powers": True},
    ]
    *mine, ours = dwpt.sweep("fixed_rho", [0.5], [*series, "mrt"], draws=40).values()
    assert set(ours.status[0]) == {"ok", "outage"}
    for each in mine:
        np.testing.assert_array_equal(each.status, ours.status)
        np.testing.assert_allclose(each.su_rate, ours.su_rate, atol=1e-9)
