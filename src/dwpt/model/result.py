"""What `solve` and `score` return."""

import functools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dwpt.model.channels import Array, Channels
from dwpt.model.columns import QUANTITIES, Columns, status_names
from dwpt.model.design import Design, joined


class Scored(NamedTuple):
    """Some draws' designs, with their scores and their further numbers. Each array is (draws,)."""

    design: Design
    scores: Columns  # the status code, and the `QUANTITIES`
    reported: Mapping[str, Array]  # by the scheme and by the model


class Reported(dict[str, Any]):
    """The numbers that a scheme reported, by name. Any other name gives NaN in each draw."""

    def __init__(self, shape: int | tuple[int, ...]) -> None:
        self.shape = shape

    def __missing__(self, name: str) -> Any:
        return np.full(self.shape, np.nan)[()]


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `solve`: scalars for channels of shape (M,), else one value for each draw.

    `status` is "ok", "outage" (no design exists), "violated" (the design breaks a constraint) or
    "failed" (the solver did). `su_rate` is 0 for the middle two and NaN for the last. With an error
    radius above 0, status and rates are those of the worst case; powers (mW) are at the estimate.
    `design` has the design's variables as attributes, and `reported` has the further numbers that
    the scheme or the signal model gave. Indexing selects draws.
    """

    status: Any
    su_rate: Any
    pu_rate: Any
    rho: Any
    relay_power: Any
    spent_power: Any
    harvested_power: Any
    design: Design = field(repr=False)
    reported: Reported = field(repr=False)

    @functools.cached_property
    def F(self) -> Array:
        """The relay matrix, (M, M) or (draws, M, M). It is built on first use."""
        return self.design.F

    @functools.cached_property
    def w(self) -> Array:
        """The SU's beamformer, (M,) or (draws, M)."""
        return self.design.w

    def table(self) -> dict[str, Array]:
        """The status and each quantity as a column, with a row for each draw."""
        return {name: np.atleast_1d(getattr(self, name)) for name in ("status", *QUANTITIES)}

    def __len__(self) -> int:
        return len(self.design)

    def __getitem__(self, draws: Any) -> "Result":
        chosen = np.arange(len(self))[draws]
        columns = {name: values[chosen] for name, values in self.table().items()}
        if np.ndim(chosen) == 0:
            columns = {name: value.item() for name, value in columns.items()}
        reported = Reported(np.shape(chosen))
        for name, values in self.reported.items():
            reported[name] = np.atleast_1d(values)[chosen]
        return Result(**columns, design=self.design[chosen], reported=reported)

    def __repr__(self) -> str:
        if np.ndim(self.rho) == 0:
            values = (f"{name}={getattr(self, name):.4g}" for name in ("su_rate", "pu_rate", "rho"))
            return f"Result({self.status}, {', '.join(values)})"
        counts = ", ".join(f"{n:,} {name}" for name, n in Counter(self.status).most_common())
        rates = self.su_rate[self.status != "failed"]
        mean = f"; mean su_rate {rates.mean():.4g} bit/s/Hz" if len(rates) else ""
        return f"Result({len(self):,} draws: {counts}{mean})"


def joined_reports(chunks: Sequence[Scored]) -> Reported:
    """The reported numbers of consecutive chunks, with NaN where a chunk lacks one."""
    reported = Reported(sum(len(chunk.design) for chunk in chunks))
    for name in dict.fromkeys(name for chunk in chunks for name in chunk.reported):
        reported[name] = np.concatenate(
            [chunk.reported.get(name, np.full(len(chunk.design), np.nan)) for chunk in chunks]
        )
    return reported


def as_result(channels: Channels, chunks: Sequence[Scored]) -> Result:
    """Join the chunks of a batch into the result that a user gets for these channels."""
    scores = {name: np.concatenate([chunk.scores[name] for chunk in chunks]) for name in QUANTITIES}
    status = status_names(np.concatenate([chunk.scores["status"] for chunk in chunks]))
    design = joined([chunk.design for chunk in chunks])
    result = Result(status, **scores, design=design, reported=joined_reports(chunks))
    return result if channels.g.ndim == 2 else result[0]
