import errno

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from printed import P21
from scipy.special import expit, logit
from support import DATA, PERFECT, PRINTED, system, table

import dwpt
from dwpt.model.harvester import harvest
from dwpt.model.proposal import SolverError
from dwpt.model.system import constants
from dwpt.schemes.sdr import sdp


@pytest.mark.parametrize("scheme", ["optimal", "zf"])
def test_matches_the_reference(scheme):
    for number, case in enumerate(PERFECT):
        if scheme in case:
            result, expected = dwpt.solve(case["channels"], case["system"], scheme), case[scheme]
            assert result.status == ("ok" if expected else "outage"), number
            assert result.su_rate == pytest.approx(expected["su_rate"] if expected else 0, abs=1e-5)


@pytest.mark.parametrize("number", range(len(PERFECT)))
def test_algorithm_1_matches_the_reference_or_a_local_optimum(number, caplog):
    channels, s, expected = (PERFECT[number][key] for key in ("channels", "system", "optimal"))
    result = dwpt.solve(channels, s, "optimal-sdr")
    one_peak, papers_noise = number < len(PERFECT) - 8, s.noise_pr_dbm > -50
    if expected is None:
        assert result.status == "outage"
    elif one_peak and papers_noise:
        assert result.su_rate == pytest.approx(expected["su_rate"], abs=1e-3)
    elif result.status == "failed":  # a known limit, which must say why and lose nothing else
        assert not papers_noise
        assert "SolverError" in caplog.text
        assert np.isnan(result.su_rate)
    elif abs(result.su_rate - expected["su_rate"]) > 1e-3:
        around = [P21(channels, s, expit(logit(result.rho) + d)).h() for d in (-0.05, 0, 0.05)]
        assert result.su_rate == pytest.approx(np.log2(1 + around[1]), abs=1e-3)
        assert np.argmax(around) == 1


def test_a_solver_failure_is_not_an_outage(monkeypatch, caplog):
    def breaks(problem):
        raise SolverError("numerical trouble")

    monkeypatch.setattr(sdp, "run", breaks)
    for scheme in ("optimal-sdr", "robust-sdr"):
        assert dwpt.solve(PRINTED, system(eps=0.01), scheme).status == "failed"
    assert "numerical trouble" in caplog.text


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space"), MemoryError()])
def test_a_fault_of_the_machine_is_no_status(monkeypatch, fault):
    def breaks(problem):
        raise fault

    monkeypatch.setattr(sdp, "run", breaks)
    with pytest.raises(type(fault)):
        dwpt.solve(PRINTED, system(), "optimal-sdr")


def grid_rates(channels, s, rhos):
    def harvester(power):
        return harvest(constants(s).harvester, power)

    return np.log2(1 + np.array([P21(channels, s, rho, harvester).h() for rho in rhos]))


def assert_beats_the_grid(channels, s, rhos):
    """`optimal` is the paper's P2.1 at its own ρ, and no ρ of the grid is better."""
    result, rates = dwpt.solve(channels, s), grid_rates(channels, s, rhos)
    if result.status == "outage":
        assert np.isnan(rates).all()
    else:
        assert result.su_rate == pytest.approx(grid_rates(channels, s, [result.rho])[0], abs=1e-6)
        assert result.su_rate >= np.nan_to_num(rates).max() - 1e-6
    return rates


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    M=st.integers(1, 6),
    ratio=st.floats(0.05, 0.95),
    powers=st.tuples(*[st.floats(0, 50)] * 3),
    noises=st.tuples(*[st.floats(-20, 5)] * 4),
    demand=st.floats(0.05, 3),
)
def test_optimal_is_global_and_never_below_zf(seed, M, ratio, powers, noises, demand):
    channels = dwpt.draw_channels(1, seed, M, st_ratio=ratio)[0]
    names = [key for key in vars(system()) if key.endswith("_dbm")]
    s = dwpt.System(min_pu_rate=demand, **dict(zip(names, powers + noises, strict=True)))
    assert_beats_the_grid(channels, s, expit(np.arange(-12, 6, 0.2)))
    if M >= 3:
        assert dwpt.solve(channels, s).su_rate >= dwpt.solve(channels, s, "zf").su_rate - 1e-7


@pytest.mark.parametrize("steepness", [0.01, 0.1, 2])
def test_logistic_harvester_against_a_dense_grid(steepness):
    s = system(harvester="logistic", harvester_steepness_per_mw=steepness, min_pu_rate=2)
    for channels in dwpt.draw_channels(4):
        assert_beats_the_grid(channels, s, np.linspace(0.001, 0.999, 500))


def test_logistic_harvester_with_a_split_feasible_set():
    channels = dwpt.Channels([0.9, 0.17j], [0.6, 0], [0, 0.1])
    s = dwpt.System(
        min_pu_rate=0.27,
        p_pt_dbm=2,
        p_pr_dbm=40,
        p_sr_dbm=0,
        noise_antenna_dbm=-40,
        noise_circuit_dbm=-18,
        noise_pr_dbm=-30,
        harvester="logistic",
        harvester_midpoint_mw=3900,
        harvester_steepness_per_mw=0.014,
    )
    feasible = np.isfinite(assert_beats_the_grid(channels, s, np.linspace(0.001, 0.999, 1000)))
    assert np.count_nonzero(np.diff(np.r_[False, feasible, False])) == 4  # two intervals


@pytest.mark.parametrize(
    "row", table(DATA / "means.csv"), ids=lambda row: "-".join(row.values())[:30]
)
def test_means_agree_within_sampling_error(row):
    draws = 20_000
    channels = dwpt.draw_channels(draws, antennas=row["antennas"], st_ratio=row["st_ratio"])
    aided, efficiency = row["destination_aided"], row["efficiency"]
    s = system(row["p_dest_dbm"] or 30, destination_aided=aided, efficiency=efficiency)
    result = dwpt.solve(channels, s, row["scheme"])
    assert set(result.status) <= {"ok", "outage"}
    errors = 3.5 * np.sqrt(1 / draws + 1 / 100_000)  # standard errors of the difference
    assert result.su_rate.mean() == pytest.approx(
        float(row["su_rate"]), abs=errors * float(row["su_rate_std"]) + 5e-4
    )
    outage = float(row["outage"])
    assert np.mean(result.status == "outage") == pytest.approx(
        outage, abs=errors * np.sqrt(outage * (1 - outage)) + 1e-4
    )


def test_algorithm_1_holds_at_high_power_near_the_destinations():
    """Draw 7 is barely feasible, and an unbalanced P2.5 gave it 34 times its true SINR."""
    channels, s = dwpt.draw_channels(12, st_position=(3, 0)), system(50)
    exact, paper = (dwpt.solve(channels, s, scheme) for scheme in ("optimal", "optimal-sdr"))
    assert list(paper.status) == list(exact.status)
    np.testing.assert_allclose(paper.su_rate, exact.su_rate, atol=1e-5)
