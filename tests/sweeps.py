"""Small sweeps, and the functions of a user's, that several tests share."""

import numpy as np

import dwpt

EVE = {"nodes": {"eve": [2, 3]}, "links": {"h_e": ["st", "eve"], "f_e": ["pt", "eve"]}}
AREA = [[-4, -2], [4, 2]]


def secrecy(channels, system, result):
    eve = dwpt.heard(channels, system, result.design, channels.h_e)
    noise = eve.pu_signal + eve.pr_energy + eve.sr_energy + eve.relay_noise + system.noise_sr_mw
    rate = result.su_rate - eve.time * np.log2(1 + eve.su_signal / noise)
    return np.where(result.status == "ok", rate.clip(0), 0)


def matched(channels, system):
    return np.outer(channels.h_p, channels.g.conj()), channels.h_s, 0.5


def seen(draws=2000, **keys):
    """The channels that a measure gets at one point, and that point's series."""
    found = []

    def look(channels, system, result):
        found.append(channels)
        return result.su_rate

    (series,) = dwpt.sweep("seed", [1], draws=draws, measures={"m": look}, **keys).values()
    # Later calls test that the measure treats each draw alone.
    return found[0], series


def one_point(draws, measures=None, **keys):
    """The results of one series with these keys."""
    return dwpt.sweep("seed", [1], {"label": "A", **keys}, draws=draws, measures=measures or {})


def assert_same(ours, theirs, names):
    for name in set(names) - {"wall_seconds"}:
        np.testing.assert_array_equal(ours.columns[name], theirs.columns[name], name)


def assert_is_the_sweep(study):
    """results/a.h5 holds what `dwpt.sweep` gives for the figure `a` of this study."""
    keys = dict(study)
    figure = keys.pop("figures")["a"]
    swept = dwpt.sweep(*figure["x"].values(), figure["series"], **keys)
    for label, stored in dwpt.load_results("results/a.h5").items():
        assert stored.columns.keys() == swept[label].columns.keys()
        assert_same(stored, swept[label], stored.columns)
