"""Made-up draws, and the cells and notes of their tables."""

import warnings

import made_up
import numpy as np
from scipy import stats

from dwpt.plots.appearance import Appearance
from dwpt.study.kinds.cdf import Cdf
from dwpt.study.tables.rows import tabulate

rng = np.random.default_rng(0)
RATES = rng.exponential(size=200) * (rng.random(200) > 0.2)
OTHER_RATES = RATES + rng.normal(0.1, 0.01, 200)
WEIGHTS, OTHER_WEIGHTS = rng.lognormal(size=(2, 200))
WITH_FAILURES = np.r_[np.full(50, np.nan), RATES[50:]]
FAILED_NOTE = "50 of the 200 draws of 'A' failed"
Y = ("y", "y_low", "y_high")
DIFFERENCE = ("difference", "difference_low", "difference_high")


def one(rates, label="A", **columns):
    """A series of one point."""
    return made_up.series(label, [rates], columns={k: [v] for k, v in columns.items()})


def cells(series, y="su_rate"):
    """The value and the interval at the only point of a series."""
    (row,) = tabulate(made_up.results(series), y)
    return [row[name] for name in Y]


def difference(series, reference, y="su_rate", **more):
    row, _ = tabulate(made_up.results(series, reference), y, reference.label, **more)
    return [row[name] for name in DIFFERENCE]


def statistic(definition, *series, compare_to=None):
    """The rows of the table of a ratio or a quantile, which is named `s`."""
    appearance = Appearance(measures={"s": "s"}, statistics={"s": definition})
    return tabulate(made_up.results(*series).shown_as(appearance), "s", compare_to)


def fraction_missed(rows, truth, column="y"):
    """The fraction of the rows whose interval excludes the true value."""
    low, high = (np.array([row[f"{column}_{end}"] for row in rows]) for end in ("low", "high"))
    missed = np.mean((truth < low) | (high < truth))
    print(f"missed in {missed:.2%}; an end is missing in {np.isnan(low + high).mean():.2%}")
    return missed


def cdf(*series, **keys):
    """The columns of the table of a CDF."""
    rows = Cdf.table(made_up.results(*series), Appearance(kind="cdf", **keys))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def wilson(events, draws):
    return list(stats.binomtest(events, draws).proportion_ci(method="wilson"))


def notes_of(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **keywords)
    return [str(each.message) for each in caught]
