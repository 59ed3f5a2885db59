"""The named arrays, each with one value per draw, in which the results of a series are held."""

from collections.abc import Mapping, Sequence

import numpy as np

from dwpt.model.channels import Array

Columns = dict[str, Array]

# Inside the package a status is always its code. Only what users get has the names.
STATUSES = ("ok", "outage", "violated", "failed")
OK, OUTAGE, VIOLATED, FAILED = range(4)
_STATUS_NAMES = np.array(STATUSES)

# What is recorded for each draw beside its status, with its unit.
QUANTITIES = {
    "su_rate": "bit/s/Hz",
    "pu_rate": "bit/s/Hz",
    "rho": "1",
    "relay_power": "mW",
    "spent_power": "mW",
    "harvested_power": "mW",
}
# A column that the user has named starts with one of these, which says where it comes from.
FROM_SCHEME, FROM_MODEL, FROM_MEASURE = "scheme: ", "model: ", "measure: "

# The type of a column of true and false in which a draw may have no value: 1, 0 or NaN. Any other
# column of a user's real numbers is float64.
OPTIONAL_BOOL = np.float32

# What a measure is worth in a draw that is an outage or violated: a number, "keep", "omit", or
# None if the study does not say.
InOutage = float | str | None


def status_names(codes: Array) -> Array:
    """The words, such as "ok", for an array of status codes."""
    return _STATUS_NAMES.take(codes)


def with_prefix(prefix: str, columns: Mapping[str, Array]) -> Columns:
    """The same columns, with a prefix such as FROM_SCHEME before each name."""
    return {prefix + name: values for name, values in columns.items()}


def columns_from(prefix: str, columns: Columns) -> Columns:
    """The columns whose names have this prefix, under the names that the user gave them."""
    return {
        name.removeprefix(prefix): values
        for name, values in columns.items()
        if name.startswith(prefix)
    }


def missing_values(draws: int) -> Array:
    """A column of NaN, whose type does not widen that of any column that it is joined to."""
    return np.full(draws, np.nan, OPTIONAL_BOOL)


def joined_columns(parts: Sequence[Columns], draws: Sequence[int]) -> Columns:
    """The columns of consecutive parts of so many `draws`, with NaN where a part lacks a column."""
    if len(parts) == 1:
        return parts[0]
    return {
        name: np.concatenate(
            [
                part[name] if name in part else missing_values(count)
                for part, count in zip(parts, draws, strict=True)
            ]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def with_outage_value(values: Array, is_unserved: Array, in_outage: InOutage) -> Array:
    """A measure's values, with those of the outages and violated draws as `in_outage` says."""
    if in_outage is None or in_outage == "keep":
        return values
    number = np.nan if in_outage == "omit" else float(in_outage)
    is_flag = values.dtype in (bool, OPTIONAL_BOOL) and (in_outage == "omit" or number in (0, 1))
    if values.dtype.kind == "i" and number in (0, 1):
        return np.where(is_unserved, int(number), values)
    return np.where(is_unserved, number, values.astype(OPTIONAL_BOOL if is_flag else float))
