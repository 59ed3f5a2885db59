import dataclasses
import subprocess
import sys

import numpy as np
import pytest

import dwpt
from dwpt.model.harvester import Harvester, harvest, harvest_slopes


def test_defaults_are_section_v():
    s = dwpt.System()
    assert (s.p_pt_mw, s.p_pr_mw, s.p_sr_mw, s.efficiency) == (1000, 1000, 1000, 0.5)
    assert s.noise_antenna_mw == s.noise_circuit_mw == s.noise_pr_mw == s.noise_sr_mw == 1
    assert s.min_pu_sinr == pytest.approx(2**2.5 - 1)
    with pytest.raises(dataclasses.FrozenInstanceError):
        s.efficiency = 1


def test_baseline_silences_the_destinations():
    s = dwpt.System(p_pr_dbm=50, destination_aided=False)
    assert s.p_pr_mw == s.p_sr_mw == 0


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("efficiency", 50),
        ("efficiency", 0),
        ("efficiency", True),
        ("min_pu_rate", -1),
        ("p_pt_dbm", np.nan),
        ("p_pt_dbm", "30 dBm"),
        ("eps_p", -0.1),
        ("noise_pr_dbm", -np.inf),
        ("destination_aided", "perhaps"),
        ("harvester", "sigmoid"),
    ],
)
def test_bad_values_are_named(key, value):
    with pytest.raises(dwpt.InputError, match=f"{key}: .*{value}"):
        dwpt.System(**{key: value})


@pytest.mark.parametrize(
    ("h_p", "message"),
    [
        ([1, np.nan], r"h_p must be finite.*\[1\]"),
        ([1, 2, 3], "one shape"),
        (np.ones((1, 1, 2)), "h_p must have shape"),
        ([], "h_p must have shape"),
        (["a", "b"], "h_p must be an array of complex"),
        (np.ones(5000), "5,000 antennas"),
    ],
)
def test_bad_channels_are_named(h_p, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.Channels([1, 2], h_p, [1, 2])


def test_logistic_harvester_is_the_normalised_sigmoid():
    harvester, power = Harvester(True, 0.5, 24.0, 0.15, 14.0), np.linspace(0, 100, 21)
    at_zero = 1 / (1 + np.exp(0.15 * 14))
    expected = (24 / (1 + np.exp(-0.15 * (power - 14))) - 24 * at_zero) / (1 - at_zero)
    np.testing.assert_allclose(harvest(harvester, power), expected, atol=1e-12)
    below, at, above = harvest(harvester, np.array([19.999, 20, 20.001]))
    slopes = (above - below) / 2e-3, (above - 2 * at + below) / 1e-6
    assert harvest_slopes(harvester, 20.0) == pytest.approx(slopes, rel=1e-5)


def test_import_loads_no_heavy_package():
    heavy = {"cvxpy", "matplotlib", "snakemake", "numba", "pydantic"}
    code = f"import dwpt, sys; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_system_takes_its_shorthands_and_names_an_unknown_key():
    assert dwpt.System(p_dest_dbm=20, p_sr_dbm=5, eps=0.1) == dwpt.System(
        p_pr_dbm=20, p_sr_dbm=5, eps_p=0.1, eps_s=0.1
    )
    with pytest.raises(dwpt.InputError, match="unknown key 'efficency'; did you mean 'efficiency'"):
        dwpt.System(efficency=1)


@pytest.mark.filterwarnings("error")
def test_a_harvester_that_makes_energy_warns():
    dwpt.System(harvester="logistic")
    shape = {"saturation_mw": 20, "midpoint_mw": 3, "steepness_per_mw": 6.4}
    with pytest.warns(UserWarning, match="peaks at 549%"):
        dwpt.System(harvester="logistic", **{f"harvester_{k}": v for k, v in shape.items()})
