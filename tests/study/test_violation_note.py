"""The note on violated designs: its counts, and its advice."""

import dataclasses

import made_up
import numpy as np
import pytest
from made_up_tables import notes_of
from sweeps import one_point

import dwpt
from dwpt.model.columns import OK, VIOLATED


def notes_on(results):
    return [note for note in notes_of(results.table) if "breaks a constraint" in note]


def optimal_but(change):
    """The keys of a series whose designs are `change(F, w, rho)` of the optimal ones."""

    def scheme(channels, system):
        best = dwpt.solve(channels, system)
        return change(best.F, best.w, best.rho)

    return {"scheme": scheme, "batch": True}


def share_served(results):
    return np.mean(results["A"].status == "ok")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda F, w, rho: (0.9 * F, w, rho), "the PU's demand"),
        (lambda F, w, rho: (1.1 * F, w, rho), "ST's power budget"),
        (lambda F, w, rho: (F, 30 * w, rho), "both the PU's demand and ST's power budget"),
    ],
)
def test_wrong_powers_are_counted_by_cause_and_fit_powers_mends_them(change, cause):
    optimal = one_point(50)
    designs = (optimal["A"].status == "ok").sum()
    (note,) = notes_on(one_point(50, **optimal_but(change)))
    assert note.startswith(
        f"'A' breaks a constraint in {designs} of its 50 draws, which count as outages: "
        f"{cause} in {designs}. `fit_powers: true` scales F and w to their best powers"
    )
    fitted = one_point(50, fit_powers=True, **optimal_but(change))
    assert share_served(fitted) == share_served(optimal)


@pytest.mark.parametrize("scale", [1, 30])
def test_conjugated_designs_are_named_and_fit_powers_is_not_advised(scale):
    keys = optimal_but(lambda F, w, rho: (scale * F.conj(), scale * w.conj(), rho))
    (note,) = notes_on(one_point(300, **keys))
    assert "may be conjugated" in note and "fit_powers" not in note
    assert share_served(one_point(300, fit_powers=True, **keys)) < 0.1


def test_conjugates_that_are_also_far_too_weak_are_still_warned_of():
    keys = optimal_but(lambda F, w, rho: (0.01 * F.conj(), 0.01 * w.conj(), rho))
    (note,) = notes_on(one_point(100, **keys))
    assert "F and w may be conjugated" in note


def test_a_split_other_than_the_fixed_one_is_another_constraint():
    def scheme(channels, system):
        return np.zeros((4, 4)), np.zeros(4), 0.7

    (note,) = notes_on(one_point(5, scheme=scheme, fixed_rho=0.5, min_pu_rate=0))
    assert note.endswith("outages: another constraint, such as the range of rho, in 5")


def test_designs_with_no_f_are_counted_at_each_points_demand_and_get_no_advice():
    columns = {
        "status": [[OK, VIOLATED, VIOLATED], [VIOLATED] * 3],
        "pu_rate": [[2, 2, 2], [2, 2, 3]],
        "spent_power": [[1, 1, 9], [1, 9, 9]],
        "harvested_power": np.full((2, 3), 5.0),
        "relay_power": np.full((2, 3), np.nan),
    }
    series = made_up.series("A", np.ones((2, 3)), "mine", columns=columns)
    parameters = [{"min_pu_rate": demand, "signal_model": "m.py:rates"} for demand in (1, 3)]
    assert notes_on(made_up.results(dataclasses.replace(series, parameters=parameters))) == [
        "'A' breaks a constraint in 5 of its 6 draws, which count as outages: "
        "the PU's demand in 1; ST's power budget in 2; "
        "both the PU's demand and ST's power budget in 1; "
        "another constraint, such as the model's `feasible`, which allows for no rounding, in 1"
    ]


def test_fit_powers_is_not_advised_under_an_error_radius_where_it_is_refused():
    (note,) = notes_on(one_point(5, eps=0.01))
    assert "the PU's demand in" in note and "fit_powers" not in note and "conjugated" not in note


def test_violations_on_estimates_are_expected_unless_no_draw_is_served():
    results = one_point(50, csi_error=0.01)
    assert {"ok", "violated"} <= set(results["A"].status[0])
    assert notes_on(results) == []
    (note,) = notes_on(one_point(50, assume={"min_pu_rate": 1}))
    assert note.endswith("the PU's demand in 50")
