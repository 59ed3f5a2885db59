"""The notes on values that have no effect, or not the one that the user expects."""

import re

import numpy as np
import pytest
from support import planner, snakemake, write
from sweeps import AREA, EVE, one_point, secrecy

import dwpt

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"selection": "nearest"}, "selection has no effect on one relay"),
        ({"eps_coverage": 0.9, "csi_error": 0.1}, "eps_coverage has no effect without"),
        ({"relays": 2, "selection": "nearest"}, "all candidates are equally near"),
        ({"relay_area": AREA, "st_ratio": 0.2}, "st_ratio has no effect beside"),
        ({"assume": {"eps": 0.1}}, "has no effect on optimal"),
    ],
)
def test_what_has_no_effect_is_named(keys, note):
    with pytest.warns(UserWarning, match=note):
        one_point(2, **keys)


def test_an_axis_or_a_uses_that_can_change_nothing_is_named():
    with pytest.warns(UserWarning, match="n does not change su_rate: no series `uses` it"):
        dwpt.sweep("n", [1, 2], parameters={"n": 1}, draws=2)
    with pytest.warns(UserWarning, match="uses has no effect in 'optimal'"):
        dwpt.sweep("seed", [1], {"uses": "n"}, parameters={"n": 1}, draws=2)


def notes_of(study, series=None, axis="seed"):
    """The notes on a figure, in a study whose second figure has this series."""
    x = {"parameter": axis, "values": [1, 2]}
    figures = {"a": {"x": x, "series": [{}]}, "b": {"x": x, "series": [series or {}]}}
    return planner(study | {"figures": figures}).plan("a").notes


def test_a_link_that_nothing_in_the_study_could_read_is_named():
    write("s.py", "def f(*arguments): pass")
    h_e, f_e = notes_of(EVE)
    assert h_e.startswith("the link h_e changes nothing") and f_e.startswith("the link f_e")
    assert notes_of(EVE, {"scheme": "s.py:f", "uses": "h_e"}) == [f_e]
    assert not notes_of(EVE | {"measures": {"m": "s.py:f"}})


def test_a_signal_model_could_read_every_link_and_parameter():
    write("m.py", "def f(*arguments): pass")
    assert len(notes_of(EVE, axis="eve_x")) == 3
    assert not notes_of(EVE | {"signal_model": "m.py:f"}, axis="eve_x")


IN_KM = {"pt_position": [-0.005, 0], "pr_position": [0.005, -0.001], "sr_position": [0.005, 0.001]}


@pytest.mark.parametrize(
    ("keys", "watts"),
    [
        ({"reference_loss_db": -30}, 1e3),
        (IN_KM, 1e6),
        (IN_KM | {"relay_area": [[-0.004, -0.002], [0.004, 0.002]]}, 1e6),
        (IN_KM | {"relay_positions": [[9, 9], [0, 0]]}, 1e6),
    ],
)
def test_paths_that_amplify_are_named(keys, watts):
    (note,) = notes_of(keys)
    watts *= 4 * (1 / 25 + 2 / 26)
    assert note.startswith(f"ST harvests from {watts:.3g} W where only 3 W are sent; positions")


def test_the_papers_figures_and_paths_with_no_loss_do_not_amplify():
    build = planner()
    notes = [
        n for name in (*build.study.figures, *build.variations) for n in build.plan(name).notes
    ]
    notes += planner(reading="variance_2").plan("fig6").notes
    assert not [note for note in notes if "ST harvests" in note]
    assert not notes_of({"path_loss_exponent": 0, "p_dest_dbm": 33.3})


@pytest.mark.parametrize("sampling", ["plain", "deep"])
@pytest.mark.parametrize(
    ("law", "slip"),
    [
        (lambda x, *_: abs(x), "for g has no imaginary part"),
        (lambda x, *_: abs(x) ** 2, "for g has no imaginary part"),
        (lambda x, *_: 2**0.5 * x, r"for g has a mean power of (1\.9|2|2\.1) and"),
        (lambda x, link, _: x / 2 if link == "h_s" else x, r"for h_s has a mean power of 0\.2"),
    ],
)
def test_a_law_that_is_not_complex_fading_of_unit_power_is_named_once(law, slip, sampling, caplog):
    dwpt.sweep("seed", [1, 2], fading=law, sampling=sampling, draws=3)
    (note,) = (text for text in caplog.messages if text.startswith("Note"))
    assert re.search(slip, note)


def lognormal(x, link, parameters):
    """Heavy shadowing of mean power 1, which a draw's antennas share."""
    shape = (len(x), *[1] * (x.ndim - 1))
    return x * np.exp(np.random.normal(-1, 1, shape))  # noqa: NPY002


@pytest.mark.parametrize("keys", [{}, {"sampling": "deep"}, {"antennas": 2048}], ids=str)
@pytest.mark.parametrize(
    "law", [lambda x, *_: x, lambda x, *_: x / abs(x), lambda x, *_: np.ones(x.shape), lognormal]
)
def test_a_sound_law_gets_no_note(law, keys, caplog):
    dwpt.sweep("seed", [1] if "antennas" in keys else range(10), fading=law, draws=2, **keys)
    assert not [text for text in caplog.messages if text.startswith("Note")]


def test_a_build_shows_the_note_on_a_law(here):
    write("law.py", "def law(x, link, parameters): return abs(x)")
    notes_of({"fading": "law.py:law", "draws": 3, "paper_figures": False})
    run = snakemake(here, "results/a.h5", "--configfile", "mine.yaml", cores=1)
    assert run.output.count("law returns for g has no imaginary part") == 1


def test_an_axis_that_the_shown_measure_ignores_is_named():
    with pytest.warns(UserWarning, match="eve_x does not change su_rate"):
        dwpt.sweep("eve_x", [1, 2], measures={"secrecy": secrecy}, draws=2, **EVE)
