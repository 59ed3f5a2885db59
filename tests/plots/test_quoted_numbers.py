r"""figures/NAME.numbers.tex, whose command \dwpt quotes a figure's numbers, under pdflatex."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support import drawn, system, table, write
from typesetting import build, errors, needs_tex, printed, quoted, typeset

import dwpt

pytestmark = [pytest.mark.usefixtures("here"), needs_tex]

TWO = [{"label": "Ours, ξ = 0.5"}, {"label": "Base", "destination_aided": False}]
X = {"parameter": "p_dest_dbm", "values": [-10, 0.001, 0.5, 30]}
SWEEP = {"x": X, "series": TWO, "compare_to": "Base"}
OURS = "Ours_xi_0_5"


def rates(**parameters):
    return dwpt.solve(dwpt.draw_channels(200), system(**parameters)).su_rate


def test_a_number_is_the_mean_as_the_table_rounds_it_and_a_gain_is_in_per_cent():
    build({"a": SWEEP})
    columns = ("y", "y_low", "y_high", "gain", "difference", "outage")
    y, *others = quoted(*(rf"\dwpt[{column}]{{a}}{{{OURS}}}{{30}}" for column in columns))
    assert rf"$30$ & ${y} \pm " in Path("figures/a.tex").read_text()
    ours, base = rates(), rates(destination_aided=False)
    half_width = 1.97 * ours.std(ddof=1) / np.sqrt(200)
    gain = 100 * (ours.mean() / base.mean() - 1)
    expected = [*(ours.mean() + half_width * np.array([0, -1, 1])), gain, (ours - base).mean()]
    for text, value in zip([y, *others], [*expected, np.mean(ours == 0)], strict=True):
        decimals = len(text.partition(".")[2])
        assert float(text) == pytest.approx(value, abs=0.6 * 10**-decimals)
        assert float(text) == pytest.approx(value, rel=0.03)


def test_an_outage_that_was_never_seen_is_quoted_as_its_bound_beside_a_rate():
    served = {"x": X, "series": TWO, "set": {"p_pt_dbm": 60}}
    build({"a": served, "b": served | {"y": "outage"}})
    assert {row["outage"] for row in table("figures/a.csv")} == {"0"}
    commands = r"\dwpt[outage]{a}{Base}{30}", r"\dwpt{b}{Base}{30}"
    beside, alone = quoted(*commands, preamble=r"\input{figures/b.numbers}")
    assert beside == alone == "<0.019"  # Wilson's bound for 0 of 200


def test_x_is_matched_as_a_person_would_type_it():
    build({"a": SWEEP})
    typed = {"30": "30", "30.0": "30", "3E1": "30", " +30 ": "30", r"\power": "30", ".50": "0.5"}
    typed |= {"1e-3": "0.001", "0.001": "0.001", "-10": "-10", "-10.0": "-10"}
    commands = (rf"\dwpt[x]{{a}}{{Base}}{{{x}}}" for x in typed)
    assert quoted(*commands, preamble=r"\newcommand\power{30}") == list(typed.values())


def test_a_parameter_is_quoted_by_any_name_that_a_study_has_for_it():
    figure = {**SWEEP, "set": {"efficiency": 0.7, "st_ratio": 0.25}}
    build({"a": figure}, parameters={"my_leak": 0.0125}, nodes={"eve": [3, -2]})
    values = {"efficiency": "0.7", "p_dest_dbm": "0.5", "p_sr_dbm": "0.5", "noise_dbm": "0"}
    values |= {"draws": "200", "my_leak": "0.0125", r"my\_leak": "0.0125", "eve_y": "-2"}
    values |= {"st_ratio": "0.25", "st_x": "2.5", "pr_position": "(5,-1)", "harvester": "linear"}
    assert quoted(*(rf"\dwpt[{name}]{{a}}{{Base}}{{0.5}}" for name in values)) == [*values.values()]


@pytest.mark.parametrize("packages", ["", r"\usepackage{amsmath, hyperref, underscore}"])
def test_files_can_be_read_anywhere_and_twice_and_quoted_anywhere(packages):
    build({"a": SWEEP, "b_2": {**SWEEP, "set": {"antennas": 7}}})
    number = rf"\dwpt[antennas]{{b_2}}{{{OURS}}}{{30}}"
    body = rf"""one{{\input{{figures/b_2.numbers}}\unskip}}\input{{figures/a.numbers}}\unskip word
        {number} of \dwpt[antennas]{{a}}{{Base}}{{30}}, $M={number}$,
        \begin{{tabular}}{{c}}{number} cells\end{{tabular}}
        \begin{{figure}}[h]\caption{{With {number} antennas}}\end{{figure}}\listoffigures"""
    for _ in range(2):  # the second run reads the list of figures
        typeset(body, packages)
    text = "".join(printed().split())
    assert "oneword7of4,M=7,7cells" in text
    assert text.count("With7antennas") == 2


def test_a_users_names_stay_text():
    labels = ["50% & #1", r"\input{x}_~^", "costs $5"]
    build({"a": {"x": X, "series": [{"label": each} for each in labels]}})
    commands = [rf"\dwpt[series]{{a}}{{{name}}}{{30}}" for name in ("series_50_1", "costs_5")]
    assert quoted(*commands) == ["50%&#1", "costs$5"]
    assert quoted(r"\dwpt[series]{a}{input_x}{30}")[0].startswith(r"\input{x}")


def test_a_share_with_no_event_is_quoted_as_its_bound():
    build({"a": {**SWEEP, "y": "outage", "set": {"min_pu_rate": 0.01}}})
    assert quoted(r"\dwpt{a}{Base}{30}") == ["<0.019"]  # Wilson's 3.84 / 203.84, rounded up


def test_what_does_not_exist_is_an_error_of_one_line_that_names_the_cause():
    write("d.csv", "1,2\n1,3\n2,4")
    other = {"x": X, "y": "rho", "set": {"min_pu_rate": 50}, "series": [{}, {"data": "d.csv"}]}
    build({"a": SWEEP, "b": other}, parameters={"rho": 0.3})
    causes = {
        r"\dwpt{b}{Base}{30}\input{figures/b.numbers}": "figures/b.numbers.tex has not been read.",
        r"\dwpt{a}{Ours}{30}": f"a has no series 'Ours'; it has {OURS}, Base.",
        r"\dwpt{a}{Base}{31}": "a/Base has no point '31'; it has -10, 0.001, 0.5, 30.",
        r"\dwpt{a}{Base}{30 dBm}": "a/Base has no point '30dBm'; it has -10, 0.001, 0.5, 30.",
        r"\dwpt[su_rat]{a}{Base}{30}": "a/Base: no column or parameter 'su_rat'.",
        r"\dwpt{b}{optimal}{30}": "b/optimal: y has no value at 30.",
        r"\dwpt[gain]{b}{optimal}{30}": (
            "gain needs compare_to in the figure, and a solved series of its measure."
        ),
        r"\dwpt{b}{d_csv}{1}": "this series has several points at 1.",
        r"\dwpt[rho]{a}{Base}{30}": "'rho' is both a column and your parameter; rename it.",
    }
    assert errors(*causes) == list(causes.values())


def test_panels_hold_the_numbers_of_a_map_a_cdf_and_a_region():
    axes = {"x": {"parameter": "st_x", "values": [-5, 0]}}
    axes["x2"] = {"parameter": "st_y", "values": [0, 1.5]}
    figures = {
        "m": {"kind": "map", **axes, "series": [{}]},
        "c": {"kind": "cdf", "series": [{}]},
        "r": {"kind": "region", "set": {"draws": 1}, "series": [{}]},
        "d": {"kind": "diagram"},
        "a": {"kind": "panels", "panels": ["m", "c", "r", "d"]},
    }
    drawn("a", {"draws": 200, "figures": figures}, ["numbers.tex"])
    commands = [r"\dwpt{m}{optimal}{0, 0}", r"\dwpt[st_y]{m}{optimal}{-5, 1.50}"]
    commands += [r"\dwpt{c}{optimal}{4.3}", r"\dwpt{r}{optimal}{0.3}"]
    cell, st_y, share, rate = map(float, quoted(*commands))
    assert (cell, st_y) == (pytest.approx(rates().mean(), abs=0.05), 1.5)
    assert share == pytest.approx(np.mean(rates() <= 4.3), abs=0.006)  # it has two decimals
    assert rate == pytest.approx(rates(min_pu_rate=0.3)[0], abs=5e-4)
    blank, panels = errors(r"\dwpt{m}{optimal}{-5,0}", r"\dwpt{a}{optimal}{0}")
    assert blank == "m/optimal has no point '-5,0'; it has -5,1.5; 0,0; 0,1.5."
    assert panels.endswith("it has only panels, so name one of m, c, r.")


def test_bars_a_trade_off_and_what_moves_with_its_axis_are_quoted_from_panels():
    x = {"parameter": "p_pt_dbm", "values": [30, 25], "with": {"p_dest_dbm": [30, 35]}}
    figures = {
        "b": {"kind": "bars", "y": ["su_rate", "outage"], "series": TWO, "compare_to": "Base"},
        "t": {"x": x, "against": "outage", "series": TWO},
        "a": {"kind": "panels", "panels": ["b", "t"]},
    }
    drawn("a", {"draws": 200, "figures": figures}, ["numbers.tex"])
    ours, base = rates(), rates(destination_aided=False)
    expected = {
        rf"\dwpt{{b}}{{{OURS}}}{{su_rate}}": ours.mean(),
        r"\dwpt{b}{Base}{outage}": np.mean(base == 0),
        rf"\dwpt[gain]{{b}}{{{OURS}}}{{su\_rate}}": 100 * (ours.mean() / base.mean() - 1),
        r"\dwpt[antennas]{b}{Base}{outage}": 4,
        rf"\dwpt[against]{{t}}{{{OURS}}}{{25}}": np.mean(rates(p_pt_dbm=25, p_dest_dbm=35) == 0),
        r"\dwpt[p_dest_dbm]{t}{Base}{25}": 35,
    }
    for text, value in zip(quoted(*expected), expected.values(), strict=True):
        assert float(text) == pytest.approx(value, abs=0.51 * 10 ** -len(text.partition(".")[2]))
    assert errors(r"\dwpt{b}{Base}{rho}") == ["b/Base has no point 'rho'; it has su_rate, outage."]


def test_the_tables_of_bars_and_of_a_trade_off_keep_names_as_text_and_fit_a_column():
    series = [{"label": "[a] 50% & #1"}, {"label": r"\input{x}", "scheme": "zf"}]
    bars = {"kind": "bars", "y": ["su_rate", "outage", "rho", "harvested_power"], "series": series}
    bars["y_label"] = ["R&D", None, None, None]
    build({"a": bars, "t": {"x": X, "against": "outage", "series": series}})
    assert "Overfull" not in typeset("\\input{figures/a}\n\n\\input{figures/t}")
    assert [printed().count(each) for each in ("[a] 50% & #1", "R&D")] == [3, 1]


def test_a_series_is_quoted_by_its_own_label_even_after_a_similar_one():
    series = [{"label": "ZF+", "antennas": 6}, {"label": "ZF", "antennas": 3}]
    build({"a": {"kind": "bars", "series": series}})
    assert quoted(r"\dwpt[antennas]{a}{ZF}{su_rate}") == ["3"]


def test_two_studies_that_give_a_figure_different_numbers_are_an_error():
    build({"a": SWEEP}, antennas=6)
    shutil.move("figures", "other")
    build({"a": SWEEP})
    (error,) = errors(r"\input{other/a.numbers} text")
    assert error.startswith("two files have different numbers for the figure 'a'; rename it")


def test_a_figure_can_be_read_both_alone_and_as_a_panel():
    bars = {"kind": "bars", "y": ["outage"], "series": TWO}
    build({"a": SWEEP, "b": bars, "p": {"kind": "panels", "panels": ["a", "b"]}})
    preamble = r"\input{figures/p.numbers}\input{figures/b.numbers}"
    assert quoted(r"\dwpt[x]{a}{Base}{30}", preamble=preamble) == ["30"]


def test_a_plain_value_can_be_calculated_with():
    build({"a": SWEEP}, parameters={"my_leak": -1.4e-9})
    leak, y = r"\dwptvalue[my_leak]{a}{Base}{30}", r"{a}{Base}{30}"
    commands = [leak, rf"\fpeval{{1e9 * {leak}}}", rf"\fpeval{{\dwptvalue{y} + 0}}", rf"\dwpt{y}"]
    plain, scaled, calculated, shown = quoted(*commands, preamble=r"\usepackage{xfp}")
    assert (plain, scaled, float(calculated)) == ("-1.4e-9", "-1.4", float(shown))


def test_a_plain_value_that_does_not_exist_is_an_error_that_names_the_cause():
    build({"a": {**SWEEP, "y": "outage", "set": {"min_pu_rate": 0.01}}})
    causes = {
        r"\dwptvalue{a}{Base}{30}": "only a bound: <0.019",
        r"\dwptvalue[harvester]{a}{Base}{30}": "this value is not a number",
        r"\dwptvalue{a}{Base}{31}": r"no value; \dwpt says why",
    }
    output = typeset(" ".join(rf"\fpeval{{{each}}}" for each in causes), r"\usepackage{xfp}", False)
    assert [cause for cause in causes.values() if cause not in output] == []


def test_a_value_with_a_wide_interval_keeps_its_leading_digit():
    write("m.py", "def ber(c, s, r): return 1e-7 * (abs(c.g[:, 0]) ** 2 > 0.13)")
    build({"a": {**SWEEP, "y": "ber"}}, measures={"ber": "m.py:ber"}, files=[], draws=40)
    row = table("figures/a.csv")[-1]
    assert float(row["y"]) < 1e-8 < float(row["y_high"])
    digit, power = f"{float(row['y']):.0e}".split("e")
    typeset(r"[\dwpt{a}{Base}{30}]")
    assert f"[{digit}×10{int(power)}]" in "".join(printed().split())


def test_decimals_apply_to_the_table_and_to_quoted_results_but_not_to_parameters():
    build({"a": {**SWEEP, "style": {"decimals": 3}}})
    mean = f"{rates().mean():.3f}"
    commands = [rf"\dwpt[{name}]{{a}}{{{OURS}}}{{30}}" for name in ("y", "outage", "efficiency")]
    assert quoted(*commands) == [mean, f"{np.mean(rates() == 0):.3f}", "0.5"]
    tabular = Path("figures/a.tex").read_text()
    assert f"$30$ & ${mean}$ & " in tabular
    assert r"\pm" not in tabular


OUTAGE = {**SWEEP, "y": "outage", "y_scale": "log", "targets": [0.2, 1e-4]}
OUTAGE["x"] = {"parameter": "p_pt_dbm", "values": [20, 25, 30, 35]}


@pytest.mark.filterwarnings("ignore:.*has no crossing")
def test_a_crossing_and_its_gap_are_quoted_at_their_target():
    found = drawn("a", {"draws": 200, "figures": {"a": OUTAGE}}, ["numbers.tex"]).crossings(0.2)
    names = ("x", "x_low", "x_high", "gap")
    texts = quoted(*(rf"\dwpt[{name}]{{a}}{{{OURS}}}{{y = 2e-1}}" for name in names))
    for name, text in zip(names, texts, strict=True):
        decimals = len(text.partition(".")[2])
        assert float(text) == pytest.approx(found[name][0], abs=0.5 * 10**-decimals)


@pytest.mark.filterwarnings("ignore:.*has no crossing")
def test_quoting_a_crossing_that_does_not_exist_is_an_error():
    build({"a": OUTAGE, "b": {**OUTAGE, "compare_to": None}})
    never, unlisted, no_gap = errors(
        r"\dwpt[x]{a}{Base}{y=1e-4}",
        r"\dwpt[x]{a}{Base}{y=0.3}",
        r"\input{figures/b.numbers}\dwpt[gap]{b}{Base}{y=0.2}",
    )
    assert never.startswith("no crossing of this target: the curve stays between")
    assert unlisted == "a/Base has no point 'y=0.3'; it has 20, 25, 30, 35, y=0.2, y=0.0001."
    assert no_gap.startswith("gap needs compare_to")
