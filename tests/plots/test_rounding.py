"""Values in TeX, rounded to what their intervals support."""

import numpy as np
import pytest

from dwpt.study.tables.rounding import Precision, rounded, with_decimals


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


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.38e-9, 1.2e-8, "1e-9"),
        (1.38e-9, 4e-7, "1e-9"),
        (1.38e-9, 7e-10, "1.4e-9"),
        (9.7e-9, 4e-8, "1e-8"),
        (9.97e-4, 5e-5, "0.00100"),
        (4.06412, 0.061, "4.06"),
        (-123456, 4000, "-1.23e5"),
        (0, 0.05, "0.00"),
    ],
)
def test_a_quoted_value_keeps_a_significant_digit_and_its_own_power_of_ten(value, error, text):
    assert Precision.of(value, error).alone(value) == text


@pytest.mark.parametrize(
    ("value", "text"), [(2.926, "2.93"), (3, "3.00"), (0, "0.00"), (-0.00138, "-1.38e-3")]
)
def test_with_fixed_decimals_only_a_value_that_would_be_zero_gets_a_power_of_ten(value, text):
    assert with_decimals(value, 2) == text


def test_an_interval_that_lacks_an_end_is_not_shown_as_a_symmetric_one():
    assert rounded(1.5, np.nan, 0.3) == rounded(1.5, 0.3, np.nan) == "1.5"
