"""Time switching's rates and energy budget are those of its definition."""

import numpy as np
import pytest
from support import PRINTED, system

import dwpt

SWITCHING = {"protocol": "time_switching"}


def test_time_switching_by_its_definition():
    s = system(**SWITCHING)
    r, (g, h_p, h_s) = dwpt.solve(PRINTED, s), vars(PRINTED).values()

    def heard(h):  # PT's signal, the relay's noise, and w
        return (
            1000 * abs(h.conj() @ r.F @ g) ** 2,
            2 * norm(h.conj() @ r.F) ** 2,
            abs(h.conj() @ r.w) ** 2,
        )

    norm = np.linalg.norm
    (pt, noise, beam), at_sr = heard(h_p), heard(h_s)
    assert r.rho * np.log2(1 + pt / (noise + beam + 1)) == pytest.approx(2.5)
    assert r.rho * np.log2(1 + at_sr[2] / (at_sr[0] + at_sr[1] + 1)) == pytest.approx(r.su_rate)
    spent = 1000 * norm(r.F @ g) ** 2 + 2 * norm(r.F) ** 2 + norm(r.w) ** 2
    assert spent * r.rho / 2 == pytest.approx(
        (1 - r.rho) * 0.5 * (1000 * norm([g, h_p, h_s]) ** 2 + 1)
    )
    assert dwpt.score(PRINTED, s, r.F, 1.001 * r.w, r.rho).status == "violated"
