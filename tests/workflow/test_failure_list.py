"""The file under results/failed/ says why draws failed, in enough detail to repeat the failure."""

from pathlib import Path

import numpy as np
import pytest
from own_code import DESIGN, build, study
from support import write

import dwpt
from dwpt.pipeline.stamps import failure_list

FRAGILE = """
RHO = 0.2
def fragile(channels, system):
    if channels.g[0].real < 0:
        raise RuntimeError("no licence")
    return design(channels, system)
"""


@pytest.fixture
def lines(here):
    assert 1 < (dwpt.draw_channels(12).g[:, 0].real < 0).sum() < 12
    write("s.py", DESIGN + FRAGILE)
    build(study({"scheme": "s.py:fragile"}, draws=12))
    (solved,) = Path().glob("results/blocks/*/*.h5")
    return failure_list(Path(), solved).read_text().splitlines()


def test_it_begins_with_each_cause_once_in_one_line(lines):
    assert lines[:2] == ["RuntimeError: no licence (s.py, line 13)", ""]


def test_it_has_the_logged_message_and_one_traceback(lines):
    assert lines[2].startswith(f"draw {np.argmax(dwpt.draw_channels(12).g[:, 0].real < 0)} ")
    assert lines.count("Traceback (most recent call last):") == 1
    assert '    raise RuntimeError("no licence")' in lines
