"""Ratios and quantiles in each place where a mean can stand, and the mistakes in defining them."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from made_up_tables import RATES, one, statistic
from small_figures import CDF, MAP, SWEEP, TWO, X, built
from support import planner, snakemake, table, write

import dwpt

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore:.*rough estim")]

MEASURES = {
    "per_outage": {"ratio": ["su_rate", "outage"], "label": "Rate per outage"},
    "median": {"quantile": 0.5, "of": "su_rate"},
}
ENDINGS = ("csv", "wide.csv", "tex", "numbers.tex", "png")


def ratios(results):
    return [x for s in results.values() for x in s.su_rate.sum(1) / (s.status != "ok").sum(1)]


def medians(results):
    quantiles = (np.quantile(s.su_rate, 0.5, 1, method="inverted_cdf") for s in results.values())
    return list(np.concatenate(list(quantiles)))


def column(name):
    return [float(row[name]) for row in table("figures/a.csv") if row["draws"] != "0"]


def test_a_sweep_shows_one_statistic_against_another():
    results = built({**SWEEP, "y": "median", "against": "per_outage"}, ENDINGS, measures=MEASURES)
    assert column("y") == pytest.approx(medians(results))
    assert column("against") == pytest.approx(ratios(results))
    assert "Rate per outage" in Path("figures/a.tex").read_text()


def test_a_map_shows_a_statistic():
    results = built({**MAP, "y": "median"}, ENDINGS, measures=MEASURES)
    assert column("y") == pytest.approx(medians(results))


def test_bars_show_statistics():
    figure = {"kind": "bars", "y": ["per_outage", "median"], "series": TWO, "compare_to": "B"}
    results = built(figure, ENDINGS, measures=MEASURES)
    assert column("y") == pytest.approx(np.c_[ratios(results), medians(results)].ravel())


def test_a_series_shows_its_own_statistic():
    results = built({"x": X, "series": [TWO[0], TWO[1] | {"y": "median"}]}, measures=MEASURES)
    assert column("y") == pytest.approx([*results["A"].su_rate.mean(1), *medians(results)[2:]])


def test_the_results_of_a_sweep_plot_a_statistic_under_its_label():
    results = dwpt.sweep("p_dest_dbm", [20, 30], draws=100, measures=MEASURES)
    axes = results.plot("per_outage")
    assert axes.get_ylabel() == "Rate per outage"
    assert axes.lines[0].get_ydata() == pytest.approx(ratios(results))


def test_a_quantile_of_zero_is_not_tabulated_as_if_every_draw_were_zero():
    measures = {"edge": {"quantile": 0.01, "of": "su_rate"}}
    built({**SWEEP, "y": "edge"}, ["tex"], measures=measures, draws=500)
    assert "$30$ & $0$ & $0$" in Path("figures/a.tex").read_text()


def test_a_figure_shows_the_inputs_of_its_statistics():
    figure = {**SWEEP, "y": "per_outage"}
    study = planner({"measures": MEASURES, "figures": {"a": figure}}).study
    assert study.figures["a"].shows == {"su_rate", "outage"}
    assert study.config.measures == {}


@pytest.mark.parametrize(
    ("entry", "figure", "message"),
    [
        ({"ratio": ["su_rate", "powr"]}, {}, "measures.s: ratio: unknown value 'powr'"),
        ({"ratio": "su_rate"}, {}, r"measures.s.ratio: must be a pair .*\[numerator, denom"),
        ({"quantile": 0.5, "of": "rate"}, {}, "measures.s: of: unknown value 'rate'"),
        ({"quantile": 5, "of": "rho"}, {}, "measures.s.quantile: must be above 0 and below 1"),
        ({"quantile": 0, "of": "rho"}, {}, "measures.s.quantile: must be above 0 and below 1"),
        ({"quantile": 0.5}, {}, "`quantile` and `of` go together"),
        ({"ratio": ["rho", "rho"], "quantile": 0.5, "of": "rho"}, {}, "either a `ratio` or a"),
        ({"ratio": ["rho", "rho"], "function": "m.py:f"}, {}, "takes no `function`"),
        ({"ratio": ["rho", "rho"], "in_outage": 0}, {}, "takes no `in_outage`"),
        (
            {"ratio": ["median", "rho"]},
            {},
            "ratio is not supported with another statistic as input",
        ),
        ({"quantile": 0.5, "of": "s"}, {}, "quantile is not supported with another statistic"),
        ({}, {**CDF, "x": None, "y": "median"}, "median: kind: cdf is not supported with quantile"),
        ({}, {**CDF, "x": None, "y": "per_outage"}, "kind: cdf is not supported with ratio"),
        ({}, {"y": "median", "set": {"sampling": "deep"}}, "quantile is not .* sampling: deep"),
        ({}, {"targets": [1], "against": "rho"}, "targets is not supported with against"),
        ({}, {"targets": ["low"]}, "figures.a.targets: must be a number"),
        ({}, {"style": {"decimals": -1}}, "style.decimals: must be"),
    ],
)
def test_a_mistake_gets_one_line_that_names_it_before_any_job(entry, figure, message):
    study = {"measures": MEASURES | {"s": entry}, "figures": {"a": SWEEP | figure}}
    with pytest.raises(dwpt.InputError, match=message) as caught:
        planner(study).plan("a")
    assert "\n" not in str(caught.value)


def test_a_statistic_of_an_entry_that_needs_in_outage_is_refused():
    series = dataclasses.replace(one(RATES, m=RATES), needs_in_outage=("m",))
    with pytest.raises(dwpt.InputError, match=r"model of 'A' gives m a value .* `in_outage: 0`"):
        statistic({"ratio": ["su_rate", "m"]}, series)


def test_a_sweep_that_shows_a_statistic_of_such_an_entry_is_refused_at_once():
    def model(channels, system, design):
        paper = dwpt.evaluate(channels, system, design)
        names = ("pu_rate", "su_rate", "spent_power", "harvested_power")
        return {name: getattr(paper, name) for name in names} | {"m": 1 + paper.su_rate}

    measures = {"m": {}, "median": {"quantile": 0.5, "of": "m"}}
    with pytest.raises(dwpt.InputError, match="gives m a value in draws that are outages"):
        dwpt.sweep("seed", [1], signal_model=model, measures=measures, y="median", draws=100)


def test_adding_statistics_and_targets_to_a_finished_study_only_plots_again(here):
    write("m.py", "def power(channels, system, result): return 1 + result.su_rate**2")
    start = "paper_figures: false\ndraws: 200\nfiles: []\nmeasures:\n  power: 'm.py:power'\n"
    figure = "figures:\n  a:\n    x: {parameter: p_dest_dbm, values: [30, 40]}\n    series: [{}]\n"
    write("s.yaml", start + figure)
    assert "measure_block" in snakemake(here, "--configfile", "s.yaml").rules

    added = "  ee: {ratio: [su_rate, power]}\n  median: {quantile: 0.5, of: su_rate}\n"
    write("s.yaml", start + added + figure + "    y: ee\n    targets: [0.2, 7]\n")
    second = snakemake(here, "--configfile", "s.yaml")
    assert second.rules == ["all", "plot_figure"]
    assert "has no crossing of the target 7" in second.output
    results = dwpt.load_results("results/a.h5")
    (series,) = results.values()
    assert column("y") == pytest.approx(series.su_rate.sum(1) / series.power.sum(1))
    assert results.table("median")["y"] == pytest.approx(medians(results))
