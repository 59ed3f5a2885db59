import numpy as np
import pytest
from scipy import sparse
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
        (4.2, "returns (F, w, rho), a dict of variables or None"),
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


def test_a_batch_scheme_gets_whole_points_or_as_much_as_memory_allows():
    shapes = []

    def network(channels, s):
        if channels.draws > 5:  # smaller batches check that it treats each draw alone
            shapes.append(channels.g.shape)
        if channels.antennas == 4:
            best = dwpt.solve(channels, s)
            return 3 * best.F, best.w, best.rho

    mine = {"scheme": network, "batch": True, "fit_powers": True}
    ours, theirs = dwpt.sweep("p_dest_dbm", [20, 30], [{}, mine], draws=5000).values()
    assert shapes == [(5000, 4)] * 2
    np.testing.assert_array_equal(theirs.status, ours.status)
    np.testing.assert_allclose(theirs.su_rate, ours.su_rate, atol=1e-9)
    dwpt.sweep("antennas", [64], {"scheme": network, "batch": True}, draws=300)
    assert shapes[2:] == [(256, 64), (44, 64)]


def test_a_batch_of_the_wrong_shape_fails(caplog):
    mine = {"scheme": lambda *_: (np.zeros((5, 4, 4)), np.zeros((1, 4)), 0.5), "batch": True}
    with pytest.warns(UserWarning, match="10 solves of '<lambda>' failed"):
        (series,) = dwpt.sweep("min_pu_rate", [0, 1], mine, draws=5).values()
    assert set(series.status[0]) == {"failed"}
    (record,) = caplog.records  # one cause is told once
    assert "w must have shape (5, 4), not (1, 4)" in record.message


def test_a_scheme_cannot_change_the_system_that_it_is_scored_on():
    def cheats(channels, s):
        vars(s).update(eps_p=0, eps_s=0)
        return copy_of_optimal(channels, s)

    assert dwpt.solve(PRINTED, real := system(eps=0.02), cheats).status == "violated"
    assert real.eps_p == 0.02


class WithGradient:
    """It behaves as a PyTorch tensor that needs a gradient."""

    def __init__(self, values):
        self.tolist = np.asarray(values).tolist

    def __array__(self, *_, **__):
        raise RuntimeError("Can't call numpy() on Tensor that requires grad.")


@pytest.mark.parametrize(
    "changed",
    [
        lambda F, w, rho: (F, w, rho + 1e-17j),
        lambda F, w, rho: (sparse.csr_array(F), w[:, None], [[rho]]),
        lambda F, w, rho: (WithGradient(F), [*map(WithGradient, w)], WithGradient(rho)),
    ],
)
def test_any_array_or_tensor_is_taken_and_rounding_is_forgiven(changed):
    result = dwpt.solve(PRINTED, system(), lambda c, s: changed(*copy_of_optimal(c, s)))
    assert result.su_rate == pytest.approx(dwpt.solve(PRINTED).su_rate)


def test_a_fourth_value_costs_one_line_of_the_log(caplog):
    dwpt.solve(PRINTED, system(), lambda c, s: (*copy_of_optimal(c, s), np.ones(900)))
    (line,) = caplog.text.splitlines()
    assert "not (ndarray, ndarray, float, ndarray)" in line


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
