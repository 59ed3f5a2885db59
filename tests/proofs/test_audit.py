"""`snakemake certify` proves the stored results that are right, and contradicts wrong ones."""

from pathlib import Path

import numpy as np
import pytest
from support import planner, snakemake, table

import dwpt
from dwpt.io.hdf5 import new_hdf5, open_hdf5
from dwpt.model import system as system_module
from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES
from dwpt.model.harvester import Harvester
from dwpt.pipeline import report_inputs
from dwpt.proofs.audit import prove_series
from dwpt.proofs.summary import summed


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

    # The wrong rate goes into a file with a sound checksum, or it would just be collected again.
    path = Path("results/fig3.h5")
    with open_hdf5(path) as right, new_hdf5(path) as file:
        file.attrs.update(right.attrs)
        for name in right:
            right.copy(name, file)
        file["series/0/su_rate"][0] += 0.01
    output = snakemake(here, "certify", "--configfile", "small.yaml", succeeds=False).output
    assert "results are contradicted, in fig3: 1 (optimum)" in output


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"method": "paper"}, "no default figure"),
        ({"relays": 2}, "fig4.*certify is not supported with relays"),
        (
            {"protocol": "time_switching", "figures": {"fig8": None, "fig9": None}},
            "fig3.*certify.*protocol",
        ),
    ],
)
def test_the_target_refuses_what_it_cannot_prove(here, config, message):
    with pytest.raises(dwpt.InputError, match=message):
        report_inputs.certificates_job(planner(**config))
