"""How often a 95% interval excludes the truth, where few events carry the estimate.

Most cases tabulate 2,000 simulated runs. With `pytest -s` it prints the figures of docs/files.md.
"""

import functools
import runpy

import made_up
import numpy as np
import pytest
from made_up_tables import cells, one
from support import ROOT

import dwpt
from dwpt.study.tables.rows import tabulate

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(rough estimate|has no outages)")

RUNS = 2000
MOST_MISSES = 0.07


def zf(draws, seed=1, **keys):
    """The one series of a sweep of `zf` at one point."""
    return dwpt.sweep("seed", [seed], "zf", draws=draws, threads=1, **keys)["zf"]


def in_runs(label, rates, **columns):
    """A series in which each of `RUNS` runs of the draws is a point."""
    cut = {name: column.reshape(RUNS, -1) for name, column in columns.items()}
    return made_up.series(label, rates.reshape(RUNS, -1), columns=cut)


def misses(rows, truth, column="y"):
    """The share of rows whose interval excludes the truth. An end that is NaN excludes nothing."""
    share = np.mean([row[f"{column}_low"] > truth or row[f"{column}_high"] < truth for row in rows])
    print(f"{share:.2%} of the intervals exclude {truth:.3g}")
    return share


def effective_events(rows):
    """The median of the effective events of weighted runs."""
    return np.median([row["effective_outages"] for row in rows])


@functools.cache
def served_rates():
    """The rates of the served draws, at a demand that about 3 draws in 500 can meet."""
    rates = zf(400_000, min_pu_rate=5).su_rate
    return rates[rates > 0]


def rarely_served(served, seed):
    """Runs of 500 draws, of which so many are served on average, and their exact mean."""
    rng = np.random.default_rng(seed)
    rates = rng.choice(served_rates(), RUNS * 500) * (rng.random(RUNS * 500) < served / 500)
    return rates, served_rates().mean() * served / 500


@pytest.mark.parametrize("served", [1, 3, 10, 30])
def test_a_rate_with_few_draws_served(served):
    rates, truth = rarely_served(served, seed=1)
    assert misses(tabulate(made_up.results(in_runs("A", rates)), "su_rate"), truth) <= MOST_MISSES


def test_a_difference_that_few_draws_carry():
    gains, truth = rarely_served(3, seed=2)
    shared = np.random.default_rng(3).exponential(size=len(gains))
    results = made_up.results(in_runs("A", shared + gains), in_runs("B", shared))
    assert misses(tabulate(results, "su_rate", "B")[:RUNS], truth, "difference") <= MOST_MISSES


def test_a_deep_rate_on_100_draws():
    deep, truth = zf(RUNS * 100, sampling="deep"), zf(200_000, seed=2).su_rate.mean()
    results = made_up.results(in_runs("A", deep.su_rate, weight=deep.weight))
    assert misses(tabulate(results, "su_rate"), truth) <= MOST_MISSES


@pytest.mark.parametrize(("antennas", "draws", "events"), [(16, 100, 1), (8, 100, 2), (4, 400, 10)])
def test_a_deep_outage(antennas, draws, events):
    deep = zf(RUNS * draws, antennas=antennas, sampling="deep")
    exact = runpy.run_path(str(ROOT / "examples/next_paper/theory.py"))["zf_outage"]
    rows = tabulate(made_up.results(in_runs("A", deep.su_rate, weight=deep.weight)), "outage")
    assert effective_events(rows) == pytest.approx(events, rel=0.25)
    assert misses(rows, exact(deep.parameters[0])) <= MOST_MISSES


@functools.cache
def deep_draws_with_a_link(is_used):
    """Deep draws that measure |f|² over its mean, where f is a link of the user's.

    The link has deep fades of its own only if the series uses it.
    """
    measures = {"fade": lambda channels, system, result: 101 * abs(channels.f) ** 2}
    series = {"scheme": "zf", "uses": ["f"] if is_used else []}
    keys = {"links": {"f": ["pt", "pr"]}, "measures": measures, "sampling": "deep"}
    (deep,) = dwpt.sweep("seed", [1], series, draws=400_000, **keys).values()
    return deep


def rows_of_fades(is_used, chance, draws, loss=1):
    """The table of a `loss` in a fade of this chance. Each run resamples the same many draws."""
    deep = deep_draws_with_a_link(is_used)
    taken = np.random.default_rng(1).integers(deep.weight.size, size=RUNS * draws)
    is_faded = deep.fade[0, taken] < -np.log1p(-chance)  # Rayleigh fading makes |f|² exponential
    runs = in_runs("A", np.ones(len(taken)), weight=deep.weight[0, taken], m=loss * is_faded)
    return tabulate(made_up.results(runs), "m")


@pytest.mark.parametrize(
    ("is_used", "chance", "draws", "events"),
    [
        (False, 0.02, 400, 1),
        (False, 0.1, 400, 2),
        (False, 0.7, 400, 10),
        (True, 5e-4, 20, 1),
        (True, 5e-4, 50, 2),
        (True, 0.5, 100, 10),
    ],
)
def test_a_deep_share_whose_event_is_a_fade_of_the_users_link(is_used, chance, draws, events):
    rows = rows_of_fades(is_used, chance, draws)
    assert effective_events(rows) == pytest.approx(events, rel=0.25)
    assert misses(rows, chance) <= MOST_MISSES


def test_a_deep_mean_that_a_fade_of_the_users_link_carries():
    assert misses(rows_of_fades(False, 0.02, 400, loss=7.0), 7 * 0.02) <= MOST_MISSES


@functools.cache
def deep_draws_of_antenna_selection():
    """Deep draws that measure the strongest of the three entries of g, and of a used link f."""
    keys = {
        "pt_position": [0, 0],
        "st_position": [0.2, 0],
        "antennas": 3,
        "path_loss_exponent": 3,
        "nodes": {"far": {"position": [1, 0], "antennas": 3}},
        "links": {"f": ["pt", "far"]},
        "measures": {
            "best_g": lambda channels, system, result: np.max(abs(channels.g) ** 2, axis=1),
            "best_f": lambda channels, system, result: np.max(abs(channels.f) ** 2, axis=1),
        },
    }
    series = {"scheme": "zf", "uses": ["f"], "sampling": "deep"}
    with pytest.warns(UserWarning, match="ST harvests from"):  # a distance below 1 m is a gain
        (deep,) = dwpt.sweep("seed", [1], series, draws=200_000, **keys).values()
    return deep


@pytest.mark.parametrize(("dbm", "exact"), [(10, 1.4212e-3), (15, 5.1597e-5), (20, 8.1866e-7)])
def test_a_deep_outage_that_needs_fades_of_a_used_and_of_an_unused_link(dbm, exact):
    """A relay decodes and forwards over a link k, beside a direct link f. Both need an SINR of 3.

    The series does not use k, so k is plain Rayleigh fading, which each run draws again.
    """
    deep, rng, rows = deep_draws_of_antenna_selection(), np.random.default_rng(1), []
    x, d = 0.5 * 10 ** (dbm / 10) * deep.best_g[0], 10 ** (dbm / 10) * deep.best_f[0]
    for _ in range(10):
        taken = rng.integers(len(x), size=(20, 50_000))
        k = rng.exponential(0.8**-3, taken.shape)
        relayed = np.where(0.8 * x / (0.2 * x + 1) >= 3, 0.7 * x, 0)[taken] * k
        is_served = np.maximum((0.8 * d / (0.2 * d + 1))[taken], relayed) >= 3
        runs = made_up.series("A", 1.0 * is_served, columns={"weight": deep.weight[0, taken]})
        rows += tabulate(made_up.results(runs), "outage")
    assert misses(rows, exact) <= MOST_MISSES
    print(f"on {effective_events(rows):.1f} effective events")


def test_50_served_draws_have_students_interval_and_no_more():
    for seed in range(5):
        rates = np.r_[np.random.default_rng(seed).choice(served_rates(), 50), np.zeros(450)]
        expected = made_up.jackknife(lambda kept, rates=rates: rates[kept].mean(), 500)
        assert cells(one(rates)) == pytest.approx(expected)


def test_a_short_run_of_equal_values_is_not_widened():
    assert cells(one(np.full(4, 2.5))) == [2.5, 2.5, 2.5]
