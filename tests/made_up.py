"""Results with chosen per-draw rates, for the code that reads results."""

import numpy as np
from scipy import stats

from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES
from dwpt.study.results.files import Results, SeriesResults


def series(label, rates, scheme="optimal", x=None, columns=None, **parameters):
    """A series whose `rates` are (points, draws): 0 is an outage, and NaN a failure.

    `columns` are further arrays of that shape, such as `weight` or a user's measure.
    """
    rates = np.array(rates, float)
    status = np.select([np.isnan(rates), rates == 0], [FAILED, OUTAGE], OK)
    of_design = np.where(status == OK, 0.5, np.nan)
    settings = {
        "min_pu_rate": 2.5,
        "destination_aided": True,
        "seed": 1,
        "channels": None,
        **parameters,
    }
    x = np.arange(len(rates)) if x is None else np.array(x)
    stored = dict.fromkeys(QUANTITIES, of_design) | {"status": status, "su_rate": rates}
    stored |= {name: np.asarray(column) for name, column in (columns or {}).items()}
    return SeriesResults(label, scheme, {}, x, [settings] * len(x), stored)


def results(*curves, figure="fig4", x_parameter="p_dest_dbm"):
    """The results of a sweep with these series."""
    return Results(figure, "sweep", x_parameter, {}, curves)


def jackknife(statistic, draws):
    """The 95% interval of `statistic(indices)`, by really leaving out one draw after another."""
    everything = np.arange(draws)
    value = statistic(everything)
    a = np.array([value - statistic(np.delete(everything, i)) for i in everything])
    freedom = np.sum(a**2) ** 2 / np.sum(a**4)
    return [value, *stats.t.interval(0.95, freedom, value, np.linalg.norm(a))]
