"""The memory that tables and claims need."""

import dataclasses
import tracemalloc

import made_up
import numpy as np
from made_up_tables import (
    RATES,
    cdf,
    cells,
    one,
    statistic,
)

from dwpt.claims.observations import select
from dwpt.study.tables.rows import tabulate


def test_tables_and_claims_hold_only_a_chunk_of_the_draws_in_memory():
    rates = np.random.default_rng(0).random((2, 2_000_000))
    results = made_up.results(one(rates[0]), dataclasses.replace(one(rates[1], "B"), scheme="zf"))
    cells(one(RATES))  # imports are no part of it
    tracemalloc.start()
    tabulate(results, "su_rate", compare_to="A")
    (select(results, "optimal")(0) - select(results, "zf")(0)).intervals()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < rates[0].nbytes


def peak_bytes(function, *arguments):
    tracemalloc.start()
    function(*arguments)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def test_a_ratio_needs_no_more_memory_at_ten_times_the_draws():
    def peak(draws):
        rates, powers = 1 + np.random.default_rng(0).random((2, draws))
        series = one(rates, power=powers), one(powers, "B", power=rates)
        return peak_bytes(
            lambda: statistic({"ratio": ["su_rate", "power"]}, *series, compare_to="A")
        )

    peak(100)  # imports are no part of it
    assert peak(2_000_000) < 1.1 * peak(200_000)


def test_a_quantile_needs_no_more_memory_than_a_cdf():
    definition = {"quantile": 0.05, "of": "su_rate"}
    statistic(definition, one(RATES))  # imports are no part of it
    series = one(np.random.default_rng(0).random(1_000_000))
    assert peak_bytes(statistic, definition, series) <= peak_bytes(cdf, series)
