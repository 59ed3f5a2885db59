"""The `Result` that `solve` and `score` return, and that a custom measure gets."""

import functools
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwpt.model.channels import Array, Channels
from dwpt.model.columns import FROM_MODEL, FROM_SCHEME, QUANTITIES, status_names
from dwpt.model.design import Design, arrays_of, dropped, exists, expanded
from dwpt.model.given_design import as_design
from dwpt.model.solution import Solution


class Reported(dict[str, Any]):
    """The numbers that a scheme or a model reported, by name. Any other name gives NaN."""

    def __init__(self, shape: int | tuple[int, ...]) -> None:
        self.shape = shape

    def __missing__(self, name: str) -> Any:
        return np.full(self.shape, np.nan)[()]


@dataclass(frozen=True, repr=False)
class Result:
    """Designs with their statuses, rates and powers.

    Each number is an array (draws,), or a scalar if the channels have the shape (M,).
    ``result[i]`` selects draws. A scheme may return a result as its design.

    With `eps_p` or `eps_s` above 0, the channels are estimates. The status and the rates are then
    those of the proved worst case, for every scheme, and the powers are those at the estimate. A
    scheme for perfect CSI designs for the estimate, and is then nearly always violated.

    Attributes
    ----------
    status : str or ndarray of str
        "ok" if the design meets every constraint, to a relative 1e-6. "outage" if the scheme has no
        design. "violated" if the design breaks a constraint, which also counts as an outage in
        tables. "failed" if the solver, the custom code or the proof failed; the "dwpt" logger has
        the cause. Tables leave a failed draw out of their means, and allow for it in intervals.
    su_rate : float or ndarray
        The SU's rate in bit/s/Hz. It is 0 in an outage or a violated draw, and NaN in a failed one.
    pu_rate : float or ndarray
        The PU's rate in bit/s/Hz. It and the numbers below are NaN in an outage or a failed draw.
    rho : float or ndarray
        The power split ρ. It is NaN if a direct link serves the PU while ST is silent.
    relay_power, spent_power, harvested_power : float or ndarray
        The power in mW that ST spends on relaying, spends in total, and harvests. A silent ST
        spends 0, and its harvested power is NaN.
    F, w : ndarray
        The relay matrix (draws, M, M) and the SU's beamformer (draws, M).
    design : Design
        Each variable of the design as an attribute, such as ``design.w``. It can be passed in place
        of ``F, w, rho`` to `evaluate`, `score` and the other functions.
    reported : dict
        The further numbers that the scheme or the signal model gave, by name.

    Examples
    --------
    >>> import dwpt
    >>> result = dwpt.solve(dwpt.draw_channels(100))
    >>> result.F.shape, result.w.shape, result.rho.shape
    ((100, 4, 4), (100, 4), (100,))
    >>> result[0].status
    'ok'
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
        return self.design.F

    @functools.cached_property
    def w(self) -> Array:
        return self.design.w

    def table(self) -> dict[str, Array]:
        """Return the status, the rates and the powers as columns, as for a ``pandas.DataFrame``.

        Returns
        -------
        dict
            An array (draws,) for each name.

        Examples
        --------
        >>> import dwpt
        >>> dwpt.solve(dwpt.draw_channels(3)).table()["su_rate"].shape
        (3,)
        """
        return {name: np.atleast_1d(getattr(self, name)) for name in ("status", *QUANTITIES)}

    def with_variables(self, **variables: ArrayLike) -> "Result":
        """Return a copy whose design has further variables, for a custom scheme to return.

        Each draw keeps its status, so a failed draw stays failed. A dict of F, w and rho cannot do
        that, because NaN marks both an outage and a failure there.

        Parameters
        ----------
        **variables : array_like
            Each has a first axis of draws, unless the result is for a single draw. A single number
            serves every draw.

        Returns
        -------
        Result
            Its rates and powers are unchanged. A signal model scores the new design later.

        Examples
        --------
        >>> import dwpt
        >>> result = dwpt.solve(dwpt.draw_channels(3)).with_variables(theta=[0.1, 0.2, 0.3])
        >>> result.design
        Design(3 draws of F, w, rho, theta)
        """
        design, is_single = expanded(self.design), np.ndim(self.status) == 0
        antennas = arrays_of(design)["w"].shape[1] if "w" in design else 1
        ones = np.ones(antennas if is_single else (len(design), antennas))
        added = as_design(Channels(ones, ones, ones), variables, finite=False)
        arrays = arrays_of(design) | {name: arrays_of(added)[name] for name in variables}
        extended = dropped(Design(arrays), ~exists(design))
        return replace(self, design=extended[0] if is_single else extended)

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


def as_result(solution: Solution, is_single: bool = False) -> Result:
    """A scored solution as a user gets it. That of a single draw has scalars in place of arrays."""
    columns, design = solution
    numbers = {name: columns[name] for name in QUANTITIES}
    numbers["status"] = status_names(columns["status"])
    reported = Reported(() if is_single else len(design))
    for column, values in columns.items():
        if column.startswith((FROM_SCHEME, FROM_MODEL)):
            name = column.partition(": ")[2]
            reported[name] = float(values[0]) if is_single else values.astype(float, copy=False)
    if is_single:
        numbers = {name: values.item() for name, values in numbers.items()}
    return Result(**numbers, design=Design(arrays_of(design), is_single), reported=reported)
