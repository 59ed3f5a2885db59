"""Warns about failed, violated, missing or too few draws behind a table's numbers."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

from dwpt.model.measures import MEASURES
from dwpt.study.results.per_draw import SeriesResults
from dwpt.study.tables.samples import Sample
from dwpt.study.tables.violations import violation_note

# With fewer effective draws than these, an estimate is rough, and a note says so.
FEW_WEIGHTED = 50  # behind a proportion or a CDF of weighted draws
FEW_DRAWS = 10  # behind any other mean
MOST_PLACES = 12  # that a note lists


def _at(places: Sequence[str]) -> str:
    """The words that say where a note applies, such as "at x = 1; x = 2"."""
    listed = "; ".join(places[:MOST_PLACES])
    return f"at {listed} and more" if len(places) > MOST_PLACES else f"at {listed}"


@dataclass
class SeriesNotes:
    """What a reader must know of one series' numbers. Add each point, and then call `warn`."""

    series: SeriesResults
    measure: str
    draws: int = 0
    failed: int = 0
    violated: int = 0
    missing: int = 0  # solved draws in which a user's measure is NaN
    # The places whose interval rests on few draws, by the words for how few.
    few: dict[str, list[str]] = field(default_factory=dict)
    no_event: list[str] = field(default_factory=list)  # places where a weighted proportion saw none

    def count_draws(self, sample: Sample) -> None:
        """Add a point's draws to the counts of each outcome."""
        self.draws += sample.draws.count
        self.failed += sample.failed
        self.violated += sample.violated
        if self.measure not in MEASURES:  # ours are NaN just where there is no design
            self.missing += sample.missing

    def rests_on_few(self, how_many: str, place: str) -> None:
        """Record that the interval at a place rests on fewer than `how_many`, as in "50 draws"."""
        self.few.setdefault(how_many, []).append(place)

    def check_mean(self, sample: Sample, place: str) -> None:
        """Record the place, such as "x = 30", if too few draws carry the mean there."""
        count, effective = sample.moments.count, sample.moments.effective
        if not sample.range.is_proportion:
            # A short run of plain draws, most of which count, is what the user asked for.
            limit = FEW_DRAWS if sample.draws.is_weighted else min(FEW_DRAWS, count / 10)
            if 0 < effective < limit:
                self.rests_on_few(f"{FEW_DRAWS} draws", place)
        elif sample.draws.is_weighted and count > 0:
            if sample.moments.mean == 0:
                self.no_event.append(place)
            elif effective < FEW_WEIGHTED:
                self.rests_on_few(f"{FEW_WEIGHTED} effective outages{self._events}", place)

    @property
    def _events(self) -> str:
        """The words that say what counts as an outage, if the proportion is the user's own."""
        return "" if self.measure == "outage" else f" (draws in which {self.measure} is 1)"

    def warn(self) -> None:
        """Give each note as a warning."""
        label, notes = self.series.label, []
        if self.failed:
            notes.append(f"{self.failed:,} of the {self.draws:,} draws of {label!r} failed")
        if self.violated and (note := violation_note(self.series)):
            notes.append(note)
        if self.missing:
            notes.append(
                f"{self.measure} is NaN in {self.missing:,} draws of {label!r}, which are left out"
            )
        for how_many, places in self.few.items():
            notes.append(
                f"{label!r} rests on fewer than {how_many} {_at(places)}, "
                "so it is only a rough estimate there; raise draws"
            )
        if self.no_event:
            notes.append(
                f"{label!r} has no outages{self._events} {_at(self.no_event)}, "
                "so it has only an upper bound there, which may lie far above the truth"
            )
        for note in notes:
            warnings.warn(note, stacklevel=1)
