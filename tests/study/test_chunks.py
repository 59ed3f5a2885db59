"""How a sweep cuts its draws into chunks."""

import pytest
from sweeps import AREA, assert_same

import dwpt
from dwpt.simulation import costs
from dwpt.study import in_memory

pytestmark = pytest.mark.filterwarnings("ignore:.*rough estimate")


@pytest.mark.parametrize(
    "keys",
    [
        {"relays": 5, "relay_area": AREA, "csi_error": 0.01, "rician_k": 1},
        {"relays": 5, "relay_area": AREA, "selection": "max_min", "harvester": "logistic"},
        {
            "relays": 2,
            "relay_area": AREA,
            "csi_error": 1e-3,
            "eps_coverage": 0.9,
            "scheme": "robust",
        },
        {"sampling": "deep", "assume": {"efficiency": 0.6}},
    ],
    ids=str,
)
def test_numbers_depend_on_neither_the_chunks_nor_the_threads(keys, monkeypatch):
    draws = 12 if "scheme" in keys else 1500
    (whole,) = dwpt.sweep("antennas", [3, 5], keys, draws=draws, threads=1).values()
    monkeypatch.setattr(costs, "CHUNK_SOLVES", draws // 2 + 1)
    (cut,) = dwpt.sweep("antennas", [3, 5], keys, draws=draws, threads=2).values()
    assert_same(whole, cut, whole.columns)
    assert "failed" not in whole.status


def test_many_relays_and_points_do_not_cut_a_sweep_into_tiny_calls(monkeypatch):
    """A call has a fixed cost, which must not be paid for every few draws."""
    sizes, design_point = [], in_memory.design_point

    def counted(point, chunk):
        sizes.append(chunk.count)
        return design_point(point, chunk)

    monkeypatch.setattr(in_memory, "design_point", counted)
    keys = {"scheme": "zf", "relays": 64, "relay_area": AREA}
    dwpt.sweep("p_dest_dbm", [20, 30, 40], keys, draws=1000, threads=1)
    assert [size for size in sizes if size > 1] == [1000] * 3
