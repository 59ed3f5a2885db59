"""Every function that gets many draws at once is refused if it mixes them, and passes if not."""

import numpy as np
import pytest
from numpy.linalg import norm
from sweeps import EVE

import dwpt

MIXES = "must treat each draw alone"


def run(draws=200, measures=None, **keys):
    series = {"label": "A", "min_pu_rate": 1} | keys
    links = EVE if measures else {}
    return dwpt.sweep("seed", [1], series, draws=draws, measures=measures or {}, **links)["A"]


def run_batch(scheme, **keys):
    return run(scheme=scheme, batch=True, fit_powers=True, **keys)


def outer(channels):
    return np.einsum("dm,dn->dmn", channels.h_p, channels.g.conj())


def vdot_over_all_draws(channels, system):
    h_p, h_s = channels.h_p, channels.h_s
    return outer(channels), h_s - h_p * np.vdot(h_p, h_s) / np.vdot(h_p, h_p), 0.3


def network(normalises=False, drops_out=False):
    """A small network that gives the split. In training mode it normalises over the batch."""

    def design(channels, system):
        hidden = abs(channels.g).astype(np.float32) @ np.float32([[9, -4, 2, 5], [1, 7, -3, 2]]).T
        if normalises:
            hidden = (hidden - hidden.mean(axis=0)) / (hidden.std(axis=0) + 1e-5)
        if drops_out:
            hidden = hidden * (np.random.default_rng().random(hidden.shape) > 0.2)
        return outer(channels), channels.h_s, 0.1 + 0.8 / (1 + np.exp(hidden.mean(axis=1)))

    return design


def power_iteration(channels, system):
    """The strongest direction of h_s h_sᴴ + h_p h_pᴴ / 4. It stops when all have converged."""
    A = np.einsum("dm,dn->dmn", channels.h_s, channels.h_s.conj())
    A = A + np.einsum("dm,dn->dmn", channels.h_p, channels.h_p.conj()) / 4
    w, change = channels.h_s, 1
    while change > 1e-5:
        new = np.einsum("dmn,dn->dm", A, w)
        new /= norm(new, axis=1, keepdims=True)
        w, change = new, abs(new - w).max()
    return outer(channels), w, 0.3, {"change": change}


def random_start(generator):
    """A few steps toward h_s from a random start, which has not converged."""

    def design(channels, system):
        w = generator().normal(size=channels.h_s.shape) + 0j
        for _ in range(2):
            w += 0.5 * (channels.h_s / norm(channels.h_s, axis=1, keepdims=True) - w)
        return outer(channels), w, 0.3

    return design


def by_batch_size(channels, system):
    return outer(channels), channels.h_s, 0.2 + 0.5 / np.sqrt(channels.draws)


def running_total(channels, system):
    level = np.cumsum(norm(channels.g, axis=1) ** 2)
    return outer(channels), channels.h_s, 0.9 - 0.8 * np.exp(-level / 5)


def outdated_csi(channels, system):
    return outer(channels), np.roll(channels.h_s, 1, axis=0), 0.3


def by_the_maximum(channels, system):
    gain = norm(channels.g, axis=1)
    return outer(channels), channels.h_s, 0.6 * gain / gain.max()


def random_where_strong(channels, system):
    is_strong, w = norm(channels.g, axis=1) > 0.4, channels.h_s.copy()
    real, imaginary = np.random.default_rng().normal(size=(2, is_strong.sum(), 4))
    w[is_strong] += 0.1 * (real + 1j * imaginary)
    return outer(channels), w, 0.3


def best_of_random_splits(channels, system):
    splits = np.random.default_rng(0).choice([0.1, 0.3, 0.5, 0.7], (channels.draws, 6))
    return outer(channels), channels.h_s, splits.max(axis=1)


MIXING = {
    "vdot": vdot_over_all_draws,
    "batch normalisation": network(True),
    "with dropout too": network(True, drops_out=True),
    "batch size": by_batch_size,
    "running total": running_total,
    "outdated CSI": outdated_csi,
    "maximum": by_the_maximum,
}


@pytest.mark.parametrize("scheme", MIXING.values(), ids=MIXING)
def test_a_batch_scheme_that_mixes_draws_is_refused(scheme):
    with pytest.raises(dwpt.InputError, match=f"{MIXES}.*drop `batch: true`"):
        run_batch(scheme)


@pytest.mark.parametrize(
    "scheme",
    [
        network(),
        network(drops_out=True),
        power_iteration,
        random_start(lambda: np.random.default_rng()),
        random_start(lambda: np.random.default_rng(0)),
        random_start(lambda: np.random),
        random_start(lambda: np.random.RandomState(0)),
        random_where_strong,
        best_of_random_splits,
    ],
)
def test_an_honest_batch_scheme_passes_without_a_note(scheme, recwarn):
    assert "ok" in run_batch(scheme).status
    assert not recwarn


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
@pytest.mark.parametrize("is_random", [False, True])
def test_an_iteration_on_a_flat_objective_that_stops_for_all_draws_passes(tolerance, is_random):
    def alternating(c, system):
        A, gain = c.H * c.t[:, None, :], 0
        theta = np.exp(6j * np.random.default_rng().random(c.t.shape)) if is_random else c.t * 0 + 1
        while True:
            g = c.g + np.einsum("dmn,dn->dm", A, theta)
            theta = np.exp(-1j * np.angle(np.einsum("dm,dmn->dn", g.conj(), A)))
            gain, earlier = norm(g, axis=1) ** 2, gain
            if np.all(abs(gain - earlier) < tolerance * gain):
                return dwpt.solve(c.with_links(g=g), system).with_variables(theta=theta)

    def model(c, system, design):
        g = c.g + np.einsum("dmn,dn->dm", c.H, design.theta * c.t)
        return dwpt.evaluate(c.with_links(g=g), system, design)

    series = {"scheme": alternating, "batch": True, "uses": ["t", "H"], "signal_model": model}
    keys = {"nodes": {"ris": {"position": [-3, 3], "antennas": 8}}, "draws": 200}
    keys["links"] = {"t": ["pt", "ris"], "H": ["st", "ris"]}
    assert (dwpt.sweep("ris_antennas", [8, 32, 64], series, **keys).table()["y"] > 2).all()


def test_a_random_batch_scheme_stays_batched():
    sizes = []

    def counted(channels, system):
        sizes.append(channels.draws)
        return random_start(lambda: np.random.default_rng())(channels, system)

    run_batch(counted)
    assert sizes == [200, 10, 10]


def test_a_batch_scheme_with_a_generator_that_cannot_be_seeded_gets_a_note():
    with pytest.warns(UserWarning, match="draws random numbers that dwpt cannot seed"):
        run_batch(random_start(np.random.RandomState))


def test_a_selection_rule_that_compares_with_the_median_is_refused():
    def above_median(channels, system, position):
        gain = norm(channels.g, axis=1)
        return gain > np.median(gain)

    with pytest.raises(dwpt.InputError, match=f"selection: above_median {MIXES}"):
        run(relays=3, selection=above_median)


def test_a_measure_of_tiny_values_that_omits_its_axis_is_refused():
    def gain(channels, system, result):
        return np.ones(len(result)) * norm(channels.h_e) ** 2 * 1e-4

    with pytest.raises(dwpt.InputError, match=f"measures.m: gain {MIXES}"):
        run(measures={"m": gain}, reference_loss_db=70, noise_dbm=-70)


def test_a_measure_that_is_only_rounding_error_passes():
    def leak_into_a_null(channels, system, result):
        h, g = channels.h_e, channels.g
        w = g - h * (np.sum(h.conj() * g, axis=1) / norm(h, axis=1) ** 2)[:, None]
        terms = h.conj() * w  # a library may add these in another order for a small batch
        return abs(np.sum(terms if len(terms) > 10 else terms[:, ::-1], axis=1)) ** 2

    assert 0 < run(measures={"m": leak_into_a_null}).m.max() < 1e-30


def test_a_generator_from_earlier_in_a_notebook_gets_advice_that_works():
    earlier = np.random.default_rng()
    with pytest.raises(dwpt.InputError, match="create the generator inside the function"):
        run(measures={"m": lambda c, s, result: earlier.random(len(result))})
    inside = run(measures={"m": lambda c, s, result: np.random.default_rng().random(len(result))})
    assert len(np.unique(inside.m)) == 200
