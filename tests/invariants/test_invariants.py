"""Properties that every study must have, tested over every pair of features."""

import functools
import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pairs
import pytest
import yaml
from own_code import BUILD, build
from pairs import BUILT_IN, CHOICES, DRAWS, name_of, study_of
from support import planner, snakemake, write

import dwpt
from dwpt.simulation import costs, region
from dwpt.study.in_memory import solve_plan

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # notes change no number
TIMES = {"wall_seconds"}


@pytest.fixture(autouse=True)
def channel_files(here):
    study = study_of({})
    channels = dwpt.draw_channels(DRAWS, seed=1, nodes=study["nodes"], links=study["links"])
    for name, draws in (("channels", channels), ("one_draw", channels[:1])):
        np.savez(name, g=draws.g, h_p=draws.h_p, h_s=draws.h_s, f=draws.f, h_e=draws.h_e)


@pytest.fixture(autouse=True)
def short_bisection(monkeypatch):
    monkeypatch.setattr(region, "LIMIT_TOLERANCE", 1e-5)


def over(applies=lambda choice: True):
    """Run a test on each study to which its invariant applies."""
    no_octave = pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")
    cases = [
        pytest.param(each, id=name_of(each), marks=[no_octave] * (each["scheme"] == "matlab"))
        for each in filter(applies, CHOICES)
    ]
    assert cases
    return pytest.mark.parametrize("choice", cases)


def planned(study):
    write("defaults.yaml", "seed: 1")  # parsing the paper's figures would take longer than solving
    return planner(study, defaults=Path("defaults.yaml")).plan("a")


def solved(study):
    return solve_plan(planned(study))


@functools.cache
def _cached(study):
    with warnings.catch_warnings(action="ignore"):
        return solved(json.loads(study))


def series_of(choice, **keys):
    """The results of a study's one series. Several tests share them."""
    return _cached(json.dumps(study_of(choice, **keys)))["A"]


def assert_same(ours, theirs, tolerance=1e-9, draws=slice(None), names=None):
    np.testing.assert_allclose(ours.x, theirs.x, rtol=tolerance)
    for name in names or ours.columns.keys() - TIMES:
        np.testing.assert_allclose(
            ours.columns[name], theirs.columns[name][:, draws], tolerance, tolerance, err_msg=name
        )


def knows_everything(choice):
    return choice["errors"] == choice["assume"] == "no"


def has_fixed_points(choice):
    """A region's points follow from its results, so two regions cannot be compared draw by draw."""
    return choice["kind"] != "region"


def test_the_studies_cover_every_supported_pair():
    assert set().union(*map(pairs.pairs_in, CHOICES)) == set(pairs.SUPPORTED_PAIRS)


@pytest.mark.parametrize("pair", pairs.REFUSED_PAIRS, ids=lambda pair: name_of(dict(pair)))
def test_each_other_pair_is_refused_for_the_tables_reason(pair):
    with pytest.raises(dwpt.InputError) as refusal:
        planned(study_of(dict(pair)))
    assert pairs.conflict_in(dict(pair)) in str(refusal.value)


@over()
def test_each_study_serves_some_draws_and_has_a_table(choice):
    results = _cached(json.dumps(study_of(choice)))
    assert "failed" not in results["A"].status
    shown = results.table()["y"]
    if knows_everything(choice) and has_fixed_points(choice):
        assert "ok" in results["A"].status
        assert np.isfinite(shown).any()


@over(lambda choice: choice["statistic"] in ("ratio", "quantile"))
def test_a_statistic_equals_that_of_the_stored_draws(choice):
    results = _cached(json.dumps(study_of(choice)))
    series = results["A"]
    if choice["statistic"] == "quantile":
        expected = np.quantile(series.su_rate, 0.5, axis=1, method="inverted_cdf")
    else:
        weight = np.isfinite(series.spent_power) * series.columns.get("weight", 1)
        rate, spent = (
            (weight * np.nan_to_num(x)).sum(1) for x in (series.su_rate, series.spent_power)
        )
        expected = rate / np.where(spent > 0, spent, np.nan)
    np.testing.assert_allclose(results.table()["y"], expected, rtol=1e-9)


@over(lambda choice: choice["statistic"] == "targets")
def test_a_curve_crosses_its_own_midpoint_halfway(choice):
    results = _cached(json.dumps(study_of(choice)))
    first, last = results.table()["y"]
    expected = np.mean(results["A"].x) if first != last else np.nan
    np.testing.assert_allclose(results.crossings((first + last) / 2)["x"], expected)


@over(has_fixed_points)
def test_the_size_of_the_chunks_changes_no_draw(choice, monkeypatch):
    whole = series_of(choice)
    monkeypatch.setattr(costs, "CHUNK_SOLVES", 7 * len(whole.x))
    monkeypatch.setattr(costs, "BATCH_ENTRIES", 7 * 16)
    assert_same(solved(study_of(choice))["A"], whole)


@over(lambda choice: choice["channels"] == "no")
def test_a_build_in_steps_gives_the_numbers_of_a_sweep(choice):
    study, in_memory = study_of(choice), series_of(choice)
    for draws in sorted({min(7, study["draws"]), study["draws"]}):
        write("a.yaml", yaml.safe_dump(study | {"draws": draws}))
        build()
        stored = dwpt.load_results("results/a.h5")["A"]
        assert stored.columns.keys() == in_memory.columns.keys()
        assert_same(stored, in_memory, draws=slice(draws))


def _has_all_stages(choice):
    return choice["channels"] == "given" and choice["model"] != "no" and has_fixed_points(choice)


@over(lambda choice: choice in list(filter(_has_all_stages, CHOICES))[:2])
def test_snakemake_gives_the_numbers_of_a_sweep(choice):
    write("a.yaml", yaml.safe_dump(study_of(choice) | {"draws_per_job": 7}))
    snakemake(Path(), *BUILD)
    assert_same(dwpt.load_results("results/a.h5")["A"], series_of(choice))


def _may_be_restated(choice):
    restated = choice | {"model": "restated"}
    return choice["model"] in ("no", "restated") and not pairs.conflict_in(restated)


@over(_may_be_restated)
def test_a_model_that_restates_the_papers_changes_no_column(choice):
    paper = series_of(choice | {"model": "no", "variables": "no"})
    restated = series_of(choice | {"model": "restated"})
    # At the limit of a region, the constraints' tolerance of 1e-6 decides the last digits.
    assert_same(paper, restated, tolerance=1e-7 if has_fixed_points(choice) else 1e-4)


@over(lambda choice: choice["model"] != "no" and choice["scheme"] not in BUILT_IN)
def test_adding_or_renaming_a_variable_that_has_no_effect_changes_no_column(choice):
    without = series_of(choice | {"variables": "no"})
    assert_same(series_of(choice | {"variables": "own"}), without)
    assert_same(series_of(choice, variable=2), without)


def _keeps_its_designs(choice):
    """With wrong knowledge, a direct link may lead ST to fit or to select for the worse."""
    reacts = choice["fit_powers"] == "fit" or choice["relays"] == "best"
    return knows_everything(choice) or not reacts


def _may_have_a_direct_link(choice):
    is_supported = not pairs.conflict_in(choice | {"model": "direct"})
    return is_supported and has_fixed_points(choice) and _keeps_its_designs(choice)


@over(lambda choice: choice["model"] in ("no", "direct") and _may_have_a_direct_link(choice))
def test_a_direct_link_turns_no_served_draw_into_an_outage(choice):
    without, direct = (series_of(choice | {"model": "direct"}, direct_gain=g) for g in (0, 0.3))
    assert (direct.status[without.status == "ok"] == "ok").all()


@over(
    lambda choice: (
        choice["scheme"] in BUILT_IN
        and choice["relays"] != "best"
        and _may_have_a_direct_link(choice)
    )
)
def test_a_direct_link_leaves_a_built_in_schemes_split_as_it_is(choice):
    # At this low power, the direct link serves draws for which the scheme has no design.
    without, direct = (
        series_of(choice | {"model": "direct"}, direct_gain=gain, p_pt_dbm=20) for gain in (0, 10)
    )
    np.testing.assert_allclose(direct.rho, without.rho)
    np.testing.assert_allclose(direct.harvested_power, without.harvested_power)


def assert_no_lower(after, before, draws=True):
    assert (after.su_rate >= before.su_rate * (1 - 1e-5))[draws].all()


@over(lambda choice: choice["relays"] != "no" and knows_everything(choice))
def test_one_more_relay_under_best_lowers_no_rate(choice):
    best = choice | {"relays": "best"}
    assert_no_lower(series_of(best), series_of(best, relays=2))


@over(lambda choice: knows_everything(choice) and has_fixed_points(choice))
def test_fit_powers_lowers_no_served_draws_rate(choice):
    given, fitted = (series_of(choice | {"fit_powers": each}) for each in ("no", "fit"))
    assert (fitted.status[given.status == "ok"] == "ok").all()
    assert_no_lower(fitted, given)


@over(lambda choice: choice["measure"] == "measure" or choice["model"] != "no")
def test_a_copy_of_su_rate_that_is_0_in_outage_equals_su_rate(choice):
    series = series_of(choice)
    for name in series.columns.keys() & {"copy", "model_copy"}:
        np.testing.assert_array_equal(series.columns[name], series.su_rate, name)


@over()
def test_the_order_and_the_labels_of_the_series_change_no_number(choice):
    study = study_of(choice, label="Renamed")
    (ours,) = study["figures"]["a"]["series"]
    study["figures"]["a"]["series"] = [
        ours | {"label": "A", "fit_powers": False, "p_pt_dbm": 33},
        ours,
    ]
    assert_same(solved(study)["Renamed"], series_of(choice))


@over(lambda choice: choice["harvester"] == "no" and has_fixed_points(choice))
def test_the_same_gain_in_all_powers_and_noises_changes_no_rate(choice):
    louder = series_of(choice, p_pt_dbm=-10, p_dest_dbm=-10, noise_dbm=-40)
    assert_same(louder, series_of(choice), 1e-4, names=["status", "su_rate", "pu_rate"])
