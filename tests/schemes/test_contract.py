"""What every scheme promises."""

import dataclasses

import numpy as np
import pytest
from support import PRINTED, gaussian, system

import dwpt
from dwpt.schemes.registry import SCHEMES

every_scheme = pytest.mark.parametrize("scheme", SCHEMES)


def system_for(scheme, **changes):
    return system(**{"eps": 0.01 * SCHEMES[scheme].robust, **changes})


def accuracy(scheme):
    return {"optimal": 1e-7, "zf": 1e-7, "robust-sdr": 5e-3}.get(scheme, 1e-3)


def assert_served(channels, s, result):
    """The design meets both nominal constraints, and its rates are the evaluator's."""
    assert result.status == "ok"
    nominal = dwpt.evaluate(channels, s, result.F, result.w, result.rho)
    assert nominal.pu_sinr >= s.min_pu_sinr * (1 - 1e-7)
    assert nominal.spent_power <= nominal.harvested_power * (1 + 1e-7)
    scored = dwpt.worst_case(channels, s, result.F, result.w, result.rho) if s.eps_p else nominal
    tolerance = 1e-5 if s.eps_p else 1e-9  # two searches, from different starts
    assert result.su_rate == pytest.approx(scored.su_rate, abs=tolerance)
    assert result.pu_rate == pytest.approx(scored.pu_rate, abs=tolerance)


@every_scheme
def test_a_batch_is_its_draws(scheme):
    channels, s = dwpt.draw_channels(25, seed=4), system_for(scheme)
    if not SCHEMES[scheme].compiled:  # a few draws, of which one is an outage
        statuses = dwpt.solve(channels, s, "robust").status
        channels = channels[
            [*np.flatnonzero(statuses == "ok")[:2], np.argmax(statuses == "outage")]
        ]
    batch = dwpt.solve(channels, s, scheme)
    assert batch.F.shape == (channels.draws, 4, 4)
    assert set(batch.status) == {"ok", "outage"}
    for draw in reversed(range(channels.draws)):
        one = dwpt.solve(channels[draw], s, scheme)
        assert (one.status, one.su_rate) == (batch.status[draw], batch.su_rate[draw])
        np.testing.assert_array_equal(one.w, batch.w[draw])
        if one.status != "outage":
            assert_served(channels[draw], s, one)


@every_scheme
def test_no_demand_gives_all_power_to_the_su(scheme):
    s = system_for(scheme, min_pu_rate=0)
    result = dwpt.solve(PRINTED, s, scheme)
    assert_served(PRINTED, s, result)
    g, h_p, h_s = np.linalg.norm([PRINTED.g, PRINTED.h_p, PRINTED.h_s], axis=1)
    budget = 0.5 * (1000 * (g**2 + (h_p - s.eps_p) ** 2 + (h_s - s.eps_s) ** 2) + 1)
    assert result.su_rate == pytest.approx(np.log2(1 + budget * (h_s - s.eps_s) ** 2), abs=2e-5)


@every_scheme
@pytest.mark.parametrize("demand", [12, 1000])
def test_an_impossible_demand_is_outage(scheme, demand):
    result = dwpt.solve(PRINTED, system_for(scheme, min_pu_rate=demand), scheme)
    assert (result.status, result.su_rate) == ("outage", 0)
    assert np.isnan([result.pu_rate, result.rho, *result.w, *result.F.ravel()]).all()


@every_scheme
@pytest.mark.parametrize("zeroed", ["g", "h_p", "h_s", "g h_p h_s"])
def test_zero_channels(scheme, zeroed):
    links = {k: v * (k not in zeroed.split()) for k, v in vars(PRINTED).items()}
    channels, s = dwpt.Channels(**links), system_for(scheme)
    result = dwpt.solve(channels, s, scheme)
    assert result.su_rate == pytest.approx(0, abs=1e-20)
    if zeroed == "h_s":
        assert_served(channels, s, result)
    else:
        assert result.status == "outage"


@every_scheme
@pytest.mark.parametrize("collinear", ["h_s with h_p", "g with h_p"])
def test_collinear_channels_are_the_limit_of_nearby_ones(scheme, collinear):
    name, s = collinear.split()[0], system_for(scheme, min_pu_rate=0.3)
    channels = dwpt.Channels(**{**vars(PRINTED), name: (0.5 - 0.4j) * PRINTED.h_p})
    result = dwpt.solve(channels, s, scheme)
    if scheme == "zf" and name == "g":  # nulling h_p nulls the PU's signal too
        assert result.status == "outage"
        return
    assert_served(channels, s, result)
    nearby = dwpt.Channels(**{**vars(channels), name: getattr(channels, name) + 1e-9})
    best = dwpt.solve(nearby, system(min_pu_rate=0.3)).su_rate
    assert 0 < result.su_rate <= best + 1e-5
    if scheme in ("optimal", "optimal-sdr"):
        assert result.su_rate == pytest.approx(best, abs=1e-4)


@every_scheme
@pytest.mark.parametrize("M", [1, 2, 256])
def test_any_number_of_antennas(scheme, M):
    channels = dwpt.Channels(*(0.4 * gaussian(np.random.default_rng(5), 3, M)))
    s = system_for(scheme, min_pu_rate=0.1, p_dest_dbm=20)
    if SCHEMES[scheme].min_antennas > M:
        with pytest.raises(dwpt.InputError, match=f"{scheme}.*at least .* antennas.* is {M}"):
            dwpt.solve(channels, s, scheme)
    else:
        assert_served(channels, s, dwpt.solve(channels, s, scheme))


@every_scheme
def test_invariant_under_rotation_and_change_of_units(scheme):
    s = system_for(scheme)
    rate = dwpt.solve(PRINTED, s, scheme).su_rate
    Q = np.linalg.qr(gaussian(np.random.default_rng(2), 4, 4))[0]
    rotated = dwpt.Channels(Q @ PRINTED.g, Q @ PRINTED.h_p, Q @ PRINTED.h_s)
    in_other_units = {key: value - 90 for key, value in vars(s).items() if key.endswith("_dbm")}
    for result in (
        dwpt.solve(rotated, s, scheme),
        dwpt.solve(PRINTED, dataclasses.replace(s, **in_other_units), scheme),
    ):
        assert result.su_rate == pytest.approx(rate, abs=accuracy(scheme))


@every_scheme
def test_logistic_harvester_is_solved_or_refused(scheme):
    s = system_for(scheme, harvester="logistic")
    if scheme.endswith("-sdr"):
        with pytest.raises(dwpt.InputError, match="need the linear harvester"):
            dwpt.solve(PRINTED, s, scheme)
    else:
        assert_served(PRINTED, s, dwpt.solve(PRINTED, s, scheme))


@pytest.mark.parametrize("scheme", ["optimal", "zf", "robust"])
def test_overflow_is_a_failure_and_not_an_outage(scheme):
    huge = dwpt.Channels(*(1e120 * link for link in vars(PRINTED).values()))
    result = dwpt.solve(huge, system_for(scheme), scheme)
    assert result.status == "failed"
    assert np.isnan(result.su_rate)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scheme": "optimum"}, "did you mean 'optimal'"),
        ({"scheme": "zf", "options": {"tolerance": 1}}, "takes no options"),
        ({"scheme": "optimal-sdr", "options": {"rho_tol": 1}}, "did you mean 'rho_tolerance'"),
        ({"system": {"efficiency": 1}}, "must be a dwpt.System"),
        ({"channels": np.ones((3, 4))}, "must be a dwpt.Channels"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.solve(**{"channels": PRINTED, **arguments})
