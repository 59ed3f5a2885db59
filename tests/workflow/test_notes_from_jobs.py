"""What the jobs find out about a user's code reaches the user at the end of a build."""

from pathlib import Path

import pytest
from own_code import BUILD, build, mine, study
from support import snakemake, write

import dwpt
from dwpt.pipeline.stamps import read_stamp

pytestmark = pytest.mark.usefixtures("here")

SCHEME = """
import warnings
import numpy as np
def design(channels, system):
    warnings.warn("Solution may be inaccurate")
    if system.p_pr_dbm == 35 and channels.g[0] == FAILING:
        raise ValueError("no convergence")
    return np.outer(channels.h_p, channels.g.conj()), channels.h_s, 0.5
"""


def test_a_warning_is_counted_over_all_jobs_and_a_failed_draw_can_be_found_again():
    write("s.py", SCHEME.replace("FAILING", repr(complex(dwpt.draw_channels(30).g[23, 0]))))
    study(values=(30, 35), draws=30, draws_per_job=10)
    output = snakemake(Path(), *BUILD).output
    note = "in 'Mine', s.py:design gave a UserWarning: Solution may be inaccurate (60 times)"
    assert output.count(note) == 1
    failures = "".join(file.read_text() for file in Path("results/failed").glob("*/*"))
    assert "draw 23 (4 antennas, seed 1, System(p_pr_dbm=35.0" in failures
    assert failures.count("Traceback") == 1


def test_a_generator_that_a_file_seeds_does_not_start_afresh_in_each_job():
    write("s.py", "import numpy as np\nrng = np.random.default_rng(0)\ndef design(c, s):\n")
    write("s.py", Path("s.py").read_text() + "    return np.eye(4), c.h_s, rng.random()\n")
    study(draws=30, draws_per_job=10)
    build()
    assert len(set(dwpt.load_results("results/a.h5")["Mine"].rho.ravel())) == 30


def test_a_scheme_with_no_design_in_any_job_gets_a_note():
    write("s.py", "def design(channels, system):\n    return None\n")
    study(draws=4, draws_per_job=2)
    build()
    (note,) = read_stamp(Path("results/a.h5")).notes
    assert "gave no design in any draw of 'Mine'" in note


def test_a_stored_entry_without_in_outage_cannot_be_shown():
    write("m.py", "import dwpt\ndef m(c, s, d):\n    return {'z': dwpt.evaluate(c, s, d).su_rate}")
    study({"signal_model": "m.py:m", "csi_error": 0.1}, draws=20, min_pu_rate=2, measures={"z": {}})
    build()
    with pytest.raises(dwpt.InputError, match="in_outage"):
        dwpt.load_results("results/a.h5").table("z")


def test_a_fast_scheme_with_a_measure_has_no_solving_job():
    write("m.py", "def m(channels, system, result):\n    return result.su_rate\n")
    study(mine(scheme="optimal", fit_powers=False), measures={"m": "m.py:m"})
    build()
    assert not Path("results/blocks").exists()
    assert len(list(Path("results/measures").glob("*/*.h5"))) == 1
