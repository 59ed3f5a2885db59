import multiprocessing
import sys
import threading

import numpy as np
import pytest
from support import Run, system

import dwpt


@pytest.mark.parametrize(("scheme", "draws"), [("optimal", 9000), ("mrt", 9000), ("robust", 60)])
def test_any_number_of_threads_gives_the_same_bits(scheme, draws):
    channels, s = dwpt.draw_channels(draws), system(eps=0.01 * (scheme == "robust"))
    one, three = (dwpt.solve(channels, s, scheme, threads=n) for n in (1, 3))
    for name in ("status", "su_rate", "F", "w"):
        np.testing.assert_array_equal(getattr(one, name), getattr(three, name))
    swept = dwpt.sweep("eps", [s.eps_p], scheme, draws=draws, threads=3)[scheme]
    np.testing.assert_array_equal(swept.su_rate[0], one.su_rate)


def test_a_users_function_stays_on_the_calling_thread():
    seen = set()
    dwpt.solve(
        dwpt.draw_channels(300), system(), lambda *_: seen.add(threading.get_ident()), threads=4
    )
    assert seen == {threading.get_ident()}


def mean_rate(_):
    return dwpt.solve(dwpt.draw_channels(9000), threads=2).su_rate.mean()


def test_no_thread_outlives_a_solve_so_a_fork_is_safe():
    before, expected = threading.active_count(), mean_rate(0)
    assert threading.active_count() == before
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(int(mean_rate(0) != expected))
    )
    child.start()
    child.join(300)
    assert child.exitcode == 0


def test_ctrl_c_leaves_the_rest_of_a_long_solve_undone(tmp_path):
    code = """
import itertools, os, signal, threading, dwpt
from dwpt.schemes import robust
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
design, pieces, calls = robust.design, [], itertools.count(1)
def counted(channels, system):
    pieces.append(channels.draws)
    if next(calls) == 6:
        os.kill(os.getpid(), signal.SIGINT)
    return design(channels, system)
robust.design = counted
try:
    dwpt.solve(dwpt.draw_channels(100_000), dwpt.System(eps=0.01), "robust", threads=2)
except KeyboardInterrupt:
    print("stopped", sum(pieces) < 3000, threading.active_count())
"""
    assert "stopped True 1" in Run([sys.executable, "-c", code], tmp_path).output


def test_a_bad_count_is_named():
    with pytest.raises(dwpt.InputError, match="threads: must be a whole number"):
        dwpt.solve(dwpt.draw_channels(2), threads=0)
