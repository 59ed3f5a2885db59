"""The checker accepts what the finders find, and nothing that was tampered with."""

import ast
import dataclasses
from pathlib import Path

import numpy as np
import pytest
from support import PRINTED, TWO_PEAKS, system

import dwpt
from dwpt.model.factored import Factored, span
from dwpt.model.given_design import as_factored
from dwpt.proofs import checker
from dwpt.proofs.guarantee import is_accepted
from dwpt.proofs.upper_bound import staircase
from dwpt.proofs.upper_bound.robust_staircase import robust_staircase
from dwpt.schemes.worst_case.finder import prove


def linear(s):
    return checker.linear(vars(s))


def links_of(channels):
    return np.array(list(vars(channels).values()))


def test_it_imports_numpy_alone():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_bytes())))
    names = {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    names |= {alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names}
    assert names == {"types", "typing", "numpy", "numpy.linalg"}


@pytest.mark.parametrize("harvester", ["linear", "logistic"])
@pytest.mark.parametrize("seed", range(4))
def test_a_worst_case_and_its_sabotage(seed, harvester):
    s = system(eps=0.02, harvester=harvester, min_pu_rate=1)
    channels = dwpt.draw_channels(1, seed, antennas=3)[0]
    r, links = dwpt.solve(channels, s, "robust"), links_of(channels)
    design = F, w, rho = r.F, r.w, r.rho
    proof = prove(channels[:], s, as_factored(channels, *design))
    assert is_accepted(links, s, design, proof)

    (pu, su, margin), (of_pu, of_su, chunks) = proof.bounds[:, 0], proof.certificates
    wider = dataclasses.replace(s, eps_p=0.0202, eps_s=0.0202)
    assert not any(
        [
            checker.sinr_at_least(links, linear(s), (0.999 * F, w, rho), True, pu, of_pu),
            checker.sinr_at_least(links, linear(s), (F, 1.001 * w, rho), True, pu, of_pu),
            checker.sinr_at_least(links, linear(s), (F, 0.999 * w, rho), False, su, of_su),
            checker.margin_at_least(links, linear(s), (1.001 * F, w, rho), margin, chunks),
            checker.margin_at_least(links, linear(s), (F, 1.001 * w, rho), margin, chunks),
            checker.sinr_at_least(links, linear(wider), design, True, pu, of_pu),
            checker.sinr_at_least(links, linear(wider), design, False, su, of_su),
            checker.margin_at_least(links, linear(wider), design, margin, chunks),
            checker.sinr_at_least(links, linear(s), design, True, pu * (1 + 2e-6), of_pu),
            checker.sinr_at_least(links, linear(s), design, False, su * (1 + 2e-4), of_su),
            checker.margin_at_least(links, linear(s), design, margin + 1e-4, chunks),
            checker.sinr_at_least(links, linear(s), design, True, np.nan, of_pu),
        ]
    )
    for row in {0, len(of_pu) // 2, len(of_pu) - 1}:
        assert not checker.sinr_at_least(
            links, linear(s), design, True, pu, np.delete(of_pu, row, 0)
        )
    for row in range(len(chunks)):
        assert not checker.margin_at_least(
            links, linear(s), design, margin, np.delete(chunks, row, 0)
        )


def assert_only_the_true_claim_passes(channels, s, rate, certificate):
    links, (errors, rho, weights) = links_of(channels), certificate

    def accepted(rate, *changed, s=s):
        return checker.no_design_reaches(links, linear(s), 2**rate - 1, *(changed or certificate))

    assert accepted(rate + 1e-3)
    assert not accepted(rate - 1e-3)
    assert not accepted(0)  # a false outage
    assert not accepted(rate + 1e-3, s=dataclasses.replace(s, efficiency=0.51))
    assert not accepted(rate + 1e-3, s=dataclasses.replace(s, protocol="time_switching"))
    assert not accepted(rate + 1e-3, errors, rho, 0 * weights)
    assert not accepted(rate + 1e-3, errors, rho[1:], weights[1:])
    assert not accepted(rate + 1e-3, errors, rho[:-1], weights[:-1])
    for row in range(1, len(weights), 7):
        assert not accepted(rate + 1e-3, errors, np.delete(rho, row), np.delete(weights, row, 0))


@pytest.mark.parametrize(("channels", "s"), [(PRINTED, system()), TWO_PEAKS])
def test_a_bound_and_its_sabotage(channels, s):
    rate = dwpt.solve(channels, s).su_rate
    targets = 2 ** (rate + np.array([1e-3, -1e-3])) - 1
    found, false = staircase.staircases(channels[[0, 0]], s, targets)
    assert false is None
    assert_only_the_true_claim_passes(channels, s, rate, found)


def test_a_robust_bound_and_its_sabotage():
    channels, s = dwpt.Channels(*span(PRINTED)[1][0, ::-1]), system(eps=0.01)
    r = dwpt.solve(channels[:], s, "robust")
    rate, start = r.su_rate[0], Factored(None, r.F, r.w, r.rho)
    found = robust_staircase(channels, s, 2 ** (rate + 1e-3) - 1, start)
    assert_only_the_true_claim_passes(channels, s, rate, found)
    smaller = system(eps=0.0099)  # its errors then lie outside the balls
    assert not checker.no_design_reaches(
        links_of(channels), linear(smaller), 2 ** (rate + 1e-3) - 1, *found
    )


def test_a_tiny_channel_is_not_taken_for_none():
    links, s = np.diag([1e-16 + 0j, 1, 1]), system(noise_dbm=-60, p_pt_dbm=300, noise_pr_dbm=0)
    assert dwpt.solve(dwpt.Channels(*links), s).status == "ok"
    certificate = np.zeros((1, 2, 3)), np.array([1.0, 0]), np.array([[[1e6], [0], [1]]])
    assert not checker.no_design_reaches(links, linear(s), 0, *certificate)
