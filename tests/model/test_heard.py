"""`heard` and `harvest`, the parts from which users build their models."""

import numpy as np
import pytest
from support import gaussian

import dwpt

CHANNELS = dwpt.draw_channels(3, antennas=5, nodes={"eve": [2, 3]}, links={"h_e": ["st", "eve"]})


@pytest.mark.parametrize("protocol", ["power_splitting", "time_switching"])
def test_each_part_is_the_power_of_simulated_symbols(protocol):
    system = dwpt.System(protocol=protocol, min_pu_rate=1, p_sr_dbm=35, noise_circuit_dbm=3)
    rng, n = np.random.default_rng(1), 200_000
    result = dwpt.score(CHANNELS[1], system, gaussian(rng, 5, 5), gaussian(rng, 5), 0.3)
    one, is_splitting = CHANNELS[1], protocol == "power_splitting"
    root = np.sqrt(result.rho) if is_splitting else 1

    def at_node(received):
        return np.mean(abs(one.h_e.conj() @ result.F @ received) ** 2)

    def from_node(power, link):
        return at_node(root * np.sqrt(power) * np.outer(link, gaussian(rng, n)))

    noise = root * np.sqrt(system.noise_antenna_mw) * gaussian(rng, 5, n)
    expected = {
        "pu_signal": from_node(system.p_pt_mw, one.g),
        "su_signal": abs(np.vdot(one.h_e, result.w)) ** 2,
        "pr_energy": from_node(system.p_pr_mw * is_splitting, one.h_p),
        "sr_energy": from_node(system.p_sr_mw * is_splitting, one.h_s),
        "relay_noise": at_node(noise + np.sqrt(system.noise_circuit_mw) * gaussian(rng, 5, n)),
        "time": 1 if is_splitting else result.rho,
    }
    triple = result.F, result.w, result.rho
    for design in (result.design, triple, dict(zip(("F", "w", "rho"), triple, strict=True))):
        assert vars(dwpt.heard(one, system, design, one.h_e)) == pytest.approx(expected, rel=0.01)


def test_the_parts_at_pr_make_up_its_sinr():
    system = dwpt.System(min_pu_rate=1)
    result = dwpt.solve(CHANNELS, system)
    pr = dwpt.heard(CHANNELS, system, result.design, CHANNELS.h_p)
    sinr = pr.pu_signal / (pr.su_signal + pr.sr_energy + pr.relay_noise + system.noise_pr_mw)
    assert sinr == pytest.approx([1, 1, 1])


def test_a_link_of_another_shape_is_refused():
    design = dwpt.solve(CHANNELS).design
    with pytest.raises(dwpt.InputError, match=r"h must have shape \(5,\) or \(3, 5\), not \(3,\)"):
        dwpt.heard(CHANNELS, dwpt.System(), design, np.ones(3))


def test_harvest_is_the_output_of_each_harvester():
    assert dwpt.System(efficiency=0.4).harvest([10, 20]) == pytest.approx([4, 8])
    logistic = 250 * (1 - np.exp(-3)) / (1 + np.exp(-1))
    assert dwpt.System(harvester="logistic").harvest(300) == pytest.approx(logistic)
    table = dwpt.System(harvester="table", harvester_table=[[1, 0], [3, 1]])
    assert table.harvest([0, 2, 9]) == pytest.approx([0, 0.5, 1])


def test_changed_links_keep_the_error_of_the_estimate():
    def measure(channels, system, result):
        moved = channels.with_links(g=2 * channels.g, h_p=channels.h_p + 1, f=channels.g[:, 0])
        np.testing.assert_allclose(moved.estimate.g, moved.g)
        np.testing.assert_allclose(
            moved.h_p - moved.estimate.h_p, channels.h_p - channels.estimate.h_p
        )
        return abs(moved.f)

    (series,) = dwpt.sweep("csi_error", [0.1], draws=4, measures={"f": measure}).values()
    np.testing.assert_array_equal(series.f[0], abs(dwpt.draw_channels(4).g[:, 0]))
