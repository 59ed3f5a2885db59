"""Assemble a series' results from its simulated columns, and find what to tell the user about them.

`dwpt.sweep` assembles the arrays in memory, and the workflow in a results file. Either way each
array is (points, draws), and is filled one rectangle at a time.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dwpt.errors import InputError, first_few
from dwpt.model.channels import Array
from dwpt.model.columns import (
    FAILED,
    FROM_MEASURE,
    FROM_MODEL,
    FROM_SCHEME,
    OK,
    OUTAGE,
    QUANTITIES,
    VIOLATED,
    Columns,
    columns_from,
    missing_values,
    with_outage_value,
)
from dwpt.simulation.point import SweepPoint
from dwpt.simulation.simulate import sharing_a_design
from dwpt.user_code.warning_counts import WarningCounts

KEPT = ("status", *QUANTITIES, "wall_seconds", "relay", "relay_x", "relay_y", "weight")
SINRS = {"pu_sinr", "su_sinr"}  # a model that passes on all of `dwpt.evaluate` has these entries

# Makes the array (points, draws) of this name and type. An array of floats starts as NaN.
Allocate = Callable[[str, np.dtype], Any]


class SeriesCollector:
    """The arrays of one series. Call `add` for each rectangle of them, and then `finish`."""

    def __init__(self, points: Sequence[SweepPoint], allocate: Allocate) -> None:
        self.points, self.allocate = points, allocate
        self.arrays: dict[str, Any] = {}
        self.solves = self.failures = self.designs = 0
        self.served_in_silence = 0  # draws in which the PU is served although ST is silent
        self.assumed_outages = 0  # draws in which the model could not say what a silent ST achieves
        self.seconds = 0.0  # of processor time, in which a design that points share counts once
        self.warnings = WarningCounts()
        # The names of the further numbers that the scheme and the model gave.
        self.given: dict[str, set[str]] = {FROM_SCHEME: set(), FROM_MODEL: set()}
        # For each listed number, what it was in the outages and the violated draws: any of "zero",
        # "other", and "NaN".
        self.unserved_values: dict[str, set[str]] = {name: set() for name in points[0].reported}
        self._solved_points = {group[0] for group in sharing_a_design(points)}

    def _reported(self, point: SweepPoint, columns: Columns) -> Columns:
        """The numbers of the scheme and the model that `measures` lists, after `in_outage`."""
        given: Columns = {}
        for prefix, names in self.given.items():
            given |= (found := columns_from(prefix, columns))
            names.update(found)
        status, listed = columns["status"], {}
        is_unserved = (status == OUTAGE) | (status == VIOLATED) if point.reported else status[:0]
        for name in point.reported:
            values = given.get(name, missing_values(len(status)))
            self.unserved_values[name] |= _kinds_of(values[is_unserved])
            listed[name] = with_outage_value(values, is_unserved, point.in_outage.get(name))
        return listed

    def _row(self, place: int, columns: Columns) -> Columns:
        """What the results keep of one point's columns. This also counts its draws."""
        point, draws = self.points[place], len(columns["status"])
        self.solves += draws
        self.failures += int(np.count_nonzero(columns["status"] == FAILED))
        self.designs += int(np.count_nonzero(columns["has_design"]))
        if point.signal_model:
            is_silent = (columns["status"] == OK) & np.isnan(columns["harvested_power"])
            self.served_in_silence += int(is_silent.sum())
            self.assumed_outages += int(np.nansum(columns.get("assumed_outage", 0)))
        if place in self._solved_points:
            self.seconds += float(columns["processor_seconds"].sum())

        row = {name: columns[name] for name in KEPT if name in columns}
        if point.settings.relays and point.propagation and "relay" not in row:
            # A single relay at ST's position is solved as the paper's ST, without these columns.
            x, y = point.propagation.st_position
            row["relay"] = np.zeros(draws, np.int16)
            row["relay_x"], row["relay_y"] = np.full(draws, x), np.full(draws, y)
        return row | self._reported(point, columns) | columns_from(FROM_MEASURE, columns)

    def add(self, places: slice, draws: slice, columns: Sequence[Columns]) -> None:
        """Fill in some draws at the points with consecutive indices, from each point's columns."""
        indices = range(len(self.points))[places]
        rows = [self._row(place, each) for place, each in zip(indices, columns, strict=True)]
        for name in rows[0]:
            values = np.array([row[name] for row in rows])
            if name not in self.arrays:
                self.arrays[name] = self.allocate(name, values.dtype)
            earlier = self.arrays[name]
            if not np.can_cast(values.dtype, earlier.dtype):
                # A measure gave booleans or integers in earlier draws, and now gives wider numbers.
                dtype = np.result_type(values.dtype, earlier.dtype)
                self.arrays[name] = self.allocate(name, dtype)
                for place, row in enumerate(earlier):
                    self.arrays[name][place] = row.astype(dtype)
            self.arrays[name][places, draws] = values.astype(self.arrays[name].dtype, copy=False)

    @property
    def _never_given(self) -> list[str]:
        """The listed numbers that neither the scheme nor the model gave in any draw."""
        given = self.given[FROM_SCHEME] | self.given[FROM_MODEL]
        return [name for name in self.points[0].reported if name not in given]

    def finish(self) -> None:
        """Check the series as a whole, and leave each number that was never given as NaN."""
        first = self.points[0]
        keeps_values = any(first.in_outage.get(name) == "keep" for name in self.given[FROM_MODEL])
        if self.assumed_outages and (self.served_in_silence or keeps_values):
            raise InputError(
                f"{first.signal_model} could not score {self.assumed_outages:,} draws in which ST "
                "is silent, and they matter in this study. The model must accept a design of "
                "zeros, and ask hasattr(design, NAME) before it reads a custom variable"
            )
        for name in self._never_given:
            self.arrays[name] = self.allocate(name, np.dtype(float))

    @property
    def needs_in_outage(self) -> tuple[str, ...]:
        """The model's listed numbers whose mean depends on what an outage is worth, unless it says.

        Such a number could be a rate, which is 0 in an outage, or a leakage, which still counts.
        The model has said so only if the number is always 0 there, or always NaN.
        """
        return tuple(
            name
            for name, kinds in self.unserved_values.items()
            if name in self.given[FROM_MODEL]
            and name not in self.points[0].in_outage
            and (self.assumed_outages or kinds not in (set(), {"zero"}, {"NaN"}))
        )

    def notes(self, label: str) -> list[str]:
        """What the user should know about this series, apart from its failed draws."""
        first = self.points[0]
        notes = [f"in {label!r}, {note}" for note in self.warnings.notes()]
        if not first.scheme.built_in and self.designs == 0 and self.failures < self.solves:
            notes.append(
                f"{first.scheme.name} gave no design in any draw of {label!r}; None and NaN both "
                "count as an outage"
            )
        unlisted = {key: sorted(names - {*first.reported}) for key, names in self.given.items()}
        if self._never_given and unlisted[FROM_SCHEME]:
            notes.append(
                f"{first.scheme.name} reports no {first_few(self._never_given)}, but it does "
                f"report {', '.join(unlisted[FROM_SCHEME])}, which `measures` does not list"
            )
        # A custom measure may read any number of the model's.
        if not first.measures and (unused := sorted(set(unlisted[FROM_MODEL]) - SINRS)):
            notes.append(
                f"{first.signal_model} returns {', '.join(unused)}, which has no effect and is not "
                "stored, since `measures` does not list it"
            )
        return notes


def _kinds_of(values: Array) -> set[str]:
    """Which of "zero", "NaN" and "other" occur among some values."""
    is_nan, is_zero = np.isnan(values), values == 0
    masks = {"zero": is_zero, "NaN": is_nan, "other": ~(is_nan | is_zero)}
    return {kind for kind, mask in masks.items() if mask.any()}
