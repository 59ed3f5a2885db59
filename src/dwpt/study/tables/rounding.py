"""Numbers in TeX's maths, rounded to what their intervals support."""

import decimal
import math
from typing import NamedTuple, Self


def _exponent(value: float) -> int:
    """The power of ten of a value's leading digit."""
    return int(f"{value:e}".partition("e")[2])


def significant(value: float, digits: int) -> str:
    """A number with at most so many significant digits."""
    mantissa, _, exponent = f"{value:z.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def upper_bound(high: float) -> str:
    """An upper bound, rounded up to two digits so that it stays true."""
    upward = decimal.Context(prec=2, rounding=decimal.ROUND_CEILING)
    return significant(float(upward.create_decimal(f"{high:.10g}")), digits=2)


def is_only_bounded(value: float, low: float, high: float) -> bool:
    """Whether no event was seen, so that all we know of a mean is the upper end of its interval."""
    return value == 0 == low and 0 < high < math.inf


class Precision(NamedTuple):
    """How a value and its error are written. Both fields are powers of ten."""

    last_digit: int
    power: int  # that is written after the digits, unless it is 0

    @classmethod
    def of(cls, value: float, error: float) -> Self | None:
        """The precision that ends at the error's first digit, or at its second after a 1 or 2.

        It is None if there is no error to speak of.
        """
        if not math.isfinite(error) or error <= 1e-9 * abs(value):
            return None
        first_digit = _exponent(max(abs(value), error))
        return cls(_exponent(error / 3), 0 if -3 <= first_digit <= 4 else first_digit)

    def digits(self, number: float) -> str:
        """A number down to the last digit, in units of the power of ten."""
        scaled = round(number, -self.last_digit) / 10**self.power
        return f"{scaled:z.{max(self.power - self.last_digit, 0)}f}"

    def written(self, number: float) -> str:
        """A number down to the last digit, with its power of ten."""
        digits = self.digits(number)
        return rf"{digits} \times 10^{{{self.power}}}" if self.power else digits


def rounded(value: float, below: float = math.nan, above: float = math.nan) -> str:
    """A value with its interval, which reaches so far `below` and `above` it.

    With no error to speak of, the value has at most four digits.
    """
    error = max(above, below)
    precision = Precision.of(value, error)
    if precision is None:
        return significant(value, digits=4)
    digits = precision.digits
    is_lopsided = error > 1.5 * min(below, above)
    if is_lopsided or below <= value < error:  # or else ± would reach below 0
        text = f"{digits(value)}^{{+{digits(above)}}}_{{-{digits(below)}}}"
    else:
        text = rf"{digits(value)} \pm {digits(error)}"
    return rf"({text}) \times 10^{{{precision.power}}}" if precision.power else text
