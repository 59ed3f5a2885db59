import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import PRINTED, ROOT, planned_messages, planner

import dwpt
from dwpt.pipeline import report_inputs
from dwpt.study.config.loading import load_study
from dwpt.study.planning.figures import plan_figure as resolve

pytestmark = pytest.mark.usefixtures("here")

ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


def study(file=None, **overrides):
    path = Path("mine.yaml")
    path.write_text(file if isinstance(file, str) else yaml.safe_dump(file or {}))
    return load_study(ROOT / "config.yaml", [path], overrides)


def mine(top=None, series=None, **figure):
    entry = {"x": {"parameter": "p_pt_dbm", "values": [30]}, "series": [series or {}], **figure}
    return {**(top or {}), "figures": {"mine": entry}}


def keys_of(loaded, name="fig5"):
    return tuple(
        (task.draws, *(point.key for point in task.points)) for task in resolve(loaded, name).tasks
    )


def first_point(file, **overrides):
    return resolve(study(file, **overrides), "mine").tasks[0].parameters()[0]


def test_the_shipped_config_has_the_librarys_defaults_and_no_notes():
    expected = {**vars(dwpt.System()), "antennas": 4, "seed": 1, "pr_position": [5, -1]}
    assert first_point(mine()).items() >= expected.items()
    shipped = study()
    for name in shipped.figures:
        assert len(resolve(shipped, name).notes) == (3 if name == "st_map" else 0)  # its blanks


def test_fig3_has_the_printed_channel():
    (given,) = resolve(study(), "fig3").given.values()
    stored, _ = given.loaded()
    np.testing.assert_array_equal(np.vstack([*stored.values()]), [*vars(PRINTED).values()])


@pytest.mark.parametrize(
    ("file", "overrides", "powers"),
    [
        (mine({"p_dest_dbm": 40}), {}, (40, 40)),
        (mine({"p_pr_dbm": 35}), {}, (35, 30)),
        (mine({"p_pr_dbm": 35, "p_dest_dbm": 40}), {}, (35, 40)),
        (mine({"p_pr_dbm": 35}), {"p_dest_dbm": 20}, (20, 20)),
        (mine({"p_pr_dbm": 35}, set={"p_dest_dbm": 25}), {}, (25, 25)),
        (mine(series={"p_sr_dbm": 10}, set={"p_dest_dbm": 25}), {}, (25, 10)),
        (mine(series={"p_sr_dbm": 1}, x={"parameter": "p_dest_dbm", "values": [5]}), {}, (5, 5)),
    ],
)
def test_the_later_layer_wins_and_within_one_the_specific_key(file, overrides, powers):
    point = first_point(file, **overrides)
    assert (point["p_pr_dbm"], point["p_sr_dbm"]) == powers


def test_st_ratio_follows_the_same_rule_and_the_final_geometry():
    assert first_point(mine({"st_ratio": 0.2}))["st_position"] == [3, 0]
    assert first_point(mine({"st_ratio": 0.2}, {"st_position": [1, 1]}))["st_position"] == [1, 1]
    assert first_point(mine({"st_ratio": 0.5}, {"pt_position": [-15, 0]}))["st_position"] == [-5, 0]
    assert resolve(study(st_ratio=0.2), "fig2").appearance.nodes["ST"] == [3, 0]


def test_spellings_of_a_number_share_one_key():
    def key(text):
        return keys_of(study(text))

    assert len({key(f"min_pu_rate: {value}") for value in ("1e-3", "0.001", '"0.001"')}) == 1
    assert key("p_pt_dbm: 30.0\ndraws: 5e2") == key("") != key("p_pt_dbm: 31")
    assert keys_of(study(pr_position=["5", "-1"])) == key("\ufeffseed: 1\r\n")


def test_numbers_mean_what_was_typed():
    typed = study(
        """
        seed: 010
        figures:
          mine:
            x: {parameter: p_pt_dbm, values: [-015, 05, 10.50]}
            series: [{label: 0.10}, {label: 0.1}, {label: 1:30}]
        """
    )
    assert typed.parameters["seed"] == 10
    assert typed.figures["mine"].x.values == [-15, 5, 10.5]
    assert [series.name for series in typed.figures["mine"].series] == ["0.10", "0.1", "1:30"]


def test_method_paper_swaps_both_schemes():
    schemes = [task.scheme.name for task in resolve(study(method="paper"), "fig8").tasks]
    assert schemes == ["optimal-sdr", "robust-sdr", "robust-sdr", "robust-sdr"]


def test_a_value_that_the_axis_overrides_is_reported():
    entry = mine(
        series={"label": "SR off", "p_sr_dbm": -100}, x={"parameter": "p_dest_dbm", "values": [30]}
    )
    assert resolve(study(entry), "mine").notes == [
        "p_sr_dbm of series 'SR off' is overridden by the x axis, p_dest_dbm"
    ]


def test_copies_of_a_scheme_in_two_folders_are_two_tasks():
    for folder in map(Path, "ab"):  # each may read the data beside it
        folder.mkdir()
        (folder / "s.py").write_text("def design(channels, system): pass")

    def key(file):
        return keys_of(study(mine(series={"scheme": f"{file}:design"})), "mine")

    assert key("b/s.py") != key("a/s.py") == key(Path("a/s.py").resolve())


def test_a_masked_or_unused_value_is_reported():
    assert "your efficiency is overridden" in resolve(study(efficiency=0.7), "fig4").notes[0]
    assert resolve(study(efficiency=0.7), "fig5").notes == []
    assert resolve(study(draws=9), "fig3").notes == ["your draws has no effect on fixed `channels`"]
    assert "p_pr_dbm" in resolve(study(p_pr_dbm=20), "fig4").notes[0]
    assert "without harvester: logistic" in resolve(study(harvester_midpoint_mw=9), "fig5").notes[0]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("efficency: 0.5", "mine.yaml: unknown key 'efficency'; did you mean 'efficiency'"),
        ("efficiency: 50", "mine.yaml: efficiency: must be a number above 0, up to 1, not 50"),
        ("efficiency: 0,5", "efficiency: must be a number"),
        ("draws: 1e12", "draws: must be a whole number from 1 to 100,000,000"),
        ("antennas: 5000", "antennas: must be a whole number from 1 to 4,096"),
        ("seed: 1\nseed: 2", "line 2 repeats the key 'seed'"),
        ("figures: {fig5: {x: {values: [3:12]}}}", "antennas: must be a whole number.*not '3:12'"),
        (ALIASES, "aliases expand to over 1,000,000 values"),
        ("a: &a [*a]", "aliases expand"),
        (mine(kind="region"), "a region takes no `x`"),
        (mine(kind="curve"), "kind: unknown value 'curve'"),
        ("- 1", "must be a mapping"),
        ("figures: {../up: {}}", "cannot name a figure"),
        ("figures: {fig4: {antennas: 5}}", "belongs in `set`"),
        (mine(series={"scheme": "zff"}), r"mine.series\[0\].scheme: .*did you mean 'zf'"),
        (mine(series={"scheme": "a.py"}), "FILE.py:FUNCTION"),
        (mine(series={"lable": "A"}), "did you mean 'label'"),
        (mine(series={"weight": 2}), "go under `options`"),
        (mine(y="rate"), "mine: y: unknown value 'rate'"),
        (mine(x={"parameter": "efficiency", "values": [2]}), "each value of efficiency"),
        (mine(x={"parameter": "draws", "values": [2]}), "cannot be an x axis"),
        (mine(x={"parameter": "eps", "values": list(range(1001))}), "at most 1000"),
        (mine(x={"parameter": "eps", "values": [1, 1.0]}), "twice"),
        (mine(x=None), "a sweep needs `x`"),
        (mine(compare_to="optimul"), "did you mean 'optimal'"),
        ({"channels": {"g": [[1, 0]], "h_p": [[1, 0]], "h_s": [[1, 0]]}}, r"\[re, im\]"),
    ],
)
def test_bad_keys_and_values_stop_the_load(file, message):
    with pytest.raises(dwpt.InputError, match=message):
        study(file)


def test_compatibility_is_checked_only_for_the_figure_asked_for():
    two_antennas = study(mine({"antennas": 2}))
    assert resolve(two_antennas, "mine").tasks
    with pytest.raises(dwpt.InputError, match=r"fig4, series 'ZF.*at least 3 antennas"):
        resolve(two_antennas, "fig4")


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (mine({"channels": "a.npz"}, x={"parameter": "st_ratio", "values": [0.5]}), "path loss"),
        (mine({"channels": "a.npz"}, {"reference_loss_db": 30}), "reference_loss_db describes"),
        (mine({"channels": "b.npz"}), "b.npz: no such file"),
        (mine({"channels": "a.npz"}, kind="region", x=None), "one draw, not 5"),
        (mine(series={"scheme": "a.py:design"}), "a.py: no such file"),
        (
            mine({"csi_error": 0.1}, kind="region", x=None),
            "csi_error is not supported with kind: region",
        ),
        (mine(series={"assume": {"efficiency": 1}}, kind="region", x=None), "assume is not supp"),
        (mine({"draws": 1e8}, {"scheme": "robust-sdr"}), "the limits are"),
    ],
)
def test_incompatible_figures_are_refused(file, message):
    np.savez("a.npz", **vars(dwpt.draw_channels(5)))
    with pytest.raises(dwpt.InputError, match=message):
        resolve(study(file), "mine")


def test_null_on_the_command_line_is_null():
    loaded = study("channels: a.npz", channels="null", figures={"fig8": "null", "fig9": "~"})
    assert not {"fig8", "fig9"} & loaded.figures.keys()
    assert not resolve(loaded, "fig5").given


def test_a_key_of_another_kind_of_figure_is_named():
    assert resolve(study(mine(step=0.5)), "mine").notes == ["step has no effect in a sweep"]


def test_one_coordinate_of_st_keeps_the_other():
    assert first_point(mine({"st_position": [1, 2]}, {"st_x": 3}))["st_position"] == [3, 2]
    assert first_point(mine({"st_y": 2}, {"st_position": [1, 1]}))["st_position"] == [1, 1]


def test_a_figure_with_a_name_of_the_papers_is_told_what_it_inherits():
    own = {"x": {"parameter": "antennas", "values": [4]}, "series": [{"scheme": "robust"}]}
    merged = resolve(study({"eps": 0.02, "figures": {"fig4": own}}), "fig4")
    assert "inherits caption, set.eps = 0 from the paper's" in merged.notes[0]
    assert merged.tasks[0].points[0].system.eps_p == 0

    alone = study({"eps": 0.02, "paper_figures": False, "figures": {"fig4": own}})
    assert list(alone.figures) == ["fig4"]
    assert resolve(alone, "fig4").notes == []
    assert resolve(alone, "fig4").tasks[0].points[0].system.eps_p == 0.02


def test_a_study_without_the_papers_figures_has_no_claims_and_gets_its_tables():
    build = planner(mine({"paper_figures": False}))
    assert report_inputs.default_targets(build) == ["figures/mine.pdf"]
    with pytest.raises(dwpt.InputError, match="paper_figures is false"):
        report_inputs.claims_job(build)


def test_an_inherited_label_does_not_outlive_what_it_labels():
    assert resolve(study("figures: {fig8: {y: outage}}"), "fig8").appearance.measure.startswith(
        "PU out"
    )
    assert resolve(study("figures: {fig8: {y_scale: log}}"), "fig8").appearance.measure.startswith(
        "Worst"
    )


def test_noise_dbm_sets_all_four():
    point = first_point(mine({"noise_dbm": -90}, {"noise_circuit_dbm": -70}))
    assert [value for key, value in point.items() if "noise" in key] == [-90, -70, -90, -90]


def test_an_idle_key_is_named_for_each_series():
    rows = [[0, 0], [1e6, 1e5]]
    both = {"label": "B", "harvester": "table", "harvester_table": rows}
    entry = mine()
    entry["figures"]["mine"]["series"] = [{"label": "A", "harvester_table": rows}, both]
    assert resolve(study(entry), "mine").notes == [
        "harvester_table has no effect without harvester: table, in 'A'"
    ]


def test_a_radius_beyond_the_channels_and_a_huge_study_are_noted():
    notes = resolve(study(mine({"eps": 0.01, "reference_loss_db": 30})), "mine").notes
    assert "eps exceeds half the typical length of h_p" in notes[0]
    for draws, expected in ((10**6, []), (10**7, ["about 54 GB"])):
        notes = planned_messages(planner(draws=draws), "fig4")
        assert re.findall(r"about \d+ GB", " ".join(notes)) == expected


def test_options_arrive_as_they_were_written():
    Path("s.py").touch()
    text = """figures: {mine: {x: {parameter: eps, values: [0]}, series: [{scheme: "s.py:f",
        options: {a: "1.10", b: "2024_01", c: 1_000, d: 1.10,
                  e: [1e-3, '1e-3', 010], f: "true"}}]}}"""
    options = resolve(study(text), "mine").tasks[0].scheme.options
    assert (
        repr([*options.values()]) == "['1.10', '2024_01', 1000, 1.1, [0.001, '1e-3', 10], 'true']"
    )


def test_an_override_beside_a_figure_that_uses_the_value_needs_no_note(here):
    plain = {"x": {"parameter": "antennas", "values": [3]}, "series": [{}]}
    figures = {"plain": plain, "short": plain | {"set": {"draws": 5}}}
    both = {"paper_figures": False, "draws": 50, "figures": figures}
    assert not planner(both).plan("short").notes
    assert "your draws is overridden" in planner(both, draws=9).plan("short").notes[0]
    alone = both | {"figures": {"short": figures["short"]}}
    assert "your draws is overridden" in planner(alone).plan("short").notes[0]
