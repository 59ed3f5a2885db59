"""Nodes with several antennas, and the links between them."""

import hashlib
import tracemalloc

import numpy as np
import pytest
from own_code import needs_octave
from scipy import stats
from support import planner, snakemake, table, write
from sweeps import AREA, matched, seen

import dwpt
from dwpt.model.fading import matrix_scattering
from dwpt.simulation import costs

pytestmark = pytest.mark.usefixtures("here")

NODES = {"ris": {"position": [-3, 4], "antennas": 10}, "eve": {"position": [2, 3]}}
LINKS = {"H": ["st", "ris"], "t": ["pt", "ris"]}
SURFACE = {"nodes": NODES, "links": LINKS}


def test_a_link_has_an_axis_for_each_end_with_antennas_in_the_written_order():
    nodes = NODES | {"one": {"position": [1, 1], "antennas": 1}}
    shapes = {
        ("st", "ris"): (4, 10),
        ("ris", "st"): (10, 4),
        ("pt", "ris"): (10,),
        ("ris", "eve"): (10,),
        ("one", "ris"): (1, 10),
        ("st", "st"): (4, 4),
        ("ris", "ris"): (10, 10),
        ("pr", "pr"): (),
    }
    links = {"_".join(ends): ends for ends in shapes}
    by_hand = dwpt.draw_channels(6, nodes=nodes, links=links)
    in_sweep, _ = seen(6, nodes=nodes, links=links)
    for name, ends in links.items():
        link = getattr(in_sweep, name)
        assert link.shape == (6, *shapes[ends])
        np.testing.assert_array_equal(getattr(by_hand, name), link)
        for draws in (2, slice(1, 4), [5, 0]):
            np.testing.assert_array_equal(getattr(by_hand[draws], name), link[draws], strict=True)


def test_a_matrix_has_the_documented_streams():
    H = dwpt.draw_channels(5000, **SURFACE).H
    number = int.from_bytes(hashlib.sha256(b"H").digest()[:8], "big")
    draw, m, n = 4500, 2, 9
    stream = np.random.PCG64(np.random.SeedSequence(1, spawn_key=(number, m // 8, n // 8)))
    words = stream.advance(2 * (64 * draw + 8 * (m % 8) + n % 8)).random_raw(2)
    u, v = (words >> np.uint64(11)) * 2.0**-53
    assert H[draw, m, n] == pytest.approx(np.sqrt(-np.log(1 - u) / 25) * np.exp(2j * np.pi * v))


@pytest.mark.parametrize("keys", [{}, {"rician_k": 2, "antenna_correlation": 0.5}], ids=str)
def test_fewer_antennas_at_either_end_are_the_first_of_more(keys):
    large = dwpt.draw_channels(9, antennas=11, ris_antennas=20, **SURFACE, **keys)
    small = dwpt.draw_channels(5, antennas=3, **SURFACE, **keys)
    np.testing.assert_allclose(small.H, large.H[:5, :3, :10], rtol=1e-14)
    np.testing.assert_allclose(small.t, large.t[:5, :10], rtol=1e-14)


def test_entries_are_independent_with_the_path_gain_which_a_link_to_itself_lacks():
    links = LINKS | {"loop": ["st", "st"]}
    c = dwpt.draw_channels(20_000, antennas=2, nodes=NODES, links=links, reference_loss_db=20)
    unit = [c.H * 50, c.t * 2000**0.5, c.loop, c.g * 50]
    x = np.hstack([each.reshape(20_000, -1) for each in unit])
    np.testing.assert_allclose(x.T @ x.conj() / 20_000, np.eye(36), atol=0.03)
    np.testing.assert_allclose(x.T @ x / 20_000, 0, atol=0.04)
    assert stats.kstest(c.H.real.ravel() * 50 * 2**0.5, "norm").pvalue > 0.001


def test_a_line_of_sight_has_the_phases_of_the_distances_between_the_antennas():
    links = LINKS | {"back": ["ris", "st"], "loop": ["ris", "ris"]}
    c = dwpt.draw_channels(2, nodes=NODES, links=links, rician_k=1e12)
    wavelength = 1e-6

    def line_of_sight(start, rows, end, columns):
        """Each array lies along y, with its antennas half a wavelength apart."""
        across = np.subtract.outer(range(rows), range(columns)) * wavelength / 2 + start[1] - end[1]
        distance = np.hypot(start[0] - end[0], across)
        return np.exp(-2j * np.pi * (distance - distance[0, 0]) / wavelength) / distance

    np.testing.assert_allclose(c.H[0], line_of_sight((0, 0), 4, (-3, 4), 10), atol=1e-4)
    np.testing.assert_allclose(c.back[0], line_of_sight((-3, 4), 10, (0, 0), 4), atol=1e-4)
    np.testing.assert_allclose(c.t[0], line_of_sight((-5, 0), 1, (-3, 4), 10)[0], atol=1e-4)
    np.testing.assert_allclose(c.loop, 1, atol=1e-4)


def test_the_correlation_of_a_matrix_is_the_kronecker_product_of_its_ends():
    c = dwpt.draw_channels(20_000, antennas=2, ris_antennas=3, antenna_correlation=0.6, **SURFACE)
    x = c.H.reshape(20_000, 6) * 5
    at_st, at_ris = (0.6 ** abs(np.subtract.outer(range(n), range(n))) for n in (2, 3))
    np.testing.assert_allclose(x.T @ x.conj() / 20_000, np.kron(at_st, at_ris), atol=0.03)


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({"nakagami_m": 3}, stats.nakagami(3)),
        ({"fading": lambda x, link, p: x * abs(x) ** (2 / 3 - 1)}, stats.weibull_min(3)),
        ({"shadowing_db": 6, "fading": lambda x, *_: x / abs(x)}, stats.lognorm(0.3 * np.log(10))),
    ],
)
def test_each_entry_has_the_fading_law(keys, law):
    channels, _ = seen(**SURFACE, **keys)
    for entry in (channels.H[:, 3, 9] * 5, channels.t[:, 7] * 20**0.5):
        assert stats.kstest(abs(entry), law.cdf).pvalue > 0.001


def test_a_matrix_at_st_is_the_chosen_candidates_with_its_own_place():
    keys = {"relays": 3, "relay_area": AREA, **SURFACE}
    alone, _ = seen(300, **SURFACE)
    channels, series = seen(300, **keys)
    along, across = (np.array([-3, 4]) - channels.positions["st"]).T[:, :, None, None]
    distance = np.hypot(along, across)
    is_as_alone = np.isclose(channels.H * distance, alone.H * 5).all(axis=(1, 2))
    np.testing.assert_array_equal(is_as_alone, series.relay[0] == 0)
    np.testing.assert_array_equal(channels.t, alone.t)

    channels, _ = seen(300, rician_k=1e12, **keys)
    along, across = (np.array([-3, 4]) - channels.positions["st"]).T
    turn = np.exp(1j * np.pi * across / np.hypot(along, across))
    np.testing.assert_allclose(channels.H[:, 3, 1] / channels.H[:, 0, 0], turn**2, atol=1e-4)


def test_a_matrix_under_a_random_law_does_not_depend_on_the_chunks(monkeypatch):
    def law(x, link, parameters):
        return x * np.random.rayleigh(0.5**0.5, x.shape)  # noqa: NPY002

    keys = {"fading": law, "measures": {"m": lambda c, s, r: c.H[:, 1, -1].real}, "y": "m"}
    (whole,) = dwpt.sweep("ris_antennas", [3, 64], draws=200, **keys, **SURFACE).values()
    monkeypatch.setattr(costs, "CHUNK_SOLVES", 74)
    (cut,) = dwpt.sweep("ris_antennas", [3, 64], draws=200, **keys, **SURFACE).values()
    np.testing.assert_array_equal(whole.m, cut.m)


def test_a_scheme_that_uses_a_link_sees_its_antennas_and_is_solved_for_each_number():
    def design(channels, system):
        assert channels.H.shape == (4, system.ris_antennas)
        return *matched(channels, system), {"n": channels.H.shape[1]}

    keys = {"measures": {"n": {}}, "draws": 2, **SURFACE}
    (series,) = dwpt.sweep("ris_antennas", [1, 8], {"scheme": design, "uses": "H"}, **keys).values()
    assert series.n.tolist() == [[1, 1], [8, 8]]


def test_a_design_key_follows_the_antennas_of_used_links_only():
    write("s.py", "def design(channels, system): pass")
    series = [{"label": each, "scheme": "s.py:design", "uses": each} for each in ("t", "f")]
    figure = {"x": {"parameter": "ris_antennas", "values": [4, 8]}, "series": series}
    study = {"nodes": NODES, "links": LINKS | {"f": ["pt", "eve"]}, "figures": {"a": figure}}
    tasks = planner(study).plan("a").tasks
    assert [len({point.design_key for point in task.points}) for task in tasks] == [2, 1]
    assert [point.own.entries(4) for point in tasks[0].points] == [16 + 4 + 1, 32 + 8 + 1]


STUDY = """\
paper_figures: false
nodes: {ris: {position: [-3, 4], antennas: 10}}
links: {H: [st, ris], t: [pt, ris]}
measures: {last: "m.py:last"}
draws: 5
figures:
  a:
    x: {parameter: ris_antennas, values: [3, 10]}
    y: last
    series: [{label: Drawn, scheme: zf}, {label: Given, scheme: zf, channels: c.npz}]
"""


def test_a_study_takes_the_first_antennas_of_drawn_and_of_given_channels(here):
    c = dwpt.draw_channels(5, **SURFACE)
    np.savez("c.npz", **vars(c), **c.own_links)
    write("m.py", "def last(c, s, r): return abs(c.H[:, 1, -1] * c.t[:, -1])")
    write("a.yaml", STUDY)
    snakemake(here, "figures/a.csv", "--configfile", "a.yaml", cores=1)
    expected = [abs(c.H[:, 1, n] * c.t[:, n]).mean() for n in (2, 9)]
    assert [float(row["y"]) for row in table("figures/a.csv")] == pytest.approx(expected * 2, 1e-5)

    with pytest.raises(dwpt.InputError, match=r"H would have the shape \(4, 11\), but the channel"):
        dwpt.sweep("ris_antennas", [11], channels="c.npz", measures={"m": "m.py:last"}, **SURFACE)


@pytest.mark.parametrize("is_batch", [False, True])
def test_memory_is_flat_in_the_draws_with_a_surface_of_256_elements(is_batch):
    def design(c, system):
        return c.h_p[:, :, None] * c.g.conj()[:, None], c.h_s, np.full(len(c), 0.5)

    series = {"scheme": design, "batch": True, "fit_powers": True, "uses": "H"} if is_batch else {}
    measures = {"m": lambda c, s, r: abs(c.H[:, 0] * c.t).sum(axis=1)}

    def peak(draws):
        tracemalloc.start()
        dwpt.sweep("ris_antennas", [256], series, y="m", draws=draws, measures=measures, **SURFACE)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)  # it loads the compiled code
    few, many = peak(2000), peak(8000)
    assert many < 1.1 * few and many < 150e6


@needs_octave
def test_a_matlab_scheme_gets_each_link_in_its_shape():
    write(
        "s.m",
        "function [F, w, rho, report] = s(g, h_p, h_s, system)\n"
        "F = h_p * g'; w = h_s; rho = 0.5; cascade = system.H * system.t;\n"
        "report.m = real(cascade(2) * system.f);\nend\n",
    )
    keys = {"nodes": NODES, "links": LINKS | {"f": ["pt", "pr"]}, "draws": 3}
    series = {"scheme": "s.m", "uses": ["H", "t", "f"], "fit_powers": True}
    (found,) = dwpt.sweep("ris_antennas", [1, 10], series, measures={"m": {}}, **keys).values()
    c = dwpt.draw_channels(**keys)
    expected = [(np.sum(c.H[:, 1, :n] * c.t[:, :n], axis=1) * c.f).real for n in (1, 10)]
    np.testing.assert_allclose(found.m, expected)


def test_a_small_matrix_takes_little_more_memory_than_its_entries():
    tracemalloc.start()
    x = matrix_scattering(1, (2, 2), slice(0, 100_000), 0, 5)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8 * x.nbytes


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"nodes": {"ris": {"antennas": 2}}}, "nodes.ris: needs a `position`"),
        ({"nodes": {"ris": {"position": 3}}}, "nodes.ris: position: must be a pair"),
        ({"nodes": {"ris": {"position": [1, 1], "antenna": 2}}}, "did you mean 'antennas'"),
        *(
            ({"nodes": {"ris": {"position": [1, 1], "antennas": n}}}, "antennas: .* 1 to 4,096")
            for n in (0, 2.5, 4097, True)
        ),
        ({**SURFACE, "ris_antennas": 0}, "ris_antennas: must be a whole number from 1 to 4,096"),
        ({**SURFACE, "eve_antennas": 2}, "unknown .* 'eve_antennas'"),
        ({**SURFACE, "antennas": 256, "ris_antennas": 4096}, "1,052,672 entries in one draw"),
    ],
)
def test_a_bad_node_gets_one_line_that_names_the_cause(keys, message):
    for run in (dwpt.draw_channels, lambda **keys: dwpt.sweep("seed", [1], **keys)):
        with pytest.raises(dwpt.InputError, match=message) as caught:
            run(draws=2, **keys)
        assert "\n" not in str(caught.value)


def test_draw_channels_refuses_links_that_would_not_fit_in_memory():
    with pytest.raises(dwpt.InputError, match="the entries of `links` is 128,000,000"):
        dwpt.draw_channels(100_000, ris_antennas=256, **SURFACE)
