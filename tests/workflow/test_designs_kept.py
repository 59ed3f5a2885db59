"""A design is computed once. These tests count the calls of a user's scheme in real builds."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from own_code import take_calls
from support import snakemake, table, write
from sweeps import assert_is_the_sweep

import dwpt

pytestmark = pytest.mark.usefixtures("here")

# The scheme keeps its own log in the study's folder, and shares its file with the measures.
MINE = """\
import time
import numpy as np
JOB = time.time_ns()

def design(channels, system):
    with open("calls.log", "a") as log:
        print(JOB, channels.g.tobytes().hex(), repr(system), file=log)
    w = channels.h_s - channels.h_p * np.vdot(channels.h_p, channels.h_s) / np.vdot(channels.h_p, channels.h_p)
    return np.outer(channels.h_p, channels.g.conj()), w, np.random.uniform(0.2, 0.4), {"tries": 3}
"""  # noqa: E501
MEASURES = """
from numpy.linalg import norm
SCALE = 1

def beam(channels, system, result):
    return SCALE * np.nan_to_num(norm(result.w, axis=1)) * result.reported["tries"]

def leak(channels, system, result):
    return system.weight_e * abs(np.nan_to_num(np.sum(channels.h_e.conj() * result.w, axis=1)))
"""
SERIES = [{"label": "Mine", "scheme": "mine.py:design", "fit_powers": True}]
DRAWS = 6


def sweep_of(parameter, values, **more):
    return {"x": {"parameter": parameter, "values": values}, "series": SERIES, **more}


def test_no_finished_draw_is_solved_again_and_the_numbers_are_those_of_a_fresh_build(here):
    write("mine.py", MINE)
    study = {"paper_figures": False, "draws": DRAWS, "min_pu_rate": 1, "figures": {}}

    def solved_points(*targets):
        write("study.yaml", yaml.safe_dump(study))
        snakemake(here, *(f"results/{name}.h5" for name in targets), "--configfile", "study.yaml")
        return take_calls() / DRAWS

    # Two figures share the point at 30 dBm and four antennas.
    study["figures"] = {"a": sweep_of("p_dest_dbm", [20, 30]), "b": sweep_of("antennas", [4, 5])}
    assert solved_points("a", "b") == 3

    write("mine.py", MINE + MEASURES)
    study["measures"] = {"beam": "mine.py:beam", "tries": {"label": "Tries"}}
    study["figures"]["a"] = sweep_of("p_dest_dbm", [35, 30])
    assert solved_points("a") == 1

    write("mine.py", MINE + MEASURES.replace("SCALE = 1", "SCALE = 2"))
    study |= {"parameters": {"weight_e": 1}, "nodes": {"eve": [2, 3]}, "draws_per_job": 2}
    study["links"] = {"h_e": ["st", "eve"]}
    study["measures"]["leak"] = "mine.py:leak"
    study["figures"]["a"] = sweep_of("p_dest_dbm", [20, 30, 35])
    study["figures"]["c"] = sweep_of("eve_x", [-2, 4], y="leak")
    study["figures"]["d"] = sweep_of("weight_e", [1, 2], y="leak")
    assert solved_points("a", "c", "d") == 0

    kept = {name: dwpt.load_results(f"results/{name}.h5")["Mine"] for name in "acd"}
    shutil.rmtree("results")
    assert solved_points("a", "c", "d") == 3
    for name, series in kept.items():
        fresh = dwpt.load_results(f"results/{name}.h5")["Mine"]
        for column in fresh.columns.keys() - {"wall_seconds"}:
            np.testing.assert_array_equal(series.columns[column], fresh.columns[column])
    assert kept["c"].leak.any()
    np.testing.assert_array_equal(kept["d"].leak[1], 2 * kept["d"].leak[0])
    assert (kept["a"].tries == 3).all()


ALL_KINDS = """\
paper_figures: false
draws: 12
draws_per_job: 5
nodes: {eve: [2, 3]}
links: {h_e: [st, eve], f_e: [pt, eve]}
figures:
  a:
    x: {parameter: p_dest_dbm, values: [30, 35]}
    series:
      - {label: Robust, scheme: robust, eps: 0.01, draws_per_job: 12}
      - {label: Errors, relays: 3, relay_area: [[-4, -2], [4, 2]], csi_error: 0.01, draws_per_job: 12}
      - {label: Deep, sampling: deep, nakagami_m: 2, shadowing_db: 3, draws_per_job: 12}
      - {label: Law, fading: "law.py:product", relays: 2, selection: "law.py:strongest"}
"""  # noqa: E501
LAW = """\
import numpy as np
def product(x, link, parameters): return x * np.random.rayleigh(size=x.shape)
def strongest(channels, system, position): return np.linalg.norm(channels.g, axis=1)
"""
PROBE = """\
import numpy as np, dwpt
def probe(channels, system, result):
    rate = dwpt.score(channels, system, result.F, result.w, result.rho).su_rate
    assert np.allclose(rate, result.su_rate, atol=1e-6)
    return rate + abs(channels.h_e[:, 0] + channels.f_e) + channels.positions["st"][:, 0]
"""


def test_a_measure_added_later_solves_nothing_and_equals_that_of_a_sweep(here):
    write("law.py", LAW)
    write("probe.py", PROBE)
    write("a.yaml", ALL_KINDS)
    snakemake(here, "results/a.h5", "--configfile", "a.yaml")
    write("a.yaml", ALL_KINDS + 'measures: {probe: "probe.py:probe"}\n')
    run = snakemake(here, "results/a.h5", "--configfile", "a.yaml")
    assert set(run.rules) == {"measure_block", "collect_results"}

    assert_is_the_sweep(yaml.safe_load(Path("a.yaml").read_text()))


def test_the_papers_region_is_measured_and_builds_beside_a_study_with_links(here):
    write("m.py", "def twice(channels, system, result): return 2 * result.su_rate")
    study = {"measures": {"twice": "m.py:twice"}, "figures": {"fig3": {"step": 1}}}
    write("a.yaml", yaml.safe_dump(study))
    snakemake(here, "figures/fig3.csv", "--configfile", "a.yaml")
    for series in dwpt.load_results("results/fig3.h5").values():
        np.testing.assert_array_equal(series.twice, 2 * series.su_rate)
    before = table("figures/fig3.csv")
    assert [row["x"] for row in before][:3] == ["0", "1", "2"]

    write("m.py", "def twice(channels, system, result): return abs(channels.h_e[:, 0])")
    write("a.yaml", yaml.safe_dump(study | {"nodes": {"e": [2, 3]}, "links": {"h_e": ["st", "e"]}}))
    assert snakemake(here, "figures/fig3.csv", "--configfile", "a.yaml").solves == 0
    assert table("figures/fig3.csv") == before


def test_declaring_a_link_of_given_channels_solves_nothing(here):
    write("mine.py", MINE + MEASURES)
    channels = dwpt.draw_channels(DRAWS)
    np.savez("c.npz", **vars(channels), h_e=channels.g)
    study = {"channels": "c.npz", "figures": {"a": sweep_of("min_pu_rate", [1])}}
    write("a.yaml", yaml.safe_dump(study))
    snakemake(here, "results/a.h5", "--configfile", "a.yaml")
    study |= {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"]}}
    study |= {"parameters": {"weight_e": 1}, "measures": {"leak": "mine.py:leak"}}
    write("a.yaml", yaml.safe_dump(study))
    snakemake(here, "results/a.h5", "--configfile", "a.yaml")
    assert take_calls() == DRAWS
    assert dwpt.load_results("results/a.h5")["Mine"].leak.any()
