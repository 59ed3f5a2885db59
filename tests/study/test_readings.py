"""The claims under each reading of the set-up."""

import numpy as np
import pytest
from support import planned_messages, planner

import dwpt
from dwpt.claims.readings import judge_readings, margins
from dwpt.pipeline import report_inputs
from dwpt.pipeline.stages import SOLVING
from dwpt.study.in_memory import solve_plan

pytestmark = pytest.mark.usefixtures("here")


def loss(name, **config):
    return planner(**config).plan(name).tasks[0].parameters()[0]["reference_loss_db"]


def test_a_reading_lies_beneath_the_users_keys():
    assert loss("fig5") == 0
    assert loss("fig5", reading="variance_2") == -3.0103
    assert loss("fig5", reading="variance_2", reference_loss_db=0) == 0
    mine = {"readings": {"mine": {"reason": "Why not.", "reference_loss_db": 2}}, "reading": "mine"}
    assert loss("fig5", study=mine) == 2
    with pytest.raises(dwpt.InputError, match="did you mean 'variance_2'"):
        planner(reading="variance2")
    with pytest.raises(dwpt.InputError, match=r"readings\.mine\.reason"):
        planner(readings={"mine": {"efficiency": 1}})


def test_results_record_it_and_the_printed_channel_is_not_rescaled():
    build = planner(reading="variance_2")
    notes = planned_messages(build, "fig3")
    assert build.blocks(SOLVING, "fig3") == planner().blocks(SOLVING, "fig3")
    assert "Note: fig3: the reading's reference_loss_db has no effect on fixed `channels`." in notes
    assert build.plan("fig3").header["reading"] == "variance_2"


def test_the_three_disputed_claims_turn_with_the_link_gain():
    rivals = dict.fromkeys(("lower_noise", "efficiency_1", "demand_as_sinr", "demand_in_nats"))
    settings = {"draws": 2000, "readings": rivals, "figures": {"fig4": None, "fig5": None}}
    build = planner(settings)
    assert build.blocks(SOLVING, "readings/as_printed/fig7") == build.blocks(SOLVING, "fig7")
    names = report_inputs.readings_job(build).results_keys
    reasons = report_inputs.reading_reasons(build)
    results = {name: solve_plan(build.plan(name)) for name in names}

    rows = [
        row
        for row in judge_readings(results, list(reasons))
        if row["counted"] and row["figure"] > "fig5"
    ]
    assert list(rows[0])[:3] == ["reading", "figure", "claim"]
    open_ones = [(row["reading"], row["verdict"]) for row in rows if row["verdict"] != "holds"]
    assert open_ones == [("as_printed", "fails")] * 3

    # An independent simulation has outages of 0.111, 0.042 and 0.013 at 0, 1 and 2 dB.
    outage = {
        float(r["gain_db"]): 0.01 - float(r["value"])
        for r in margins(results)
        if "0.01 −" in r["margin"]
    }
    np.testing.assert_allclose([outage[0], outage[1], outage[2]], [0.111, 0.042, 0.013], rtol=0.3)
