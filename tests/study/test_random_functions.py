"""Custom functions that draw random numbers, keep state, or warn."""

import random
import warnings

import numpy as np
import pytest
from support import write
from sweeps import matched

import dwpt
from dwpt.simulation import costs


def run(draws, measures=None, **keys):
    series = {"label": "A"} | keys
    return dwpt.sweep("seed", [1], series, draws=draws, measures=measures or {})["A"]


@pytest.mark.parametrize(
    "uniform",
    [lambda: np.random.rand(), random.random, lambda: np.random.default_rng().random()],  # noqa: NPY002
)
def test_a_measure_with_one_random_number_a_call_gets_one_for_each_draw(uniform):
    series = run(2000, {"m": lambda channels, system, result: result.su_rate * uniform()})
    error = series.m.std() / np.sqrt(2000)
    assert series.m.mean() == pytest.approx(series.su_rate.mean() / 2, abs=3 * error)
    assert series.m.mean() == pytest.approx(1.54, abs=3 * error)


def test_a_measure_that_seeds_a_global_generator_is_refused():
    def reseeding(channels, system, result):
        np.random.seed(0)  # noqa: NPY002
        return np.random.rand(len(result))  # noqa: NPY002

    with pytest.raises(dwpt.InputError, match="reseeding sets a random seed"):
        run(20, {"m": reseeding})


def blocking(channels, system, design):
    is_clear = np.random.default_rng().random(channels.draws) < 0.5
    return {"su_rate": dwpt.evaluate(channels, system, design).su_rate * is_clear}


def test_selection_and_scoring_see_the_same_random_numbers_of_a_model():
    series = run(500, relays=4, min_pu_rate=1, signal_model=blocking)
    # SR is blocked for the best relay only if it is for all four.
    assert (series.su_rate == 0).mean() == pytest.approx(1 / 16, abs=0.03)
    assert series.su_rate.mean() == pytest.approx(4.65, abs=0.2)


def test_a_random_model_gives_each_single_draw_of_a_program_its_own_numbers():
    channels, system = dwpt.draw_channels(40), dwpt.System(min_pu_rate=1)
    rates = [dwpt.solve(one, system, signal_model=blocking).su_rate for one in channels]
    assert 10 < np.count_nonzero(rates) < 30


@pytest.mark.parametrize(
    "generator",
    [
        "np.random.default_rng(0)",
        "np.random.default_rng()",
        "np.random.Generator(np.random.MT19937(0))",
        "np.random.RandomState(0)",
        "random.Random(0)",
    ],
)
def test_a_generator_at_the_top_of_a_file_gets_a_stream_for_each_draw(here, monkeypatch, generator):
    write(
        "s.py",
        f"import random\nimport numpy as np\nrng = {generator}\n"
        "def design(c, s):\n    return None, {'u': rng.random()}\n",
    )
    with pytest.warns(UserWarning, match="no design"):
        whole = run(30, {"u": {}}, scheme="s.py:design").u
        monkeypatch.setattr(costs, "CHUNK_SOLVES", 10)
        np.testing.assert_array_equal(run(30, {"u": {}}, scheme="s.py:design").u, whole)
        np.testing.assert_array_equal(run(10, {"u": {}}, scheme="s.py:design").u, whole[:, :10])
    assert len(np.unique(whole)) == 30


def test_the_seed_that_a_file_gives_its_generator_still_matters(here):
    found = []
    for seed in (0, 1):
        write("m.py", f"import numpy as np\nr = np.random.default_rng({seed})\n")
        write("m.py", (here / "m.py").read_text() + "def m(c, s, x): return r.random(len(x))")
        found.append(run(5, {"m": "m.py:m"}).m)
    assert (found[0] != found[1]).all()


def test_a_scheme_that_keeps_a_battery_gets_a_note_that_points_to_episodes():
    level = [300.0]

    def battery(channels, system):
        F, w, rho = matched(channels, system)
        level[0] += 2 * np.linalg.norm(channels.g) ** 2 - 100
        return None if level[0] < 0 else (F, w * np.sqrt(level[0]), rho)

    with pytest.warns(UserWarning, match=r"battery gave another design.*keeps state.*episodes"):
        run(100, scheme=battery)


def test_a_scheme_without_state_is_called_again_only_a_few_times_and_gets_no_note(recwarn):
    calls = []
    run(100, scheme=lambda c, s: calls.append(1) or matched(c, s))
    assert len(calls) == 105
    assert not recwarn


def test_a_slow_scheme_is_not_called_again(monkeypatch):
    calls, clock = [], iter(range(0, 1000, 2))  # each call seems to take two seconds
    monkeypatch.setattr("dwpt.clock.wall", lambda: next(clock))
    run(3, scheme=lambda c, s: calls.append(1) or matched(c, s))
    assert len(calls) == 3


def test_each_distinct_warning_is_one_note_with_the_series_and_a_count(recwarn):
    def inexact(channels, system):
        warnings.warn("Solution may be inaccurate.", stacklevel=1)
        if channels.g[0].real > 0:
            warnings.warn(f"gap {channels.g[0].real}", RuntimeWarning, stacklevel=1)
        return matched(channels, system)

    warnings.simplefilter("always")
    run(40, scheme=inexact)
    positive = (dwpt.draw_channels(40).g[:, 0].real > 0).sum()
    inaccurate, gap = sorted(str(each.message) for each in recwarn)[::-1]
    assert inaccurate == "in 'A', inexact gave a UserWarning: Solution may be inaccurate (40 times)"
    assert gap.startswith("in 'A', inexact gave a RuntimeWarning: gap 0.")
    assert gap.endswith(f"({positive} times)")


def test_a_warning_that_the_custom_code_filters_out_is_no_note(recwarn):
    def quiet(channels, system, result):
        with warnings.catch_warnings(action="ignore"):
            return np.fmax(np.log(result.su_rate), 0)

    run(40, {"m": quiet})
    assert not recwarn


def test_solve_passes_on_a_schemes_warning():
    def inexact(channels, system):
        warnings.warn("inaccurate", stacklevel=1)

    with pytest.warns(UserWarning, match=r"inexact gave a UserWarning: inaccurate \(3 times\)"):
        dwpt.solve(dwpt.draw_channels(3), scheme=inexact)


def test_a_scheme_with_no_design_in_any_draw_gets_a_note():
    def diverged(channels, system):
        return np.eye(4), channels.h_s, np.full(channels.draws, np.nan)

    with pytest.warns(UserWarning, match="diverged gave no design in any draw of 'A'"):
        assert set(run(20, scheme=diverged, batch=True).status.ravel()) == {"outage"}


def test_a_pickle_from_a_main_script_gets_advice(here):
    (here / "net.pkl").write_bytes(b"c__main__\nTrainedNetwork\n)\x81.")
    write("s.py", "import pickle\nnet = pickle.load(open('net.pkl', 'rb'))\n")
    with pytest.raises(dwpt.InputError, match=r"needs TrainedNetwork.*state.*in a module"):
        run(2, scheme="s.py:design")
