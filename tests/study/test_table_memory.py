"""The memory that tables and claims need."""

import dataclasses
import tracemalloc

import made_up
import numpy as np
from made_up_tables import (
    RATES,
    cells,
    one,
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
