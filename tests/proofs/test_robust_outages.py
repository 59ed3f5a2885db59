"""Every robust outage gets a proof, and no draw that can be served ever gets one."""

import dataclasses

import numpy as np
import pytest
from support import PRINTED, system

import dwpt
from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES
from dwpt.proofs import audit, evidence
from dwpt.proofs.summary import ROBUST_OUTAGE, summed
from dwpt.proofs.upper_bound import bound, robust_staircase


@pytest.fixture
def results(monkeypatch):
    """Stored results, none of whose draws is in the sample of bounded rates."""
    monkeypatch.setattr(audit, "ROBUST_SAMPLE", 0)
    return dwpt.sweep("eps", [0.03], "robust", draws=30)


def outage_counts(results):
    rows = summed(audit.prove_series({"a": results}, ("a", 0), [("a", 0)]))
    (row,) = (row for row in rows if row["claim"] == ROBUST_OUTAGE)
    return {name: row[name] for name in ("proved", "unproved", "contradicted") if row[name]}


def draws_with(results, status):
    return np.flatnonzero(results["robust"].codes[0] == status)


def relabel(results, draws, status):
    for name in QUANTITIES:
        results["robust"].columns[name][0, draws] = 0 if name == "su_rate" else np.nan
    results["robust"].columns["status"][0, draws] = status


def make_robust_give_up(monkeypatch):
    """From here on, the proofs see a `robust` that calls every draw an outage."""

    def solve(channels, s, scheme="optimal"):
        if scheme == "robust":
            s = dataclasses.replace(s, min_pu_rate=40)
        return dwpt.solve(channels, s, scheme)

    monkeypatch.setattr(evidence, "solve", solve)
    monkeypatch.setattr(bound, "solve", solve)


def test_outages_with_and_without_a_design_for_perfect_csi_are_proved(results):
    outages = draws_with(results, OUTAGE)
    perfect = dwpt.sweep("eps", [0], draws=30)["optimal"]
    assert set(perfect.status[0, outages]) == {"ok", "outage"}
    assert outage_counts(results) == {"proved": len(outages)}


def test_served_draws_that_are_stored_as_outages_are_contradicted(results):
    outages, served = draws_with(results, OUTAGE), draws_with(results, OK)
    relabel(results, served, OUTAGE)
    assert outage_counts(results) == {"proved": len(outages), "contradicted": len(served)}


def test_a_failed_draw_is_not_proved_though_it_has_no_design(results):
    outages = draws_with(results, OUTAGE)
    relabel(results, outages[0], FAILED)
    assert outage_counts(results) == {"proved": len(outages) - 1, "unproved": 1}


def test_no_outage_is_proved_without_the_checker(results, monkeypatch):
    monkeypatch.setattr(bound, "no_design_reaches", lambda *_: False)
    monkeypatch.setattr(bound, "GAPS", bound.GAPS[:2])  # each wider one would be refused too
    assert outage_counts(results) == {"unproved": len(draws_with(results, OUTAGE))}


def test_a_solver_that_gives_up_gets_only_its_true_outages_proved(monkeypatch):
    results = dwpt.sweep("eps", [0.03], "robust", draws=5)
    outages, served = draws_with(results, OUTAGE), draws_with(results, OK)
    relabel(results, served, OUTAGE)
    make_robust_give_up(monkeypatch)
    monkeypatch.setattr(bound, "GAPS", bound.GAPS[:2])  # a wider one cannot prove an outage
    assert outage_counts(results) == {"proved": len(outages), "unproved": len(served)}


def test_an_su_out_of_reach_does_not_pass_for_an_outage(monkeypatch):
    s = system(eps=0.01, noise_sr_dbm=70)
    assert dwpt.solve(PRINTED, s, "robust").status == "ok"
    make_robust_give_up(monkeypatch)
    found = evidence.evidence_on(PRINTED[:], s, sample=0)
    assert found.bound[0] <= 1e-3
    assert not found.is_outage[0]


def test_the_certificate_of_a_higher_demand_proves_no_outage(monkeypatch):
    s, find, offered = system(eps=0.02, min_pu_rate=4.43), robust_staircase.robust_staircase, []

    def of_a_higher_demand(channels, _, t, start):
        offered.append(find(channels, dataclasses.replace(s, min_pu_rate=4.45), 0.0, start))
        return offered[-1]

    assert dwpt.solve(PRINTED, s, "robust").status == "ok"
    make_robust_give_up(monkeypatch)
    monkeypatch.setattr(robust_staircase, "robust_staircase", of_a_higher_demand)
    assert not evidence.evidence_on(PRINTED[:], s, sample=0).is_outage[0]
    assert offered[0] is not None


def test_an_outage_within_the_solvers_margin_is_proved_by_a_bound_on_its_rate():
    served, outage = 4.0, 5.0  # demands, between which lies the highest that `robust` meets
    while outage - served > 1e-8:
        middle = (served + outage) / 2
        if dwpt.solve(PRINTED, system(eps=0.02, min_pu_rate=middle), "robust").status == "ok":
            served = middle
        else:
            outage = middle
    found = evidence.evidence_on(PRINTED[:], system(eps=0.02, min_pu_rate=outage), sample=0)
    assert 0 < found.bound[0] <= 1e-3
    assert found.is_outage[0]
