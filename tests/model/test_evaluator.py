import numpy as np
import pytest
from support import PRINTED, gaussian, system

import dwpt


def simulate(channels, s, F, w, rho, delta_p, delta_s, symbols=400_000):
    """(1)-(8) symbol by symbol. Each receiver subtracts its own signal through the estimate."""
    rng, M = np.random.default_rng(3), channels.antennas
    h_p, h_s = channels.h_p + delta_p, channels.h_s + delta_s
    x_p, e_p, e_s, x_s = (
        np.sqrt(power) * np.exp(2j * np.pi * rng.random(symbols))
        for power in (s.p_pt_mw, s.p_pr_mw, s.p_sr_mw, 1)
    )
    y = np.outer(channels.g, x_p) + np.outer(h_p, e_p) + np.outer(h_s, e_s)
    y += np.sqrt(s.noise_antenna_mw) * gaussian(rng, M, symbols)
    kept = np.sqrt(rho) * y + np.sqrt(s.noise_circuit_mw) * gaussian(rng, M, symbols)
    sent = F @ kept + np.outer(w, x_s)

    def sinr(h, estimate, own, noise, wanted):
        heard = h.conj() @ sent + np.sqrt(noise) * gaussian(rng, symbols)
        heard -= np.sqrt(rho) * (estimate.conj() @ F @ estimate) * own
        useful = np.vdot(wanted, heard) / np.vdot(wanted, wanted) * wanted
        return np.mean(abs(useful) ** 2) / np.mean(abs(heard - useful) ** 2)

    return {
        "pu_sinr": sinr(h_p, channels.h_p, e_p, s.noise_pr_mw, x_p),
        "su_sinr": sinr(h_s, channels.h_s, e_s, s.noise_sr_mw, x_s),
        "spent_power": np.mean(abs(sent) ** 2) * M,
        "relay_power": np.mean(abs(F @ kept) ** 2) * M,
        # (3) counts the noise of one antenna, where the signal has that of all M.
        "harvested_power": s.efficiency
        * (1 - rho)
        * (np.mean(abs(y) ** 2) * M - (M - 1) * s.noise_antenna_mw),
    }


@pytest.mark.parametrize("error", [0, 0.1])
def test_matches_a_symbol_level_simulation(error):
    rng = np.random.default_rng(1)
    s = system(p_sr_dbm=27, p_pr_dbm=33, noise_antenna_dbm=12, noise_circuit_dbm=9, noise_sr_dbm=3)
    F = 0.3 * gaussian(rng, 4, 4) + 4 * np.outer(PRINTED.h_p, PRINTED.g.conj())
    w = 2 * gaussian(rng, 4) + 30 * PRINTED.h_s
    deltas = error * gaussian(rng, 2, 4)
    evaluated = dwpt.evaluate(PRINTED, s, F, w, 0.3, *(deltas if error else ()))
    for name, simulated in simulate(PRINTED, s, F, w, 0.3, *deltas).items():
        assert getattr(evaluated, name) == pytest.approx(simulated, rel=0.015), name
    assert evaluated.su_rate == pytest.approx(np.log2(1 + evaluated.su_sinr))


def test_factored_and_full_designs_agree_under_any_error():
    channels, s = dwpt.draw_channels(20, antennas=6), system()
    result = dwpt.solve(channels, s)
    deltas = 0.05 * gaussian(np.random.default_rng(0), 2, 20, 6)
    full = dwpt.evaluate(channels, s, result.F, result.w, result.rho, *deltas)
    factored = dwpt.evaluate(channels, s, result.design, delta_p=deltas[0], delta_s=deltas[1])
    for name, values in vars(full).items():
        np.testing.assert_allclose(getattr(factored, name), values, rtol=1e-10)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("harvester", ["linear", "logistic"])
def test_an_outage_in_a_batch_is_nan_without_a_warning(harvester):
    channels, s = dwpt.draw_channels(20), system(20, harvester=harvester)
    result = dwpt.solve(channels, s)
    harvested = dwpt.evaluate(channels, s, result.F, result.w, result.rho).harvested_power
    assert set(result.status) == {"ok", "outage"}
    np.testing.assert_array_equal(np.isnan(harvested), result.status == "outage")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"F": np.eye(3)}, r"F must have shape \(4, 4\)"),
        ({"w": np.ones((4, 2))}, "w must have shape"),
        ({"w": [np.nan, 0, 0, 0]}, "w must be finite"),
        ({"rho": 1.5}, "rho must be a real number from 0 to 1, not 1.5"),
        ({"rho": np.nan}, "rho must be finite"),
        ({"rho": None}, "rho is missing"),
        ({"delta_p": np.ones(3)}, "delta_p must have shape"),
    ],
)
def test_bad_designs_are_named(change, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.evaluate(PRINTED, system(), **{"F": np.eye(4), "w": np.ones(4), "rho": 0.5, **change})


def test_it_takes_solves_own_output_with_a_scalar_split_and_a_column():
    channels = dwpt.draw_channels(30)
    result = dwpt.solve(channels)
    served = result.status == "ok"
    rates = dwpt.evaluate(channels, system(), result.F, result.w, 0.5).su_rate
    assert 0 < served.sum() < 30
    np.testing.assert_array_equal(np.isfinite(rates), served)
    first = served.argmax()
    one = dwpt.evaluate(
        channels[first], system(), result.F[first], result.w[first, :, None], [[0.5]]
    )
    assert one.su_rate == rates[first]
