"""The label and the range of an axis of outage."""

from pathlib import Path

import pytest
from small_figures import SWEEP, built
from support import DATA, write

import dwpt

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("ignore:.*breaks a con")]

MODEL = """
import dwpt
def rates(channels, system, design):
    paper = dwpt.evaluate(channels, system, design)
    return {"pu_rate": paper.pu_rate, "su_rate": paper.su_rate, "feasible": paper.su_rate < 4}
"""


@pytest.mark.parametrize(
    ("model", "label"), [("m.py:rates", "Outage probability"), (None, "PU outage probability")]
)
def test_outage_is_not_called_the_pus_if_a_series_has_a_signal_model(model, label):
    write("m.py", MODEL)
    series = [{"label": "A"}, {"label": "B", "signal_model": model}]
    assert dwpt.sweep("seed", [1], series, draws=20).plot("outage").get_ylabel() == label
    built({**SWEEP, "y": "outage", "series": series}, ["tex"], files=[])
    assert f"{{{label}}}" in Path("figures/a.tex").read_text()


def test_results_that_an_earlier_release_stored_get_that_label_too():
    results = dwpt.load_results(DATA / "results_v1.h5")
    results.series[0].parameters[0]["signal_model"] = "m.py:rates"
    assert results.plot("outage").get_ylabel() == "Outage probability"


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("y", ["outage", "is_slow"])
def test_an_asymptote_does_not_stretch_an_axis_of_probability_beyond_one(y, scale):
    series = [{}, {"curve": lambda p: 10 ** (9 - 0.3 * p["p_pt_dbm"])}]
    measures = {"is_slow": lambda channels, system, result: result.su_rate < 1}
    keys = {"y": y, "y_scale": scale, "measures": measures, "draws": 200}
    axes = dwpt.sweep("p_pt_dbm", [10, 20, 30, 35], series, **keys).plot()
    bottom, top = axes.get_ylim()
    assert top == 1
    assert bottom > (1e-3 if scale == "log" else -0.1)
    assert axes.lines[-1].get_clip_on()
