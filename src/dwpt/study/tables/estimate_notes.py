"""Warns about failed, violated, missing or too few draws behind a table's numbers."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

from dwpt.model.columns import OUTAGE
from dwpt.model.measures import MEASURES
from dwpt.study.results.per_draw import SeriesResults
from dwpt.study.tables.samples import Sample
from dwpt.study.tables.violations import violation_note

# With fewer effective draws than these, an estimate is rough, and a note says so.
FEW_WEIGHTED = 50  # for a proportion or a CDF of weighted draws
FEW_DRAWS = 10  # for any other mean
MOST_PLACES = 12  # that a note lists
ROUGH = "so it is only a rough estimate; increase `draws`"


def _at(places: Sequence[str]) -> str:
    """The words that say where a note applies, such as "At x = 1; x = 2"."""
    listed = "; ".join(places[:MOST_PLACES])
    return f"At {listed} and more" if len(places) > MOST_PLACES else f"At {listed}"


@dataclass
class SeriesNotes:
    """Collects the notes on one series. Add each point, and then call `warn`."""

    series: SeriesResults
    measure: str  # the name of the measure or the statistic that the series shows
    inputs: Sequence[str]  # the per-draw measures from which that is computed
    is_absent: bool = False  # only other series have this measure, so its NaNs need no note
    draws: int = 0
    failed: int = 0
    violated: int = 0
    missing: int = 0  # solved draws in which an input is NaN
    missing_outages: int = 0  # those of them that are outages
    # For each remark that is true only of some points, the places of those points.
    places: dict[str, list[str]] = field(default_factory=dict)

    def count_draws(self, sample: Sample) -> None:
        """Add a point's draws to the counts of each outcome."""
        self.draws += sample.draws.count
        self.failed += sample.failed
        self.violated += sample.violated
        self.missing += sample.missing
        if sample.missing:
            self.missing_outages += sample.missing_with_status(OUTAGE)

    def add(self, place: str, remark: str) -> None:
        """Record a remark that completes the sentence "At PLACE, ...", for a place like "x = 3"."""
        self.places.setdefault(remark, []).append(place)

    def check_mean(self, sample: Sample, place: str) -> None:
        """Add a remark if too few draws contribute to the sample's mean."""
        count, effective = sample.moments.count, sample.moments.effective
        label = repr(self.series.label)
        mean = f"{sample.measure} in {label}" if len(self.inputs) > 1 else label
        if not sample.range.is_proportion:
            # A short run of plain draws, most of which count, is what the user asked for.
            limit = FEW_DRAWS if sample.draws.is_weighted else min(FEW_DRAWS, count / 10)
            if 0 < effective < limit:
                few = f"fewer than {FEW_DRAWS} of the {sample.draws.count:,} draws"
                if sample.draws.count <= FEW_DRAWS:
                    few = f"fewer than {FEW_DRAWS} draws"
                self.add(place, f"{few} contribute most of the mean of {mean}, {ROUGH}")
        elif sample.draws.is_weighted and count > 0:
            events = "outages"
            if sample.measure != "outage":
                events += f" (draws in which {sample.measure} is 1)"
            if sample.moments.mean == 0:
                bound = "so it has only an upper bound, which may lie far above the true value"
                self.add(place, f"{label} has no {events}, {bound}")
            elif effective < FEW_WEIGHTED:
                few = f"fewer than {FEW_WEIGHTED} effective {events}"
                self.add(place, f"{label} has {few}, {ROUGH}")

    def add_rough_cdf(self, place: str) -> None:
        """Add a remark that a CDF of weighted draws has too few effective draws at a place."""
        few = f"fewer than {FEW_WEIGHTED} effective draws"
        self.add(place, f"the CDF of {self.series.label!r} has {few}, {ROUGH}")

    def _about_outages(self) -> str:
        """What to add to the note on missing values, if some of those draws are outages."""
        has_custom_input = any(name not in MEASURES for name in self.inputs)
        if not (self.missing_outages and has_custom_input) or self.measure in self.inputs:
            return ""
        return (
            f"; {self.missing_outages:,} of them are outages, in which a design is NaN. To count "
            "them, return a number there, or set the measure's `in_outage`"
        )

    def warn(self) -> None:
        """Issue each note as a warning."""
        label, notes = self.series.label, []
        if self.failed:
            notes.append(f"{self.failed:,} of the {self.draws:,} draws of {label!r} failed")
        if self.violated and (note := violation_note(self.series)):
            notes.append(note)
        # A built-in measure is NaN only where there is no design. But in a ratio, that also drops
        # the other measure's values.
        is_expected = len(self.inputs) == 1 and self.inputs[0] in MEASURES
        if self.missing and not (is_expected or self.is_absent):
            of_statistic = "" if self.measure in self.inputs else f" of {self.measure}"
            notes.append(
                f"{' or '.join(self.inputs)} is NaN in {self.missing:,} draws of {label!r}, which "
                f"are left out{of_statistic}{self._about_outages()}"
            )
        notes += [f"{_at(places)}, {remark}" for remark, places in self.places.items()]
        for note in notes:
            warnings.warn(note, stacklevel=1)
