import numpy as np
import pytest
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
