"""The random numbers that a user's function draws."""

import multiprocessing
import random

import numpy as np
import pytest
from scipy import stats
from support import write

import dwpt
from dwpt.simulation import costs

pytestmark = [
    pytest.mark.usefixtures("here"),
    pytest.mark.filterwarnings("ignore:.*rough estimate"),
]


@pytest.mark.parametrize(
    "number",
    [
        "np.random.uniform()",
        "random.random()",
        "np.random.default_rng().random()",
        "RNG.random()",
        "np.random.default_rng().spawn(2)[1].random()",
        "RNG.spawn(2)[1].random()",
        "Sobol(1, rng=np.random.default_rng()).random(1).item()",
    ],
)
def test_random_numbers_follow_the_seed_and_the_draw_and_leave_the_callers_alone(
    number, monkeypatch
):
    write(
        "s.py",
        "import random, numpy as np\nfrom scipy.stats.qmc import Sobol\n"
        "RNG = np.random.default_rng()\n"
        f"def design(c, s): return np.eye(4), c.h_s, {number}",
    )
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    (first,) = dwpt.sweep("seed", [1, 2], "s.py:design", draws=9).values()
    monkeypatch.setattr(costs, "CHUNK_SOLVES", 4)
    (again,) = dwpt.sweep("seed", [2], "s.py:design", draws=7).values()
    np.testing.assert_array_equal(again.rho[0], first.rho[1, :7])
    assert len(set(first.rho.ravel())) == 18
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before  # noqa: NPY002


def test_numbers_drawn_on_import_are_the_same_whichever_series_comes_first():
    write("s.py", "import numpy as np\nR = np.random.rand()\ndef f(c, s): return np.eye(4), c.g, R")
    first, second = dwpt.sweep(
        "seed", [1], ["s.py:f", {"scheme": "s.py:f", "label": "B"}], draws=1
    ).values()
    assert first.rho == second.rho


def test_a_random_rule_treats_its_candidates_independently():
    def by_lot(channels, system, position):
        return np.random.rand(channels.draws)  # noqa: NPY002

    (series,) = dwpt.sweep("relays", [3], {"selection": by_lot}, draws=600).values()
    assert stats.chisquare(np.bincount(series.relay[0])).pvalue > 0.001


def test_each_generator_and_each_forked_worker_has_numbers_of_its_own():
    def number(into):
        into.put(np.random.default_rng().random())

    def design(channels, system):
        fork = multiprocessing.get_context("fork")
        found = fork.SimpleQueue()
        for _ in range(3):
            (worker := fork.Process(target=number, args=[found])).start()
            worker.join()
            number(found)
        return None, {"distinct": len({found.get() for _ in range(6)})}

    (series,) = dwpt.sweep("seed", [1], design, draws=2, measures={"distinct": {}}).values()
    assert series.distinct.tolist() == [[6, 6]]
