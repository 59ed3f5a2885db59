from pathlib import Path

import h5py
import numpy as np
import pytest
from support import DATA, PERFECT, PRINTED, ROBUST, gaussian, planner, snakemake, system, table

import dwpt
from dwpt.model import system as system_module
from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES
from dwpt.model.harvester import Harvester
from dwpt.pipeline import report_inputs
from dwpt.proofs.audit import prove_series
from dwpt.proofs.summary import summed
from dwpt.proofs.upper_bound import bound as certify
from dwpt.schemes.worst_case import finder


def assert_tight(channels, s, scheme):
    ours, bound = dwpt.solve(channels, s, scheme), dwpt.certify(channels, s)
    assert np.all(bound.proved)
    np.testing.assert_array_equal(bound.outage, ours.status == "outage")
    assert np.all((bound.su_rate >= ours.su_rate) & (bound.su_rate <= ours.su_rate + 1e-3))
    return bound


def test_the_reference_optima_are_under_their_bounds():
    for case in PERFECT:
        bound = assert_tight(case["channels"], case["system"], "optimal")
        assert bound.su_rate >= (case["optimal"] or {"su_rate": 0})["su_rate"]


@pytest.mark.filterwarnings("ignore:.*outside harvester_table")
@pytest.mark.parametrize(
    ("antennas", "changes"),
    [
        (4, {}),
        (1, {"min_pu_rate": 0.3, "p_dest_dbm": 15}),
        (2, {"min_pu_rate": 1}),
        (64, {"p_dest_dbm": 50}),
        (4, {"noise_dbm": -90}),
        (4, {"min_pu_rate": 0}),
        (4, {"destination_aided": False}),
        (4, {"fixed_rho": 0.6}),
        (4, {"harvester": "logistic"}),
        (4, {"harvester": "table", "harvester_table": DATA / "harvester.csv"}),
    ],
    ids=str,
)
def test_every_optimum_and_outage_is_proved(antennas, changes):
    assert_tight(dwpt.draw_channels(40, 6, antennas), system(**changes), "optimal")


@pytest.mark.parametrize("number", [0, 5])
def test_known_robust_designs_are_under_their_bounds(number):
    bound = assert_tight(ROBUST[number]["channels"], ROBUST[number]["system"], "robust")
    assert bound.su_rate >= ROBUST[number]["achievable_su_rate"]


def test_a_robust_outage_is_proved_where_perfect_csi_has_a_design():
    assert dwpt.solve(PRINTED, system(min_pu_rate=3.5)).status == "ok"
    assert assert_tight(PRINTED, system(eps=0.12, min_pu_rate=3.5), "robust").outage


def test_a_bound_stays_true_if_our_solver_is_poor_or_the_checker_refuses(monkeypatch):
    channels = dwpt.draw_channels(30)
    best = dwpt.solve(channels).su_rate
    monkeypatch.setattr(certify, "solve", lambda c, s, _: dwpt.solve(c, s, "mrt"))
    assert (dwpt.certify(channels).su_rate >= best).all()
    monkeypatch.setattr(certify, "no_design_reaches", lambda *_: False)
    bound = dwpt.certify(channels)
    assert np.isinf(bound.su_rate).all()
    assert not (bound.proved | bound.outage).any()


@pytest.mark.parametrize("draw", [467, 641])
def test_worst_cases_that_a_search_from_many_starts_misses(draw):
    channels, s = dwpt.draw_channels(700, seed=7)[draw], system(eps=0.05)
    r = dwpt.solve(channels, s, "robust")
    worst = dwpt.worst_case(channels, s, r.F, r.w, r.rho)
    assert (r.status, worst.proved) == ("ok", True)
    assert worst.pu_sinr >= s.min_pu_sinr * (1 - 1e-6)
    attained = dwpt.evaluate(channels, s, r.F, r.w, r.rho, *worst.pu_errors)
    assert attained.pu_sinr == pytest.approx(worst.pu_sinr, rel=1e-12)


def test_a_full_matrix_of_many_antennas_is_proved():
    channels, rng = dwpt.draw_channels(2, antennas=12), np.random.default_rng(1)
    r = dwpt.solve(channels)
    F = r.F + 0.01 * gaussian(rng, 2, 12, 12)
    assert dwpt.worst_case(channels, system(eps=0.02), F, r.w, r.rho).proved.all()


def test_a_gap_that_stays_open_is_never_passed_off_as_proved(monkeypatch):
    s = system(eps=0.01)
    r = dwpt.solve(PRINTED, s, "robust")
    monkeypatch.setattr(finder, "ENERGY_GAP", 1e-15)
    assert not dwpt.worst_case(PRINTED, s, r.design).proved
    assert dwpt.score(PRINTED, s, r.design).status == "failed"


def audited(results):
    """The counts for each claim."""
    every = [("a", index) for index in range(len(results))]
    rows = summed([row for own in every for row in prove_series({"a": results}, own, every)])
    return {row["claim"]: row for row in rows}


@pytest.mark.parametrize(("scheme", "eps"), [("optimal", 0), ("robust", 0.01)])
def test_every_stored_field_of_every_draw_is_held_against_the_proof(scheme, eps, monkeypatch):
    monkeypatch.setattr("dwpt.proofs.audit.ROBUST_SAMPLE", 1)
    results = dwpt.sweep("eps", [eps], scheme, draws=40)
    assert not any(row["contradicted"] for row in audited(results).values())

    stored = {name: column[0] for name, column in results[scheme].columns.items()}
    served, outages = (iter(np.flatnonzero(stored["status"] == s)[::-1]) for s in (OK, OUTAGE))
    slips = [(name, factor) for name in QUANTITIES for factor in (0.9, 1.1)]
    for name, factor in slips:
        stored[name][next(served)] *= factor
    for status, draw in ((OUTAGE, next(served)), (OK, next(outages)), (FAILED, next(served))):
        for name in QUANTITIES:
            stored[name][draw] = 0.5 if status == OK else 0 if name == "su_rate" else np.nan
        stored["status"][draw] = status
    assert sum(row["contradicted"] for row in audited(results).values()) == len(slips) + 2


@pytest.mark.parametrize(("scheme", "eps"), [("optimal", 0), ("robust", 0.01)])
def test_a_slip_that_solver_and_evaluator_share_is_contradicted(scheme, eps, monkeypatch):
    def doubled(logistic, efficiency, *others):
        return Harvester(logistic, 2 * efficiency, *others)

    monkeypatch.setattr(system_module, "Harvester", doubled)
    monkeypatch.setattr("dwpt.proofs.audit.ROBUST_SAMPLE", 0)
    results = dwpt.sweep("eps", [eps], scheme, draws=20)
    row = audited(results)["robust constraints" if eps else "optimum"]
    assert row["contradicted"] == (results[scheme].status == "ok").sum() > 10


def test_a_problem_is_counted_once_and_its_repeats_are_still_checked():
    results = dwpt.sweep("p_dest_dbm", [20, 30, 40], {"destination_aided": False}, draws=10)
    results["optimal"].su_rate[2] += 0.01
    row = audited(results)["optimum"]
    assert [row[key] for key in ("draws", "proved", "repeats", "contradicted")] == [10, 10, 20, 10]


SMALL = """\
draws: 2
figures:
  fig3: {step: 2}
  fig8: {x: {values: [30]}, series: [{scheme: robust}, {scheme: optimal}], set: {eps: 0.01}}
""" + "".join(f"  fig{n}: null\n" for n in (1, 2, 4, 5, 6, 7, 9))


def test_the_target_writes_its_table_and_fails_on_a_contradiction(here):
    Path("small.yaml").write_text(SMALL)
    output = snakemake(here, "certify", "--configfile", "small.yaml").output
    assert "2 of 2 robust designs" in output
    rows = table("figures/certificates.csv")
    assert [row["figure"] for row in rows] == ["fig3", "fig8", "fig8"]
    assert all(row["draws"] == row["proved"] and float(row["largest_gap"]) <= 1e-3 for row in rows)

    with h5py.File("results/fig3.h5", "r+") as file:
        file["series/0/su_rate"][0] += 0.01
    output = snakemake(here, "certify", "--configfile", "small.yaml", succeeds=False).output
    assert "results are contradicted, in fig3: 1 (optimum)" in output


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"method": "paper"}, "no default figure"),
        ({"relays": 2}, "fig4.*certify cannot prove a series with relays"),
        (
            {"protocol": "time_switching", "figures": {"fig8": None, "fig9": None}},
            "fig3.*certify.*protocol",
        ),
    ],
)
def test_the_target_refuses_what_it_cannot_prove(here, config, message):
    with pytest.raises(dwpt.InputError, match=message):
        report_inputs.certificates_job(planner(**config))


def test_a_saturated_harvester_is_proved_too():
    s = system(50, eps=0.02, harvester="logistic", p_pt_dbm=50, min_pu_rate=0)
    result = dwpt.solve(channels := dwpt.draw_channels(10), s, "robust")
    assert set(result.status) == {"ok"}
    assert dwpt.worst_case(channels, s, result.design).proved.all()


def test_a_factored_design_on_other_channels_is_its_matrix():
    channels, s = dwpt.draw_channels(8), system(eps=0.02)
    r, rng = dwpt.solve(channels, system(eps=0.04), "robust"), np.random.default_rng(0)
    moved = dwpt.Channels(*(h + 0.003 * gaussian(rng, 8, 4) for h in vars(channels).values()))
    factored, whole = dwpt.score(moved, s, r.design), dwpt.score(moved, s, r.F, r.w, r.rho)
    assert set(factored.status) == {"ok", "outage"}
    np.testing.assert_allclose(factored.su_rate, whole.su_rate, atol=1e-9)


def test_the_bound_is_tight_where_an_error_can_silence_the_su():
    assert assert_tight(PRINTED, system(eps_s=0.6, min_pu_rate=0.5), "robust").su_rate > 0


def test_a_robust_outage_that_is_nearly_served_is_proved():
    assert assert_tight(dwpt.draw_channels(5)[4], system(eps=0.01), "robust").outage
