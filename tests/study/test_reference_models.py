"""Four signal models, as users would write them, against means from another implementation."""

import json

import numpy as np
import pytest
from support import DATA, MODELS

import dwpt

DRAWS = 20_000
DECLARED = {
    "direct": {"links": {"f": ["pt", "pr"]}},
    "impaired": {"parameters": {"kappa": 0}},
    "decode_and_forward": {},
    "surface": {
        "nodes": {"ris": {"position": [-3, 3], "antennas": 1}},
        "links": {"t": ["pt", "ris"], "H": ["st", "ris"]},
    },
}
SCHEMES = {
    "direct": {"scheme": f"{MODELS}/direct.py:optimum", "uses": ["f"]},
    "decode_and_forward": {"scheme": f"{MODELS}/decoding_scheme.py:design"},
    "surface": {"scheme": f"{MODELS}/surface.py:design", "uses": ["t", "H"]},
}


@pytest.mark.parametrize(
    "case",
    json.loads((DATA / "signal_models.json").read_text()),
    ids=lambda case: f"{case['signal_model']}-{'-'.join(case['keys'])}",
)
def test_the_means_agree_within_four_standard_errors(case):
    name, series = case["signal_model"], dict(case["keys"])
    if "scheme" in series or name in ("decode_and_forward", "surface"):
        series |= SCHEMES[name] | {"batch": True}
    model = f"{MODELS}/{name}.py:rates"
    (found,) = dwpt.sweep(
        "seed", [1], series, draws=DRAWS, signal_model=model, **DECLARED[name]
    ).values()
    assert "failed" not in found.status
    for values, (mean, error) in (
        (found.su_rate, case["su_rate"]),
        (found.status != "ok", case["outage"]),
    ):
        assert abs(values.mean() - mean) <= 4 * np.hypot(error, values.std() / np.sqrt(DRAWS))


@pytest.mark.parametrize("name", DECLARED)
def test_each_takes_at_most_25_lines(name):
    lines = (MODELS / f"{name}.py").read_text(encoding="utf-8").splitlines()
    assert sum(map(bool, lines)) <= 25
