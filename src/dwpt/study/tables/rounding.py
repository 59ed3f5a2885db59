"""Rounds numbers to suit their confidence intervals, as plain text or as TeX maths.

Plain text is a number that a program can read, such as "3.05" or "1.4e-9".
"""

import decimal
import math
from typing import NamedTuple, Self

POWERS_WRITTEN_OUT = range(-3, 5)  # a number of another magnitude gets a power of ten


def _exponent(value: float) -> int:
    """The power of ten of a value's leading digit."""
    return int(f"{value:e}".partition("e")[2])


def _tidy(text: str) -> str:
    """A formatted number with no padding in its exponent: 1e-09 becomes 1e-9."""
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def as_maths(plain: str) -> str:
    """A plain number as TeX maths."""
    mantissa, _, exponent = plain.partition("e")
    return rf"{mantissa} \times 10^{{{exponent}}}" if exponent else mantissa


def significant(value: float, digits: int) -> str:
    """A plain number with at most so many significant digits."""
    return _tidy(f"{value:z.{digits}g}")


def with_decimals(value: float, decimals: int) -> str:
    """A plain number with so many decimals. One that would round to 0 keeps its power of ten."""
    text = f"{value:z.{decimals}f}"
    return _tidy(f"{value:.{decimals}e}") if float(text) == 0 != value else text


def upper_bound(high: float) -> str:
    """An upper bound as a plain number, rounded up to two digits so that it stays true."""
    upward = decimal.Context(prec=2, rounding=decimal.ROUND_CEILING)
    return significant(float(upward.create_decimal(f"{high:.10g}")), digits=2)


def is_only_bounded(value: float, low: float, high: float) -> bool:
    """Whether no event was seen, so that only the upper end of the interval is informative."""
    return value == 0 == low and 0 < high < math.inf


class Precision(NamedTuple):
    """How a value and its error are written. Both fields are powers of ten."""

    last_digit: int
    power: int  # that is written after the digits, unless it is 0

    @classmethod
    def of(cls, value: float, error: float) -> Self | None:
        """The precision that ends at the error's first digit, or at its second after a 1 or 2.

        The result is None if the error is unknown or negligible.
        """
        if not math.isfinite(error) or error <= 1e-9 * abs(value):
            return None
        first_digit = _exponent(max(abs(value), error))
        return cls(_exponent(error / 3), 0 if first_digit in POWERS_WRITTEN_OUT else first_digit)

    def digits(self, number: float) -> str:
        """A number down to the last digit, in units of the power of ten."""
        scaled = round(number, -self.last_digit) / 10**self.power
        return f"{scaled:z.{max(self.power - self.last_digit, 0)}f}"

    def alone(self, number: float) -> str:
        """A plain number to quote without its error: it has its own power of ten.

        It is rounded to the last digit, but keeps one significant digit however wide the interval.
        """
        if number == 0:
            return "0" if self.power else self.digits(0)
        last_digit = min(self.last_digit, _exponent(float(f"{number:.0e}")))
        first_digit = _exponent(round(number, -last_digit))
        power = 0 if first_digit in POWERS_WRITTEN_OUT else first_digit
        digits = Precision(last_digit, power).digits(number)
        return f"{digits}e{power}" if power else digits


def rounded(value: float, below: float = math.nan, above: float = math.nan) -> str:
    """TeX maths for a value with its interval, which reaches so far `below` and `above` it.

    If the interval lacks an end or is negligible, the value stands alone with at most four digits.
    """
    error = math.nan if math.isnan(below) else max(above, below)
    precision = Precision.of(value, error)
    if precision is None:
        return as_maths(significant(value, digits=4))
    digits = precision.digits
    is_lopsided = error > 1.5 * min(below, above)
    if is_lopsided or below <= value < error:  # or else ± would reach below 0
        text = f"{digits(value)}^{{+{digits(above)}}}_{{-{digits(below)}}}"
    else:
        text = rf"{digits(value)} \pm {digits(error)}"
    return rf"({text}) \times 10^{{{precision.power}}}" if precision.power else text
