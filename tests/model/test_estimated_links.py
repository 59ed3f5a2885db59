"""ST's estimate of a custom link under `csi_error`."""

import numpy as np
import pytest

import dwpt
from dwpt.model.candidates import Draws
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.own_model import Link
from dwpt.model.propagation import Propagation

TAU2, DRAWS = 0.2, 20_000
SETTINGS = DrawSettings(csi_error=TAU2)
# Each link's mean power gain is 1/25, but that of the loop is 1.
LINKS = {
    "scalar": Link("f", ("pt", "eve"), ((0, 0), (3, 4)), (None, None)),
    "vector": Link("h_e", ("st", "eve"), ((0, 0), (3, 4)), (4, None)),
    "matrix": Link("H", ("ris", "st"), ((3, 4), (0, 0)), (9, 4)),
    "loop": Link("loop", ("st", "st"), ((0, 0), (0, 0)), (4, 4)),
}
each_link = pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)


def true_and_known(link, draws=slice(0, DRAWS), relay=0, settings=SETTINGS, **keys):
    random, model = Draws(draws, 4, 3), Propagation(**keys)
    return [random.link(model, settings, link, relay, estimate=each) for each in (False, True)]


def correlation(a, b):
    """The size of the largest correlation between an entry of a and the same entry of b."""
    a, b = a - a.mean(axis=0), b - b.mean(axis=0)
    return np.max(abs(np.mean(a * b.conj(), axis=0)) / (a.std(axis=0) * b.std(axis=0)))


@each_link
@pytest.mark.parametrize("k", [0, 3])
def test_the_error_has_its_fraction_of_the_scattered_power(link, k):
    true, known = true_and_known(link, rician_k=k)
    scattered = (1 if link.name == "loop" else 1 / 25) / (k + 1)
    power = np.mean(abs(true - known) ** 2, axis=0)
    np.testing.assert_allclose(power, TAU2 * scattered, rtol=4 / DRAWS**0.5)


@each_link
def test_the_error_is_uncorrelated_with_the_estimate(link):
    true, known = true_and_known(link, antenna_correlation=0.5)
    assert correlation(true - known, known) < 4 / DRAWS**0.5


def test_shadowing_scales_the_estimate_as_it_scales_the_link():
    plain, shadowed = (true_and_known(LINKS["vector"], slice(0, 9), shadowing_db=s) for s in (0, 8))
    np.testing.assert_allclose(shadowed[1] / plain[1], shadowed[0] / plain[0])


def noise(link, relay=0):
    true, known = true_and_known(link, relay=relay)
    return known - (1 - TAU2) * true


@pytest.mark.parametrize("name", ["scalar", "vector"])
def test_each_candidate_has_its_own_noise(name):
    assert correlation(noise(LINKS[name]), noise(LINKS[name], relay=1)) < 4 / DRAWS**0.5


def test_each_link_has_its_own_noise():
    relay = Draws(slice(0, DRAWS), 4).candidate(Propagation(), SETTINGS)
    of_h_p = relay.known.h_p - (1 - TAU2) * relay.true.h_p
    for other in (of_h_p, noise(LINKS["vector"]._replace(name="h_w"))):
        assert correlation(noise(LINKS["vector"]), other) < 4 / DRAWS**0.5


@each_link
def test_an_estimate_does_not_depend_on_the_chunk(link):
    relay = np.arange(30) % 3
    _, whole = true_and_known(link, slice(0, 30), relay)
    for draw in (0, 13, 29):
        _, alone = true_and_known(link, slice(draw, draw + 1), int(relay[draw]))
        np.testing.assert_array_equal(alone[0], whole[draw])


@each_link
def test_without_csi_error_the_estimate_is_the_true_link(link):
    true, _ = true_and_known(link, slice(0, 9))
    for each in true_and_known(link, slice(0, 9), settings=DrawSettings()):
        np.testing.assert_array_equal(each, true)


@pytest.fixture
def channels():
    """True channels with an estimate, in which h_e has an error and f has none."""
    relay = Draws(slice(0, 5), 4).candidate(Propagation(), SETTINGS)
    h_e, known = true_and_known(LINKS["vector"], slice(0, 5))
    estimate = relay.known.with_links(h_e=known, f=h_e[:, 0])
    return relay.true.with_links(h_e=h_e, f=h_e[:, 0]).extended(estimate=estimate)


@pytest.mark.parametrize("draws", [2, -1, slice(1, 3), [4, 0]], ids=str)
def test_the_estimate_of_a_link_follows_indexing(channels, draws):
    np.testing.assert_array_equal(channels[draws].estimate.h_e, channels.estimate.h_e[draws])


@pytest.mark.parametrize("draws", [2, slice(None)], ids=str)
@pytest.mark.parametrize("name", ["h_p", "h_e"])
def test_replacing_a_link_keeps_the_error_of_h_e(channels, draws, name):
    old = channels[draws]
    new = old.with_links(**{name: 3 * getattr(old, name)})
    np.testing.assert_allclose(new.h_e - new.estimate.h_e, old.h_e - old.estimate.h_e)


@pytest.mark.parametrize("name", ["f", "added"])
def test_a_link_without_an_error_may_take_any_shape(channels, name):
    changed = channels.with_links(**{name: channels.g})
    np.testing.assert_array_equal(getattr(changed.estimate, name), channels.g)


def test_a_link_with_an_error_must_keep_its_shape(channels):
    with pytest.raises(dwpt.InputError, match="h_e must keep its shape"):
        channels.with_links(h_e=channels.f)
