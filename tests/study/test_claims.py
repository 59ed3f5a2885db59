import dataclasses

import made_up
import numpy as np
import pytest
from scipy import stats

from dwpt.claims import paper
from dwpt.claims.observations import above, all_of, any_of, below, decide, select
from dwpt.claims.verdicts import judge, readable, tally
from dwpt.study.tables.pages import as_markdown
from dwpt.study.tables.rows import tabulate

DRAWS = 400


def verdict(test, *curves, **figure):
    claim = paper.Claim("fig4", "Made up.", test, "fig4", aside=False)
    return judge(claim, {"fig4": made_up.results(*curves, **figure)})


def pair(shift, seed=0):
    """Two noisy curves on the same draws, `shift` apart."""
    rng = np.random.default_rng(seed)
    shared = 10 + 2 * rng.normal(size=(1, DRAWS))
    upper = shared + shift + 0.05 * rng.normal(size=(1, DRAWS))
    return made_up.series("A", upper, seed=seed), made_up.series("B", shared, "zf", seed=seed)


def optimal_wins(results):
    return above("gap", paper.zf_gap(results)(0))


@pytest.mark.parametrize(
    ("shift", "expected"), [(0.02, "holds"), (-0.02, "fails"), (0, "undecided")]
)
def test_each_verdict_with_the_paired_interval(shift, expected):
    upper, lower = pair(shift)
    row = verdict(optimal_wins, upper, lower)
    assert row["verdict"] == expected
    gaps = upper.su_rate[0] - lower.su_rate[0]
    interval = made_up.jackknife(lambda kept: gaps[kept].mean(), DRAWS)
    assert [row["value"], row["low"], row["high"]] == pytest.approx(interval)


def test_draws_of_another_seed_are_not_paired():
    upper, _ = pair(0.02)
    _, lower = pair(0.02, seed=1)
    row = verdict(optimal_wins, upper, lower)
    welch = stats.ttest_ind(upper.su_rate[0], lower.su_rate[0], equal_var=False)
    assert row["verdict"] == "undecided"
    assert row["high"] - row["low"] == pytest.approx(np.ptp(welch.confidence_interval()), rel=0.05)


@pytest.mark.parametrize("measure", ["su_rate", "outage"])
def test_a_claim_has_the_interval_of_the_table(measure):
    rng = np.random.default_rng(0)
    rates = rng.exponential(size=(2, 1, DRAWS)) * (rng.random((2, 1, DRAWS)) > 0.1)
    rates[0, 0, :3] = np.nan
    results = made_up.results(made_up.series("A", rates[0]), made_up.series("B", rates[1], "zf"))
    with pytest.warns(UserWarning, match="failed"):
        row, _ = tabulate(results, measure)
    claimed = select(results, "optimal", measure)(0).intervals()(0.95)
    assert list(claimed) == [row["y"], row["y_low"], row["y_high"]]

    solved = made_up.results(
        made_up.series("A", rates[0, :, 3:]), made_up.series("B", rates[1, :, 3:], "zf")
    )
    row, _ = tabulate(solved, measure, compare_to="B")
    claimed = paper.zf_gap(solved, measure)(0).intervals()(0.95)
    assert list(claimed) == [row["difference"], row["difference_low"], row["difference_high"]]


def test_curves_of_different_lengths_are_paired_over_the_draws_that_they_share():
    upper, lower = pair(0.02)
    short = made_up.series("B", lower.su_rate[:, :300], "zf")
    row = verdict(optimal_wins, upper, short)
    expected = made_up.jackknife(
        lambda kept: upper.su_rate[0, kept].mean() - lower.su_rate[0, kept[kept < 300]].mean(),
        DRAWS,
    )
    assert [row["value"], row["low"], row["high"]] == pytest.approx(expected)


def test_two_curves_that_serve_no_draw_are_not_known_to_be_close():
    curves = [made_up.series(s, np.zeros((1, DRAWS)), s) for s in paper.SCHEMES]
    row = verdict(lambda r: below("gap", paper.zf_gap(r)(0), paper.VISIBLE), *curves)
    assert row["verdict"] == "undecided"


def test_removed_points_series_and_figures_are_not_applicable():
    claim = paper.Claim("fig4", "Made up.", optimal_wins, "fig4", aside=False)
    rows = [
        verdict(lambda r: above("gap", paper.zf_gap(r)(7)), *pair(1)),
        verdict(optimal_wins, pair(1)[0]),
        verdict(optimal_wins, *pair(1), x_parameter="antennas"),
        judge(claim, {}),
    ]
    assert tally(rows) == "Of 4 claims, 4 are not applicable."
    assert "'A' has no point at 7" in as_markdown([readable(row) for row in rows])


def test_a_curve_that_always_failed_decides_nothing():
    broken = made_up.series("A", np.full((1, DRAWS), np.nan))
    assert verdict(optimal_wins, broken, pair(1)[1])["verdict"] == "undecided"


def test_failures_on_the_worst_draws_do_not_win_a_claim():
    _, lower = pair(0)
    survivors = np.where(lower.su_rate > np.median(lower.su_rate), lower.su_rate, np.nan)
    row = verdict(optimal_wins, made_up.series("A", survivors), lower)
    assert row["low"] < 0 < row["value"]
    assert (row["verdict"], row["comparison"]) == ("undecided", "gap, leaving out 200 failed")


@pytest.mark.parametrize(("last", "expected"), [(0.1, "holds"), (np.nan, "undecided")])
def test_a_region_reaches_only_as_far_as_it_was_solved(last, expected):
    region = made_up.results(made_up.series("A", [[3], [2], [last]]))
    limit = select(dataclasses.replace(region, kind="region"), "optimal").limit()
    assert decide(above("reach", limit, 1.5))[0] == expected


@pytest.mark.parametrize(
    ("combine", "thresholds", "expected"),
    [
        (all_of, (0, 0.5), "holds"),
        (all_of, (0, 1), "undecided"),
        (all_of, (1, 2), "fails"),
        (any_of, (0, 2), "holds"),
        (any_of, (1, 2), "undecided"),
        (any_of, (2, 3), "fails"),
    ],
)
def test_three_valued_logic(combine, thresholds, expected):
    def test(results):
        return combine(above(f"over {t}", paper.zf_gap(results)(0), t) for t in thresholds)

    assert verdict(test, *pair(1))["verdict"] == expected


def test_noise_rarely_becomes_a_verdict_however_many_comparisons():
    def test(results):
        return all_of(above(f"at {x}", paper.zf_gap(results)(x)) for x in range(20))

    rng = np.random.default_rng(0)
    verdicts = [
        verdict(test, *(made_up.series(s, 9 + rng.normal(size=(20, 50)), s) for s in paper.SCHEMES))
        for _ in range(200)
    ]
    assert np.mean([row["verdict"] != "undecided" for row in verdicts]) <= 0.05


def test_seeing_no_outage_is_not_proof_of_none():
    def near_zero(results):
        return below("outage", select(results, "optimal", "outage")(0), 0.01)

    def no_worse(results):
        return below("excess", paper.zf_gap(results, "outage")(0), 0.01)

    for draws, expected in ((50, "undecided"), (5000, "holds")):
        curves = [made_up.series(s, np.ones((1, draws)), s) for s in paper.SCHEMES]
        assert [verdict(test, *curves)["verdict"] for test in (near_zero, no_worse)] == [
            expected
        ] * 2


@pytest.mark.parametrize(
    ("means", "expected"), [((1, 2, 3), "holds"), ((1, 3, 2), "fails"), ((2, 2, 2), "undecided")]
)
def test_a_trend(means, expected):
    noise = 0.1 * np.random.default_rng(0).normal(size=(3, DRAWS))
    curve = made_up.series("A", np.array(means)[:, None] + noise)
    assert (
        verdict(lambda r: paper.rises("A", select(r, "optimal"), range(3)), curve)["verdict"]
        == expected
    )


@pytest.mark.parametrize(("shift", "expected"), [(0.05, "holds"), (0.3, "fails")])
def test_a_threshold_of_ours_says_where_it_turns(shift, expected):
    def close(threshold):
        return verdict(lambda r: below("gap", paper.zf_gap(r)(0), threshold), *pair(shift))

    row = close(paper.VISIBLE)
    assert (row["verdict"], row["threshold"]) == (expected, "visible gap = 0.1")
    assert close(row["turns_at"] * 1.001)["verdict"] == "holds"
    assert close(row["turns_at"] * 0.999)["verdict"] != "holds"
    assert close(0.1)["threshold"] == ""  # a plain number is none of ours
