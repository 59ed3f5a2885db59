"""The claims under each reading of the set-up."""

from pathlib import Path

import numpy as np
import pytest
from in_process import Build
from support import table

import dwpt

pytestmark = pytest.mark.usefixtures("here")


def loss(name, **config):
    planned = Build(**config).planner.figure(name)
    return planned.work[0][1].task.parameters()[0].get("reference_loss_db")


def test_a_reading_lies_beneath_the_users_keys():
    assert loss("fig5") == 0
    assert loss("fig5", reading="variance_2") == -3.0103
    assert loss("fig5", reading="variance_2", reference_loss_db=0) == 0
    mine = {"readings": {"mine": {"reason": "Why not.", "reference_loss_db": 2}}, "reading": "mine"}
    assert loss("fig5", study=mine) == 2
    with pytest.raises(dwpt.InputError, match="did you mean 'variance_2'"):
        Build(reading="variance2")
    with pytest.raises(dwpt.InputError, match=r"readings\.mine\.reason"):
        Build(readings={"mine": {"efficiency": 1}})


def test_results_record_it_and_the_printed_channel_is_not_rescaled():
    Build("fig3")
    printed = Path("figures/fig3.csv").read_bytes()
    build = Build("fig3", reading="variance_2")
    assert (build.solved, Path("figures/fig3.csv").read_bytes()) == (0, printed)
    assert "fig3: the reading's reference_loss_db has no effect on fixed `channels`" in build.notes
    assert dwpt.load_results("results/fig3.h5").reading == "variance_2"


def test_the_three_disputed_claims_turn_with_the_link_gain(here):
    rivals = dict.fromkeys(("lower_noise", "efficiency_1", "demand_as_sinr", "demand_in_nats"))
    settings = {"draws": 2000, "readings": rivals, "figures": {"fig4": None, "fig5": None}}
    Build("fig7", **settings)
    default = Path("figures/fig7.csv").read_bytes()
    outputs = [
        f"figures/readings.{end}" for end in ("csv", "md", "png", "margins.csv", "margins.png")
    ]
    assert Build(**settings).planner.blocks("readings/as_printed/fig7") == Build(
        **settings
    ).planner.blocks("fig7")
    Build(**settings).report("readings", *outputs)
    assert Path("figures/fig7.csv").read_bytes() == default

    rows = [row for row in table(outputs[0]) if row["counted"] == "1" and row["figure"] > "fig5"]
    assert list(rows[0])[:3] == ["reading", "figure", "claim"]
    open_ones = [(row["reading"], row["verdict"]) for row in rows if row["verdict"] != "holds"]
    assert open_ones == [("as_printed", "fails")] * 3

    # An independent simulation has outages of 0.111, 0.042 and 0.013 at 0, 1 and 2 dB.
    outage = {
        float(r["gain_db"]): 0.01 - float(r["value"])
        for r in table(outputs[3])
        if "0.01 −" in r["margin"]
    }
    np.testing.assert_allclose([outage[0], outage[1], outage[2]], [0.111, 0.042, 0.013], rtol=0.3)
