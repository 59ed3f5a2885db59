"""Results with chosen per-draw rates, for the code that reads results."""

import numpy as np

from dwpt.model.columns import FAILED, OK, OUTAGE, QUANTITIES
from dwpt.study.results.files import Results, SeriesResults


def series(label, rates, scheme="optimal", x=None, **parameters):
    """`rates` is (points, draws): 0 is an outage, and NaN a failure."""
    rates = np.array(rates, float)
    status = np.select([np.isnan(rates), rates == 0], [FAILED, OUTAGE], OK)
    of_design = np.where(status == OK, 0.5, np.nan)
    settings = {"destination_aided": True, "seed": 1, "channels": None, **parameters}
    x = np.arange(len(rates)) if x is None else np.array(x)
    columns = dict.fromkeys(QUANTITIES, of_design) | {"status": status, "su_rate": rates}
    return SeriesResults(label, scheme, {}, x, [settings] * len(x), columns)


def results(*curves, figure="fig4", x_parameter="p_dest_dbm"):
    return Results(figure, "sweep", x_parameter, {}, curves)
