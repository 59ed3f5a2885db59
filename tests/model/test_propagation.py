import numpy as np
import pytest
from scipy import stats

import dwpt
from dwpt.model.fading import nakagami, scattering


def test_the_stream_is_fixed():
    """It is part of the public interface: these numbers may never change."""
    channels = dwpt.draw_channels(3, seed=1)
    assert channels.g[0, 0] == pytest.approx(0.2302741358080 - 0.1797334276004j, abs=1e-12)
    assert channels.h_s[2, 3] == pytest.approx(0.0771398892311 + 0.0967381923645j, abs=1e-12)


def test_a_draw_depends_on_seed_and_index_alone():
    large = scattering(7, 6, slice(0, 100))
    np.testing.assert_array_equal(scattering(7, 3, slice(41, 58)), large[:, 41:58, :3])
    assert not np.isin(scattering(8, 6, slice(0, 100)), large).any()


def test_rayleigh_entries_are_independent_with_the_path_gain():
    channels = dwpt.draw_channels(40_000, antennas=2, path_loss_exponent=3, reference_loss_db=20)
    gains = 0.01 * np.array([25, 25, 26, 26, 26, 26]) ** -1.5
    entries = np.hstack([channels.g, channels.h_p, channels.h_s]) / np.sqrt(gains)
    np.testing.assert_allclose(entries.T @ entries.conj() / 40_000, np.eye(6), atol=0.02)
    np.testing.assert_allclose(entries.T @ entries / 40_000, 0, atol=0.025)
    assert stats.kstest(entries.real.ravel() * np.sqrt(2), "norm").pvalue > 0.001


def test_rician_amplitudes_and_steering():
    h_s = dwpt.draw_channels(40_000, rician_k=4).h_s * np.sqrt(26)
    assert stats.kstest(abs(h_s[:, 2]), stats.rice(np.sqrt(8), scale=0.1**0.5).cdf).pvalue > 0.001
    steering = np.exp(1j * np.pi * np.arange(4) / np.sqrt(26))
    np.testing.assert_allclose(h_s.mean(axis=0), np.sqrt(0.8) * steering, atol=0.01)


def test_antenna_correlation_is_exponential():
    g = dwpt.draw_channels(40_000, antenna_correlation=0.7).g * 5
    apart = abs(np.subtract.outer(range(4), range(4)))
    np.testing.assert_allclose(g.T @ g.conj() / 40_000, 0.7**apart, atol=0.02)


def test_st_ratio_places_st():
    by_ratio, by_position = (
        dwpt.draw_channels(2, **kw) for kw in ({"st_ratio": 0.2}, {"st_position": (3, 0)})
    )
    np.testing.assert_array_equal(by_ratio.g, by_position.g)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"st_ratio": 1}, "puts ST on pt_position"),
        ({"draws": 0}, "draws: must be a whole number"),
        ({"antennas": 2.5}, "antennas: must be a whole number"),
        ({"draws": 10**7, "antennas": 1000}, "limit"),
        ({"rican_k": 1}, "did you mean 'rician_k'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.draw_channels(**arguments)


@pytest.mark.parametrize("m", [0.5, 2, 7.5])
def test_nakagami_amplitudes_are_scipys_and_keep_their_phases(m):
    rayleigh, faded = (dwpt.draw_channels(20_000, nakagami_m=each).g * 5 for each in (1, m))
    assert stats.kstest(abs(faded).ravel(), stats.nakagami(m).cdf).pvalue > 0.001
    np.testing.assert_allclose(np.angle(faded), np.angle(rayleigh), atol=1e-12)


def test_nakagami_keeps_its_digits_in_both_tails():
    power = np.array([1e-30, 1e-5, 40, 200])
    amplitude = nakagami(np.sqrt(power) + 0j, 3).real
    np.testing.assert_allclose(stats.nakagami(3).cdf(amplitude[:2]), -np.expm1(-power[:2]), 1e-9)
    np.testing.assert_allclose(stats.nakagami(3).sf(amplitude[2:]), np.exp(-power[2:]), 1e-9)


def test_shadowing_is_log_normal_shared_by_the_antennas_and_independent_between_links():
    plain, shadowed = (dwpt.draw_channels(20_000, shadowing_db=each) for each in (0, 6))
    gains = [abs(getattr(shadowed, link) / getattr(plain, link)) ** 2 for link in ("g", "h_p")]
    np.testing.assert_allclose(gains[0][:, 1], gains[0][:, 3])
    assert stats.kstest(gains[0][:, 0], stats.lognorm(0.6 * np.log(10)).cdf).pvalue > 0.001
    others = np.log([gains[0][:, 0], gains[1][:, 0], abs(plain.g[:, 0])])
    np.testing.assert_allclose(np.corrcoef(others), np.eye(3), atol=0.03)


@pytest.mark.parametrize("key", ["rician_k", "antenna_correlation"])
def test_nakagami_is_refused_beside_another_law(key):
    with pytest.raises(dwpt.InputError, match=f"nakagami_m is not supported with {key}"):
        dwpt.draw_channels(2, nakagami_m=2, **{key: 0.5})
