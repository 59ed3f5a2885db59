"""The recipes in docs/guide/recipes.md, and the statistics in docs/guide/paper.md."""

import re
import runpy

import numpy as np
import pytest
from support import ROOT, Run, drawn, write
from typesetting import needs_tex

import dwpt

snippets = runpy.run_path(str(ROOT / "docs/pictures.py"))["snippets"]


@pytest.fixture(autouse=True)
def saved(here):
    for page in ("paper", "recipes"):
        for name, text in snippets(f"docs/guide/{page}.md").items():
            write(name, text)


@pytest.fixture
def episodes(here):
    """The battery's results, and its Markov chain's chance of sending in each of 200 slots."""
    results = drawn("episodes", here / "episodes.yaml")
    parameters = results["All slots"].parameters[0]
    matrix = runpy.run_path("episodes.py")["transitions"](parameters)
    chances = [np.linalg.matrix_power(matrix, t)[0, parameters["cost"] :].sum() for t in range(200)]
    return results, np.array(chances)


def test_the_battery_follows_its_markov_chain_from_an_empty_start(episodes):
    results, chances = episodes
    table = results.table()
    exact = [chances[int(part * T) : T].mean() for part in (0, 0.5) for T in (20, 50, 100, 200)]
    two_half_widths = (table["y_high"] - table["y_low"])[:8]
    assert (abs(table["y"][:8] - exact) < two_half_widths).all()


def test_the_steady_state_and_the_bias_are_as_the_page_says(episodes):
    results, chances = episodes
    page = (ROOT / "docs/guide/recipes.md").read_text(encoding="utf-8")
    steady, bias = map(float, re.search(r"only about (\S+) − (\S+) / T", page).groups())
    curve = results.table()["y"][-1]
    assert curve == pytest.approx(chances[-1]) == pytest.approx(steady, abs=0.0005)
    for slots in (20, 200):
        assert slots * (curve - chances[:slots].mean()) == pytest.approx(bias, abs=0.05)


def test_a_measure_can_solve_the_channels_of_one_slot():
    def in_first_slot(channels, system, result):
        slot = dwpt.Channels(channels.g_slots[:, 0], channels.h_p, channels.h_s)
        return dwpt.solve(slot, system).su_rate

    keys = {"nodes": {"slots": {"position": [-5, 0], "antennas": 2}}}
    keys |= {"links": {"g_slots": ["slots", "st"]}, "measures": {"m": in_first_slot}}
    (series,) = dwpt.sweep("seed", [1], draws=2000, **keys).values()
    difference = series.m - series.su_rate  # g_slots is distributed as g is
    assert abs(difference.mean()) < 4 * difference.std() / 2000**0.5


def test_the_second_axis_shows_outage_and_the_inset_shows_both_rates():
    script = runpy.run_path("plot_two_axes.py")
    rates, outages = (script["results"].table(y)["y"].reshape(2, -1) for y in ("su_rate", "outage"))
    for name, values in (("left", rates), ("right", outages), ("inset", rates)):
        np.testing.assert_array_equal([line.get_ydata() for line in script[name].lines], values)
    low, high = script["inset"].get_ylim()
    assert ((low < rates[:, 5]) & (rates[:, 5] < high)).all()  # at 45 dBm
    assert all(line.get_clip_on() for line in script["inset"].lines)


def test_the_guides_efficiency_is_a_ratio_of_means(here):
    results = drawn("efficiency", here / "efficiency.yaml")
    optimal = results["Optimal"]
    watts = 10**0.7 + 2 * 10 ** (optimal.x / 10 - 3) * (optimal.status == "ok").mean(axis=1)
    assert results.table()["y"][:5] == pytest.approx(optimal.su_rate.mean(axis=1) / watts)


@needs_tex
def test_the_guides_gain_in_db_is_the_one_that_python_gives(here):
    found = drawn("target", here / "target.yaml", ["numbers.tex"]).crossings(0.01)
    Run(["pdflatex", "-halt-on-error", "gain.tex"], here)
    printed = Run(["pdftotext", "gain.pdf", "-"], here).output
    quoted = list(map(float, re.findall(r"([\d.]+)\s+dB", printed)))
    assert quoted == pytest.approx([found["x"][0], found["gap"][0]], abs=0.05)
