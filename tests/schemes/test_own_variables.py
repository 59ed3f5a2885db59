"""Designs with any variables: from Python, from a batch, and from MATLAB."""

import numpy as np
import pytest
from numpy.linalg import norm
from own_code import needs_octave
from support import write

import dwpt

CHANNELS = dwpt.draw_channels(40)
HAS_DESIGN = CHANNELS.g[:, 0].real > 0
STRONGEST = abs(CHANNELS.h_s).argmax(axis=1)


def model(channels, system, design):
    """ST sends on its antenna k alone, with the amplitudes in v and in the matrix Q."""
    gain = abs(channels.h_s[np.arange(len(channels)), design.k.astype(int)])
    return {
        "pu_rate": 2.5 * abs(design.Q[:, 0, 2]),
        "su_rate": gain * norm(design["v"], axis=1),
        "spent_power": norm(design.v, axis=1),
        "harvested_power": np.full(len(channels), 100.0),
    }


Q = np.arange(6).reshape(2, 3)


def each(channels, system):
    if channels.g[0].real <= 0:
        return None, {"steps": 0}
    return {"v": channels.h_p, "k": abs(channels.h_s).argmax(), "Q": Q}, {"steps": 3}


def batch(channels, system):
    has_design = channels.g[:, 0].real > 0
    v = np.where(has_design[:, None], channels.h_p, np.nan)
    design = {"v": v, "k": abs(channels.h_s).argmax(axis=1), "Q": np.tile(Q, (len(v), 1, 1))}
    return design, {"steps": 3 * has_design}


MATLAB = """\
function [design, report] = mine(g, h_p, h_s, system)
report.steps = 0;
if real(g(1)) <= 0, design = []; return; end
[~, k] = max(abs(h_s));
design = struct('v', h_p, 'k', k - 1, 'Q', [0 1 2; 3 4 5]);
report.steps = 3;
end
"""


@pytest.mark.parametrize(
    "series",
    [
        {"scheme": each},
        {"scheme": batch, "batch": True},
        pytest.param({"scheme": "mine.m"}, marks=needs_octave),
    ],
)
def test_the_model_and_the_measures_get_the_variables(here, series):
    write("mine.m", MATLAB)
    measures = {"first": lambda c, s, r: abs(r.design.v[:, 0]), "steps": {}}
    keys = {"signal_model": model, "measures": measures, "draws": 40}
    (found,) = dwpt.sweep("p_dest_dbm", range(12), series, **keys).values()
    rate = abs(CHANNELS.h_s).max(axis=1) * norm(CHANNELS.h_p, axis=1)
    np.testing.assert_array_equal(found.status[0], np.where(HAS_DESIGN, "ok", "outage"))
    np.testing.assert_allclose(found.su_rate[0], rate * HAS_DESIGN)
    np.testing.assert_array_equal(found.pu_rate[0], np.where(HAS_DESIGN, 5, np.nan))
    np.testing.assert_array_equal(
        found.first[0], np.where(HAS_DESIGN, abs(CHANNELS.h_p[:, 0]), np.nan)
    )
    np.testing.assert_array_equal(found.steps[0], 3 * HAS_DESIGN)
    assert np.isnan([found.rho, found.relay_power]).all()


def test_solve_keeps_each_variables_type_and_score_takes_the_design_again():
    result = dwpt.solve(CHANNELS, scheme=each, signal_model=model)
    assert "k" in result.design and "F" not in result.design
    assert result[HAS_DESIGN].design.k.dtype.kind == "i"
    np.testing.assert_array_equal(result.design.k, np.where(HAS_DESIGN, STRONGEST, np.nan))
    draw = HAS_DESIGN.argmax()
    np.testing.assert_array_equal(result[draw].design.v, CHANNELS.h_p[draw])
    again = dwpt.score(CHANNELS, dwpt.System(), result.design, signal_model=model)
    np.testing.assert_array_equal(again.su_rate, result.su_rate)
    given, _ = each(CHANNELS[draw], None)
    one = dwpt.score(CHANNELS[draw], dwpt.System(), given, signal_model=model)
    assert one.su_rate == result.su_rate[draw] > 0


def test_a_dict_of_the_papers_variables_is_the_triple():
    def as_dict(channels, system):
        best = dwpt.solve(channels, system)
        return {"F": best.F, "w": best.w, "rho": best.rho}

    found, expected = dwpt.solve(CHANNELS, scheme=as_dict), dwpt.solve(CHANNELS)
    np.testing.assert_array_equal(found.status, expected.status)
    np.testing.assert_allclose(found.su_rate, expected.su_rate)


def paper(channels, **more):
    return {"F": np.outer(channels.h_p, channels.g.conj()), "w": channels.h_s, "rho": 0.4, **more}


def test_fit_powers_keeps_the_other_variables_and_one_that_is_not_read_is_noted():
    one, system = CHANNELS[0], dwpt.System(min_pu_rate=0.5)
    fitted = dwpt.fit_powers(one, system, paper(one, theta=[1, 2]), signal_model=dwpt.evaluate)
    assert list(fitted["theta"]) == [1, 2]
    np.testing.assert_allclose(fitted["F"], dwpt.fit_powers(one, system, paper(one))["F"])
    with pytest.warns(UserWarning, match="does not read the design's theta"):
        assert dwpt.score(one, system, fitted, signal_model=dwpt.evaluate).status == "ok"


def test_with_no_model_the_first_design_with_a_variable_of_its_own_stops_the_work():
    calls = []
    with pytest.raises(dwpt.InputError, match="a design of F, w, rho, v needs a signal_model"):
        dwpt.solve(CHANNELS, scheme=lambda c, s: calls.append(1) or paper(c, v=c.g))
    assert len(calls) == 1
    with pytest.raises(dwpt.InputError, match="needs a signal_model"):
        dwpt.sweep("seed", [1], {"scheme": batch, "batch": True})


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"scheme": lambda c, s: paper(c, v=c.g[c.g.real > -0.1])}, r"v has shape \(\d,\) in one"),
        ({"scheme": lambda c, s: paper(c, **{"ab"[int(c.g[0].real > 0)]: 1})}, "is missing in"),
        ({"scheme": lambda c, s: paper(c, v=np.ones(2**16 + 1))}, "the limit is 65,536"),
        ({"scheme": lambda c, s: paper(c, **{"my v": 1})}, "'my v' cannot name a variable"),
        (
            {"scheme": lambda c, s: {"v": np.ones(8)}, "batch": True},
            "v must have a first axis of 40",
        ),
        ({"scheme": each, "fit_powers": True}, "fit_powers scales F and w, but this design has v"),
        (
            {"scheme": each, "signal_model": lambda c, s, d: {"su_rate": abs(d.k)}},
            "must also give pu_rate, spent_power, harvested_power",
        ),
    ],
)
def test_a_bad_design_gets_one_line(series, message):
    with pytest.raises(dwpt.InputError, match=message):
        dwpt.sweep("seed", [1], {"signal_model": dwpt.evaluate} | series, draws=40)


@pytest.mark.filterwarnings("error")
def test_a_model_may_read_its_variables_draw_by_draw():
    def looping(channels, system, design):
        return {"su_rate": np.array([one.k for one in design])}

    assert (
        dwpt.solve(CHANNELS, scheme=lambda c, s: paper(c, k=2), signal_model=looping).pu_rate > 0
    ).all()


def test_a_measure_is_asked_what_outages_are_worth_where_no_design_shows_a_variable():
    def beam(channels, system, result):
        return np.nan_to_num(norm(result.design.v, axis=1))

    def careful(channels, system, result):
        return beam(channels, system, result) if "v" in result.design else np.zeros(len(result))

    keys = {"series": lambda c, s: None, "signal_model": model, "draws": 5}
    with pytest.raises(dwpt.InputError, match=r"none of the 5 draws .* Ask hasattr"):
        dwpt.sweep("seed", [1], measures={"m": beam}, **keys)
    (found,) = dwpt.sweep("seed", [1], measures={"m": careful}, **keys).values()
    assert found.m.tolist() == [[0] * 5]


def test_a_batch_with_no_design_may_give_any_shape_of_nan():
    def design(channels, system):
        return batch(channels, system) if channels.positions["st"][0, 0] else {"v": np.nan}

    series = {"scheme": design, "batch": True, "relay_positions": [[0, 0], [1, 0]]}
    (found,) = dwpt.sweep("seed", [1], series, signal_model=model, draws=40).values()
    assert set(found.relay[found.status == "ok"]) == {1}


@pytest.mark.filterwarnings("ignore:.*solves of")
@pytest.mark.parametrize("batch", [False, True])
def test_a_scheme_that_returns_a_result_keeps_its_failures_apart_from_its_outages(batch):
    def fragile(channels, system):
        if channels.g[0].real <= 0:
            raise RuntimeError
        return paper(channels) if channels.g[1].real > 0 else None

    series = {"scheme": lambda c, s: dwpt.solve(c, s, fragile), "batch": batch}
    (found,) = dwpt.sweep("seed", [1], series, draws=40).values()
    expected = dwpt.solve(CHANNELS, scheme=fragile).status
    assert {"failed", "outage", "violated"} <= set(expected)
    np.testing.assert_array_equal(found.status[0], expected)
