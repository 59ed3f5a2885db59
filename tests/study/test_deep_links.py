"""Under `sampling: deep`, the links that a series uses get deep fades too."""

import numpy as np
import pytest
from scipy import stats
from support import gaussian, planner
from sweeps import seen

import dwpt
from dwpt.model.candidates import Draws
from dwpt.model.deep_fades import deepened, deepened_link
from dwpt.model.draw_settings import DrawSettings
from dwpt.model.own_model import Link
from dwpt.model.propagation import Propagation

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
    pytest.mark.filterwarnings("error:.*uses has no effect"),
]

MODEL = {
    "nodes": {"ris": {"position": [-3, 4], "antennas": 3}},
    "links": {"f": ["pt", "pr"], "H": ["st", "ris"]},
    "sampling": "deep",
}


@pytest.mark.parametrize("shape", [(), (3,), (4, 64)], ids=str)
def test_weighted_lengths_have_the_gamma_law_far_into_its_tail(shape):
    x = gaussian(np.random.default_rng(1), 10_000, *shape)
    deep, weight = deepened_link(x)
    squared = np.sum(abs(deep.reshape(10_000, -1)) ** 2, axis=1)
    for chance in (1, 0.9, 0.1, 1e-4, 1e-20):
        events = weight * (squared <= stats.gamma(x[0].size).ppf(chance))
        assert abs(events.mean() - chance) < 4 * stats.sem(events) < 0.6 * chance
    np.testing.assert_allclose(np.angle(deep), np.angle(x), atol=1e-12)


@pytest.mark.parametrize(
    ("name", "gain", "entries", "keys"),
    [
        ("f", 1 / 101, 1, {}),
        ("H", 1 / 25, 3, {}),
        ("f", 1 / 101, 1, {"nakagami_m": 2}),
        ("H", 1 / 25, 3, {"fading": lambda x, *_: 1j * x}),
    ],
)
def test_a_joint_fade_of_h_p_and_a_used_link_has_its_exact_chance(name, gain, entries, keys):
    """Over its path gain, each entry's power is Gamma(m), so a sum of n of them is Gamma(nm)."""
    m, chance = keys.get("nakagami_m", 1), 1e-7
    level = stats.gamma(m * (1 + entries), scale=1 / m).ppf(chance)

    def is_faded(channels, system, result):
        link = getattr(channels, name).reshape(len(channels), -1)
        return 26 * abs(channels.h_p[:, 0]) ** 2 + np.sum(abs(link) ** 2, axis=1) / gain < level

    keys = keys | MODEL | {"antennas": 1, "measures": {"faded": is_faded}}
    (series,) = dwpt.sweep("seed", [1], {"uses": name}, draws=200_000, **keys).values()
    events = (series.weight * series.faded)[0]
    assert abs(events.mean() - chance) < 4 * stats.sem(events) < 0.6 * chance


def test_the_weights_of_two_used_links_multiply():
    keys = MODEL | {"links": MODEL["links"] | {"k": ["pt", "sr"]}}
    uses = (["k"], ["k", "f"], ["k", "H"], ["k", "H", "f"])
    none, f, H, both = (seen(50, uses=each, **keys)[1] for each in uses)
    np.testing.assert_allclose(both.weight * none.weight, f.weight * H.weight, rtol=1e-12)


@pytest.mark.parametrize("antennas", [1, 4])
@pytest.mark.parametrize("link", [0, 1], ids=["g", "h_p"])
def test_the_mixture_gives_a_fade_of_the_papers_links_its_exact_chance(antennas, link):
    rng = np.random.default_rng(1)
    x, weight = deepened(gaussian(rng, 3, 60_000, antennas), rng.random(60_000))
    squared = np.sum(abs(x[link]) ** 2, axis=1)
    for chance in (1, 0.5, 1e-2, 1e-5):
        events = weight * (squared <= stats.gamma(antennas).ppf(chance))
        assert abs(events.mean() - chance) < 4 * stats.sem(events) < 0.6 * chance
    assert weight.max() <= 3


def test_a_draw_with_deep_links_does_not_depend_on_its_chunk():
    link, settings = (
        Link("f", ("pt", "pr"), ((0, 0), (3, 4)), (None, None)),
        DrawSettings(sampling="deep"),
    )
    whole, part = (
        Draws(slice(start, 40), 4).candidate(Propagation(), settings, deep_links=(link,))
        for start in (0, 25)
    )
    np.testing.assert_array_equal(part.weight, whole.weight[25:])
    np.testing.assert_array_equal(part.true.g, whole.true.g[25:])


def test_a_point_with_deep_links_has_a_key_of_its_own_even_under_our_scheme():
    def keys(**values):
        series = [{"label": str(n), "uses": uses} for n, uses in enumerate([[], ["f"], ["H"]])]
        figure = {"x": {"parameter": "ris_antennas", "values": [2, 3]}, "series": series}
        tasks = planner(MODEL | values | {"figures": {"a": figure}}).plan("a").tasks
        return {point.design_key for task in tasks for point in task.points}

    assert len(keys()) == 1 + 1 + 2
    assert len(keys(sampling="plain")) == 1


def test_a_link_that_is_not_used_is_drawn_plainly_and_changes_no_weight():
    plain, _ = seen(50, **MODEL | {"sampling": "plain"})
    _, without = seen(50, sampling="deep")
    np.testing.assert_array_equal(seen(50, **MODEL)[1].weight, without.weight)
    channels, series = seen(50, uses="f", **MODEL)
    np.testing.assert_array_equal(channels.H, plain.H)
    assert (channels.f != plain.f).all() and (series.weight != without.weight).all()
