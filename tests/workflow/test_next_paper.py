"""examples/next_paper: its models and optima, and the paper that quotes their results."""

import json
import re
import runpy
import shutil
import sys
from dataclasses import replace
from decimal import Decimal
from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest
import yaml
from numpy.linalg import norm
from scipy.optimize import brentq
from support import DATA, ROOT, Run, edit, table

import dwpt

FOLDER = ROOT / "examples/next_paper"
LINKS = {"f": ["pt", "pr"]}
# No two of its powers or noises are alike, so that a formula cannot mix them up unseen.
SYSTEM = dwpt.System(
    p_pr_dbm=32, p_sr_dbm=28, noise_antenna_dbm=-2, noise_pr_dbm=1, noise_sr_dbm=-1
).with_parameters(direct_loss_db=3)
QUOTE = re.compile(r"\\dwpt(?:\[(\w+)\])?\{(\w+)\}\{(\w+)\}\{([^}]+)\}")


@pytest.fixture
def protocols(monkeypatch):
    """The example's two signal models, each with its `rates` and its `optimum`."""
    monkeypatch.syspath_prepend(FOLDER)
    names = "amplify", "decode"
    yield {name: SimpleNamespace(**runpy.run_path(FOLDER / f"{name}.py")) for name in names}
    del sys.modules["direct_link"]


def design_of(protocol, channels, pr):
    return sys.modules["direct_link"].as_arrays(protocol.optimum(channels, SYSTEM, pr))


def optimum(protocol, channels, pr):
    design = design_of(protocol, channels, pr)
    return dwpt.score(channels, SYSTEM, design, signal_model=protocol.rates)


def direct_snr(channels):
    return 1000 * abs(channels.f) ** 2 / 10**0.3 / 10**0.1


def amplifying_by_sdp(one, system, direct):
    """The best SU rate in one draw by the paper's Algorithm 1, or 0 in an outage."""
    lacking = max(0, system.min_pu_sinr - direct)
    return dwpt.solve(one, replace(system, min_pu_rate=np.log2(1 + lacking)), "optimal-sdr").su_rate


def decoding_by_sdp(one, system, direct):
    """The same under decode-and-forward, by a root for ρ and an SDP for the two beams."""
    s, lacking = system, max(0, system.min_pu_sinr - direct)
    H_p, H_s = (np.outer(h, h.conj()) for h in (one.h_p, one.h_s))
    unwanted = s.p_pr_mw * H_p + s.p_sr_mw * H_s + s.noise_antenna_mw * np.eye(4)

    def spare_sinr(rho):
        covariance = rho * unwanted + s.noise_circuit_mw * np.eye(4)
        sinr = rho * s.p_pt_mw * np.vdot(one.g, np.linalg.solve(covariance, one.g)).real
        return sinr - s.min_pu_sinr

    if lacking and spare_sinr(1) < 0:
        return 0
    rho = brentq(spare_sinr, 0, 1) if lacking else 0
    rf = s.p_pt_mw * norm(one.g) ** 2 + np.trace(unwanted).real - 3 * s.noise_antenna_mw
    budget = s.efficiency * (1 - rho) * rf
    if budget * norm(one.h_p) ** 2 < lacking * s.noise_pr_mw:
        return 0

    # Charnes and Cooper: V and W are the beams' covariances, times t and over the budget.
    V, W = (cp.Variable((4, 4), hermitian=True) for _ in range(2))
    t = cp.Variable()
    pv, pw = (cp.real(cp.trace(budget / s.noise_pr_mw * H_p @ X)) for X in (V, W))
    sv, sw = (cp.real(cp.trace(budget / s.noise_sr_mw * H_s @ X)) for X in (V, W))
    limits = [V >> 0, W >> 0, sv + t == 1, pv >= lacking * (pw + t), cp.real(cp.trace(V + W)) <= t]
    return np.log2(1 + cp.Problem(cp.Maximize(sw), limits).solve(cp.SCS, eps=1e-9))


@pytest.mark.parametrize("pr", ["sends", "listens"])
@pytest.mark.parametrize(
    ("name", "by_sdp"), [("amplify", amplifying_by_sdp), ("decode", decoding_by_sdp)]
)
def test_each_optimum_is_that_of_a_semidefinite_program(protocols, name, by_sdp, pr):
    channels = dwpt.draw_channels(300, links=LINKS)
    ours = optimum(protocols[name], channels, pr)
    assert set(ours.status) == {"ok", "outage"}
    system = replace(SYSTEM, destination_aided=pr == "sends")
    direct = direct_snr(channels) * (pr == "listens")
    for draw in [*range(10), *np.flatnonzero(ours.status == "outage")[:3]]:
        expected = by_sdp(channels[draw], system, direct[draw])
        assert ours.su_rate[draw] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", ["amplify", "decode"])
def test_where_the_direct_link_serves_the_pu_the_su_gets_all_that_st_can_harvest(protocols, name):
    channels = dwpt.draw_channels(500, links=LINKS)
    channels = channels[direct_snr(channels) >= SYSTEM.min_pu_sinr]
    assert len(channels) > 100
    harvest = 0.5 * (1000 * norm(channels.g, axis=1) ** 2 + SYSTEM.noise_antenna_mw)
    bound = np.log2(1 + harvest * norm(channels.h_s, axis=1) ** 2 / SYSTEM.noise_sr_mw)
    assert optimum(protocols[name], channels, "listens").su_rate == pytest.approx(bound, rel=1e-9)


@pytest.mark.parametrize("name", ["amplify", "decode"])
def test_choosing_gets_the_better_option_and_never_the_benefits_of_both(protocols, name):
    protocol, channels = protocols[name], dwpt.draw_channels(2000, links=LINKS)
    sends, listens, chooses = (
        optimum(protocol, channels, pr) for pr in ("sends", "listens", "chooses")
    )
    assert chooses.su_rate == pytest.approx(np.maximum(sends.su_rate, listens.su_rate))
    either_serves = (sends.status == "ok") | (listens.status == "ok")
    assert np.array_equal(chooses.status == "ok", either_serves)
    for pr in ("sends", "listens"):  # each design needs what the other choice takes away
        design = design_of(protocol, channels, pr)
        design["listens"] = ~design["listens"]
        assert "ok" not in dwpt.score(channels, SYSTEM, design, signal_model=protocol.rates).status


def test_the_simulated_outage_of_a_listening_pr_is_the_exact_one():
    series = [
        {
            "signal_model": f"{FOLDER}/amplify.py:rates",
            "scheme": f"{FOLDER}/amplify.py:optimum",
            "options": {"pr": "listens"},
            "batch": True,
            "uses": ["f", "direct_loss_db"],
        },
        {"curve": f"{FOLDER}/theory.py:listening_outage"},
    ]
    keys = {"links": LINKS, "parameters": {"direct_loss_db": 0}, "draws": 40_000, "y": "outage"}
    results = dwpt.sweep("direct_loss_db", [-10, 0, 10, 20], series, **keys)
    simulated, exact = np.reshape(results.table()["y"], (2, -1))
    assert (abs(simulated - exact) < 4 * np.sqrt(exact * (1 - exact) / 40_000)).all()


def test_its_secrecy_is_the_reference_and_its_scheme_leaks_nothing():
    case = json.loads((DATA / "open_model.json").read_text())[5]
    mine = {"scheme": f"{FOLDER}/nulling.py:design", "batch": True, "uses": "h_e"}
    keys = {"measures": {"secrecy": f"{FOLDER}/measures.py:secrecy"}, **case["keys"]}
    ours, nulling = dwpt.sweep("seed", [1], [{}, mine], draws=10_000, **keys).values()
    assert ours.secrecy.mean() == pytest.approx(
        case["secrecy"][0], abs=4 * ours.secrecy.std() / 100
    )
    assert nulling.secrecy == pytest.approx(nulling.su_rate, abs=1e-9)


def test_its_exact_outage_is_the_reference():
    theory = runpy.run_path(FOLDER / "theory.py")
    for case in json.loads((DATA / "trials.json").read_text())["deep_outage"]:
        keys = dict(case["keys"])
        curve = theory["zf_outage" if keys.pop("scheme", None) else "baseline_outage"]
        results = dwpt.sweep("seed", [1], {"curve": curve, **keys})
        assert results.table()["y"] == pytest.approx([case["outage"]], rel=1e-3, abs=0)


def test_the_paper_types_no_number():
    body = (FOLDER / "paper.tex").read_text().split(r"\begin{document}")[1]
    assert re.findall(r"\d+\S*", QUOTE.sub("", body)) == [r"95\%"]  # the level of all intervals


def typeset(folder, name):
    """The text of NAME.tex as a PDF, with no spaces."""
    for _ in range(2):
        Run(["pdflatex", "-halt-on-error", name], folder)
    printed = Run(["pdftotext", "-raw", f"{name}.pdf", "-"], folder).output
    return "".join(printed.split()).replace("\N{MINUS SIGN}", "-")


def quoted(folder):
    """What the paper prints for each \\dwpt, by its column, figure, series and point.

    A copy of the paper, in which each stands between numbered marks, tells which number is which.
    """
    source = re.sub(r"(?m)^%.*", "", (folder / "paper.tex").read_text())
    marked = QUOTE.sub(lambda call: rf"\mbox{{@{call.start()}@}}{call[0]}\mbox{{@}}", source)
    (folder / "marked.tex").write_text(marked)
    found = dict(re.findall(r"@(\d+)@(.*?)@", typeset(folder, "marked")))
    paper = typeset(folder, "paper")
    numbers = {call.groups("y"): found[str(call.start())] for call in QUOTE.finditer(source)}
    assert all(number in paper for number in numbers.values())
    return numbers


def tabulated(folder, column, figure, series, x):
    """A quoted result as figures/FIGURE.wide.csv has it, with the upper end of its interval."""
    if figure == "saved_power":
        rows, target = table(folder / "figures/saved_power.wide.csv"), float(x.removeprefix("y="))
        powers = [float(row["x"]) for row in rows]
        baseline, ours = (
            np.interp(-np.log(target), [-np.log(float(row[name])) for row in rows], powers)
            for name in ("Baseline", series)
        )
        return (baseline - ours if column == "gap" else target), np.nan
    if figure == "direct_table":
        rows = table(folder / "figures/direct_table.csv")
        rows = {re.sub(r"\W+", "_", row["series"]): row for row in rows if row["measure"] == x}
        y, high = float(rows[series]["y"]), float(rows[series]["y_high"])
        return (100 * (y / float(rows["AF_PR_sends"]["y"]) - 1) if column == "gain" else y), high
    rows = table(folder / f"figures/{figure}.wide.csv")
    (row,) = (row for row in rows if float(row["x"]) == float(x))
    return float(row[series]), float(row[f"{series}_high"])


def assert_results_are_the_tables(folder, numbers):
    """Each result must be right to its last printed digit, and a bound must be one."""
    for quote, text in numbers.items():
        if quote[0] in ("y", "gain", "gap"):
            value, high = tabulated(folder, *quote)
            printed = Decimal(text.removeprefix("<").replace("\N{MULTIPLICATION SIGN}10", "e"))
            unit = Decimal(10) ** printed.as_tuple().exponent
            if text.startswith("<"):
                assert value == 0
                assert abs(Decimal(str(high)) - printed) <= unit, quote
            else:
                assert abs(Decimal(str(value)) - printed) <= unit / 2, quote


@pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdftotext"))), reason="needs TeX and poppler"
)
def test_the_paper_fits_its_columns_and_its_numbers_follow_a_parameter(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    study = tmp_path / "study.yaml"
    edit(study, "draws: 100000}", "draws: 2000}")
    edit(study, "draws: 10000\n", "draws: 400\nefficiency: 0.5\n")

    def built():
        Run([sys.executable, "-m", "dwpt", "run", "--configfile", study.name], tmp_path)
        for name in yaml.safe_load(study.read_text())["figures"]:
            rows = table(tmp_path / f"figures/{name}.csv")
            assert {(row["failed"], row["violated"]) for row in rows} == {("0", "0")}
        numbers, log = quoted(tmp_path), (tmp_path / "paper.log").read_text(errors="replace")
        assert "Document Class: IEEEtran" in log
        assert not re.search("Overfull|undefined references", log)
        assert_results_are_the_tables(tmp_path, numbers)
        return numbers

    before = built()
    edit(study, "efficiency: 0.5", "efficiency: 0.1")
    after = built()

    changed = {quote for quote in before if before[quote] != after[quote]}
    results = {quote for quote in before if quote[0] in ("y", "gain", "gap", "efficiency")}
    assert changed == results - {("y", "saved_power", "Optimal", "y=0.01")}  # that is the target
    assert [text for quote, text in after.items() if quote[0] == "efficiency"] == ["0.1"]
