"""A user's file sees none of the arguments of the command that runs it."""

import sys

import numpy as np
from support import Run, write

import dwpt

SCHEME = """\
import argparse
parser = argparse.ArgumentParser()
parser.add_argument("--min-pu-rate", type=float, default=0.25)
RHO = parser.parse_args().min_pu_rate
def design(channels, system): return 0.1 * channels.g[:, None] * channels.g, channels.h_s, RHO
"""


def test_parse_args_on_import_gives_the_files_own_defaults(here):
    write("s.py", SCHEME)
    np.savez("c.npz", **vars(dwpt.draw_channels(2)))
    arguments = "solve c.npz --scheme s.py:design --min-pu-rate 0.75".split()  # noqa: SIM905
    Run([sys.executable, "-m", "dwpt", *arguments], here)
    assert list(np.load("c_designs.npz")["rho"]) == [0.25, 0.25]
