"""Declare a parameter once, with its default, its validator and its description.

A validator, such as `Number`, converts a value or raises an `InputError`. Python arguments, config
keys, command-line flags and the config reference all come from the declarations.
"""

import dataclasses
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dwpt.errors import InputError, at, unknown

MAX_ANTENNAS = 4096
MAX_DRAWS = 100_000_000
DECIMAL_COMMA = re.compile(r"[-+−]?\d+,\d+([eE][-+]?\d+)?")  # as in 2,5


@dataclass(frozen=True)
class Number:
    """A real number in [low, high]. Text such as "1e-3" is read as the number it spells."""

    low: float
    high: float
    open_low: bool = False
    open_high: bool = False

    def __str__(self) -> str:
        if self.open_high:
            return f"a number from {self.low:g} to below {self.high:g}"
        if self.open_low:
            return f"a number above {self.low:g}, up to {self.high:g}"
        return f"a number from {self.low:g} to {self.high:g}"

    def __call__(self, value: Any) -> float:
        if isinstance(value, str) and DECIMAL_COMMA.fullmatch(value):
            raise InputError(
                f"must be {self}, not {value!r}; write no decimal comma, and none after thousands"
            )
        try:
            number = float(value.replace("−", "-") if isinstance(value, str) else value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        inside = self.low <= number <= self.high and not (self.open_low and number == self.low)
        inside &= not (self.open_high and number == self.high)
        if not inside or isinstance(value, bool | np.bool_):
            raise InputError(f"must be {self}, not {value!r}")
        return number + 0.0  # -0.0 becomes 0.0


class Count(Number):
    """A whole number in [low, high]; 1e6 is one."""

    def __str__(self) -> str:
        return f"a whole number from {self.low:,} to {self.high:,}"

    def __call__(self, value: Any) -> int:
        number = super().__call__(value)
        if not number.is_integer():
            raise InputError(f"must be {self}, not {value!r}")
        return int(number)


class Flag:
    """True or false, also as text."""

    def __str__(self) -> str:
        return "true or false"

    def __call__(self, value: Any) -> bool:
        text = str(value).strip().lower()
        if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise InputError(f"must be {self}, not {value!r}")
        return text in ("true", "yes", "on", "1")


@dataclass(frozen=True)
class Choice:
    """One of a few names."""

    names: tuple[str, ...]

    def __str__(self) -> str:
        return " or ".join(f"`{name}`" for name in self.names)

    def __call__(self, value: Any) -> str:
        if not (isinstance(value, str) and value in self.names):
            raise InputError(unknown("value", value, self.names))
        return str(value)


COORDINATE = Number(-1e7, 1e7)


class Pair:
    """A point of the plane, in metres."""

    def __str__(self) -> str:
        return "a pair [x, y]"

    def __call__(self, value: Any) -> tuple[float, float]:
        try:
            x, y = value.strip("()[] ").split(",") if isinstance(value, str) else value
            return COORDINATE(x), COORDINATE(y)
        except (TypeError, ValueError):
            raise InputError(f"must be {self} in metres, not {value!r}") from None


@dataclass(frozen=True)
class OrNull:
    """Another validator's values, or null for "not set"."""

    read: Any

    def __str__(self) -> str:
        return str(self.read)

    def __call__(self, value: Any) -> Any:
        return None if value is None else self.read(value)


@dataclass(frozen=True)
class Parameter:
    """A parameter's validator (`read`), and its description (`meaning`)."""

    read: Callable[[Any], Any]
    meaning: str

    def checked(self, name: str, value: Any) -> Any:
        """Return the value in its one canonical form, or raise an error that names it."""
        with at(name):
            return self.read(value)


def parameter(default: Any, read: Callable[[Any], Any], meaning: str) -> Any:
    """Declare a dataclass field as a parameter."""
    return dataclasses.field(default=default, metadata={Parameter: Parameter(read, meaning)})


def declared(owner: Any) -> dict[str, Parameter]:
    """The parameters of a dataclass, by name."""
    return {field.name: field.metadata[Parameter] for field in dataclasses.fields(owner)}
