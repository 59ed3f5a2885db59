"""Values in TeX, rounded to what their intervals support."""

import numpy as np
import pytest

from dwpt.study.tables.rounding import rounded


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (4.06412, 0.061, r"4.06 \pm 0.06"),
        (4.06412, 0.0122, r"4.064 \pm 0.012"),
        (1234.5, 47, r"1230 \pm 50"),
        (-0.0001, 0.05, r"0.00 \pm 0.05"),
        (5.3094e-9, 7.1e-10, r"(5.3 \pm 0.7) \times 10^{-9}"),
        (2.5000000001, 1e-12, "2.5"),
        (2.62734e-12, np.nan, r"2.627 \times 10^{-12}"),
    ],
)
def test_a_value_is_rounded_to_what_its_interval_supports(value, error, text):
    assert rounded(value, error, error) == text


def test_a_lopsided_interval_keeps_both_ends():
    assert rounded(2e-4, 1.4e-4, 5.3e-4) == r"(2^{+5}_{-1}) \times 10^{-4}"
