"""With `fixed_rho`, every design has that split."""

import dataclasses

import pytest
from support import PRINTED, system

import dwpt
from dwpt.schemes.registry import SCHEMES


@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_keeps_a_fixed_split(scheme):
    s = system(eps=0.01 * SCHEMES[scheme].robust, min_pu_rate=1)
    free = dwpt.solve(PRINTED, s, scheme)
    same, other, *ends = (
        dwpt.solve(PRINTED, dataclasses.replace(s, fixed_rho=rho), scheme)
        for rho in (free.rho, 0.7, 0, 1)
    )
    assert same.su_rate == pytest.approx(free.su_rate, abs=3e-3)
    assert (other.status, other.rho) == ("ok", pytest.approx(0.7))
    assert other.su_rate < free.su_rate - 0.1
    assert [end.status for end in ends] == ["outage"] * 2


def test_a_users_design_with_another_split_is_violated():
    best = dwpt.solve(PRINTED, system(fixed_rho=0.5))
    for rho, status in ((0.5, "ok"), (0.51, "violated")):
        assert dwpt.score(PRINTED, system(fixed_rho=rho), best.F, best.w, 0.5).status == status
