"""A model's further entries, and `in_outage`, which says what a number is worth in an outage."""

import numpy as np
import pytest
from sweeps import matched

import dwpt
from dwpt.simulation import costs


def returning(**entries):
    """A model whose entries are these attributes of the paper's evaluation."""

    def model(channels, system, design):
        paper = dwpt.evaluate(channels, system, design)
        return {name: getattr(paper, attribute) for name, attribute in entries.items()}

    return model


def throughput(y="throughput", **entry):
    model, measures = returning(throughput="su_rate"), {"throughput": entry}
    return dwpt.sweep("csi_error", [0.01], signal_model=model, measures=measures, y=y)


def test_a_shown_entry_that_has_values_in_violated_draws_needs_in_outage():
    with pytest.raises(dwpt.InputError, match=r"throughput.*in_outage: 0"):
        throughput()


def test_such_an_entry_needs_in_outage_only_once_it_is_shown():
    results = throughput(y="su_rate")
    assert results.table()["y"] == pytest.approx(0.61, abs=0.005)
    with pytest.raises(dwpt.InputError, match=r"throughput.*in_outage: 0"):
        results.table("throughput")


@pytest.mark.filterwarnings("ignore:.*NaN in")
@pytest.mark.parametrize(("in_outage", "like"), [(0, "su_rate"), ("omit", "su_rate_served")])
def test_in_outage_makes_a_copy_of_the_rate_equal_the_rate(in_outage, like):
    results = throughput(in_outage=in_outage)
    assert results.table()["y"] == pytest.approx(results.table(like)["y"])


def test_in_outage_keep_leaves_the_models_value():
    assert throughput(in_outage="keep").table()["y"] == pytest.approx(3.09, abs=0.005)


def test_an_entry_that_is_0_in_every_outage_needs_no_in_outage():
    model = returning(throughput="su_rate")
    results = dwpt.sweep("seed", [1], signal_model=model, measures={"throughput": {}})
    assert results.table("throughput")["y"] == pytest.approx(results.table()["y"])


def test_in_outage_replaces_even_an_infinite_value_of_a_function():
    def inverse(channels, system, result):
        with np.errstate(divide="ignore"):
            return 1 / result.su_rate

    measures = {"m": {"function": inverse, "in_outage": 9}}
    (series,) = dwpt.sweep("seed", [1], measures=measures).values()
    np.testing.assert_array_equal(series.m == 9, series.status == "outage")


def test_in_outage_gives_no_value_to_a_series_that_never_reports_the_number():
    (series,) = dwpt.sweep("seed", [1], measures={"steps": {"in_outage": 0}}).values()
    assert np.isnan(series.steps).all()


def test_a_bad_in_outage_is_named():
    with pytest.raises(dwpt.InputError, match="in_outage: must be a number, `keep` or `omit`"):
        dwpt.sweep("seed", [1], measures={"steps": {"in_outage": "zero"}})


@pytest.mark.parametrize(
    "entries", [{"spent": "spent_power", "harvested": "harvested_power"}, {"R_p": "pu_rate"}]
)
def test_an_unknown_entry_beside_a_missing_standard_one_is_refused(entries):
    with pytest.raises(dwpt.InputError, match=f"unknown entry {next(iter(entries))}.*`measures`"):
        dwpt.sweep("seed", [1], signal_model=returning(**entries), draws=9)


def test_an_unlisted_entry_beside_all_standard_ones_is_named_in_a_note():
    def misspelt(channels, system, design):
        return vars(dwpt.evaluate(channels, system, design)) | {"feasable": design.rho < 0}

    with pytest.warns(UserWarning, match="returns feasable, which has no effect"):
        dwpt.sweep("seed", [1], signal_model=misspelt, draws=9)


@pytest.mark.parametrize("source", ["scheme", "model"])
@pytest.mark.parametrize("chunk", [1, 500])
def test_a_reported_boolean_that_is_never_true_has_an_upper_bound(source, chunk, monkeypatch):
    monkeypatch.setattr(costs, "CHUNK_SOLVES", chunk)
    keys = {
        "scheme": {"scheme": lambda c, s: (*matched(c, s), {"flag": False})},
        "model": {"signal_model": lambda c, s, design: {"flag": design.rho < 0}},
    }
    table = dwpt.sweep("seed", [1], keys[source], measures={"flag": {}}, y="flag").table()
    assert table["y_high"] == pytest.approx(0.0076, abs=5e-5)


def test_fit_powers_passes_over_trial_powers_at_which_a_formula_breaks_down():
    def short_blocks(channels, system, design):
        e = dwpt.evaluate(channels, system, design)
        penalty = 3 * np.sqrt((1 - (1 + e.su_sinr) ** -2) / 2000)
        return {"su_rate": e.su_rate - penalty, "sinr_db": 10 * np.log10(e.su_sinr)}

    keys = {"signal_model": short_blocks, "measures": {"sinr_db": {}}, "min_pu_rate": 1}
    series = [{"label": "Given"}, {"label": "Fitted", "fit_powers": True}]
    given, fitted = dwpt.sweep("p_dest_dbm", [40], series, draws=50, **keys).values()
    np.testing.assert_allclose(fitted.su_rate, given.su_rate, rtol=1e-5)


def test_a_scheme_may_fit_its_powers_under_the_studys_model_with_its_listed_entries():
    model = returning(su_rate="su_rate", leak="relay_power")

    def fitting(channels, system):
        return dwpt.fit_powers(channels, system, matched(channels, system), signal_model=model)

    keys = {"signal_model": model, "measures": {"leak": {}}, "min_pu_rate": 0.5, "draws": 5}
    (series,) = dwpt.sweep("seed", [1], fitting, **keys).values()
    assert (series.status == "ok").all()


def test_a_random_measure_with_in_outage_gets_only_served_draws():
    def of_served(channels, system, result):
        return np.random.default_rng().random(channels[result.status == "ok"].draws)

    (series,) = dwpt.sweep(
        "seed", [1], measures={"m": {"function": of_served, "in_outage": 0}}
    ).values()
    np.testing.assert_array_equal(series.m > 0, series.status == "ok")


@pytest.mark.filterwarnings("ignore:.*no design")
def test_a_reported_boolean_reaches_a_measure_in_double_precision():
    measures = {"m": lambda c, s, result: result.reported["flag"] * 1e-50}
    series = dwpt.sweep(
        "seed", [1], lambda c, s: (None, {"flag": True}), measures=measures, draws=2
    )
    assert (next(iter(series.values())).m == 1e-50).all()
