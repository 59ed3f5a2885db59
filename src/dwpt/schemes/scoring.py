"""`solve`: run a scheme, and let the evaluator score what it returns."""

import functools
import importlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dwpt.errors import InputError
from dwpt.model.channels import Array, Channels, batched
from dwpt.model.design import Design
from dwpt.model.evaluator import evaluate
from dwpt.model.system import System
from dwpt.model.worst_case import worst_case
from dwpt.schemes import user
from dwpt.schemes.proposal import Proposal
from dwpt.schemes.registry import check_compatible, checked_options, lookup

STATUSES = ("ok", "outage", "violated", "failed")
OK, OUTAGE, VIOLATED, FAILED = range(4)

# What is recorded for each draw beside its status, with its unit.
QUANTITIES = {
    "su_rate": "bit/s/Hz",
    "pu_rate": "bit/s/Hz",
    "rho": "1",
    "relay_power": "mW",
    "spent_power": "mW",
    "harvested_power": "mW",
}

CONSTRAINT_TOLERANCE = 1e-6  # a design may miss a constraint by this share, and still be `ok`

Designer = Callable[[Channels, System], Proposal]


@dataclass(frozen=True)
class Result:
    """The outcome of `solve`: scalars for channels of shape (M,), else one value for each draw.

    `status` is "ok", "outage" (no design exists), "violated" (the design breaks a constraint) or
    "failed" (the solver did). `su_rate` is 0 for the middle two and NaN for the last. With an error
    radius above 0, status and rates are those of the worst case; powers (mW) are at the estimate.
    """

    status: Any
    su_rate: Any
    pu_rate: Any
    rho: Any
    relay_power: Any
    spent_power: Any
    harvested_power: Any
    design: Design = field(repr=False)

    @functools.cached_property
    def F(self) -> Array:
        """The relay matrix, (M, M) or (draws, M, M). It is built on first use."""
        F = self.design.full_matrix()
        return F if np.ndim(self.rho) else F[0]

    @functools.cached_property
    def w(self) -> Array:
        """The SU's beamformer, (M,) or (draws, M)."""
        w = self.design.expand(self.design.b)
        return w if np.ndim(self.rho) else w[0]


def designer(scheme: str | user.UserScheme, options: Mapping[str, Any] | None) -> Designer:
    """Turn a scheme's name, "FILE.py:FUNCTION" or a function into a checked batch solver."""
    options = options or {}
    if isinstance(scheme, str) and (reference := user.parse_reference(scheme)):
        scheme = user.load_function(*reference)
    if callable(scheme):
        try:
            inspect.signature(scheme).bind("channels", "system", **options)
        except TypeError as error:
            name = getattr(scheme, "__name__", repr(scheme))
            raise InputError(
                f"scheme {name} must take (channels, system, **options): {error}"
            ) from None
        return functools.partial(user.design, scheme, **options)
    name, settings = scheme, checked_options(scheme, options)

    def design(channels: Channels, system: System) -> Proposal:
        check_compatible(name, channels.antennas, system)
        return importlib.import_module(lookup(name).module).design(channels, system, **settings)

    return design


def score(channels: Channels, system: System, proposal: Proposal) -> dict[str, Array]:
    """The status code and the `QUANTITIES` of each draw of a batch."""
    rho = proposal.design.rho
    design = replace(proposal.design, rho=np.clip(rho, 0, 1))
    splits = abs(rho - design.rho) <= CONSTRAINT_TOLERANCE
    with np.errstate(all="ignore"):  # a draw with no design is NaN throughout
        nominal = evaluate(channels, system, design)
        worst: Any = nominal
        margin = nominal.harvested_power - nominal.spent_power
        if system.eps_p or system.eps_s:
            worst = worst_case(channels, system, design)
            margin = worst.energy_margin
        serves_pu = worst.pu_sinr >= system.min_pu_sinr * (1 - CONSTRAINT_TOLERANCE)
        affordable = margin >= -CONSTRAINT_TOLERANCE * nominal.harvested_power
        finite = np.isfinite(worst.pu_sinr + worst.su_sinr + margin)
    status = np.select(
        [proposal.failed, np.isnan(rho), ~finite, splits & serves_pu & affordable],
        [FAILED, OUTAGE, FAILED, OK],
        VIOLATED,
    ).astype(np.uint8)
    designed = (status == OK) | (status == VIOLATED)
    of_design = {
        "pu_rate": worst.pu_rate,
        "rho": rho,
        "relay_power": nominal.relay_power,
        "spent_power": nominal.spent_power,
        "harvested_power": nominal.harvested_power,
    }
    return {
        "status": status,
        "su_rate": np.select([status == OK, status == FAILED], [worst.su_rate, np.nan], 0.0),
        **{name: np.where(designed, values, np.nan) for name, values in of_design.items()},
    }


def solve(
    channels: Channels,
    system: System | None = None,
    scheme: str | user.UserScheme = "optimal",
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Design F, w and ρ for each draw, and score the designs.

    `scheme` is "optimal", "zf", "optimal-sdr", "robust", "robust-sdr", or your own function from
    one draw's channels and the system to (F, w, rho), or to None for outage. `options` go to the
    scheme as keyword arguments. An exception fails its draw, and is logged to the "dwpt" logger.
    """
    system = System() if system is None else system
    if not isinstance(system, System):
        raise InputError(f"system must be a dwpt.System, not {type(system).__name__}")
    batch = channels if batched(channels)[0] is channels.g else channels[:]
    proposal = designer(scheme, options)(batch, system)
    scores = score(batch, system, proposal)
    scores["status"] = np.array(STATUSES)[scores["status"]]
    if batch is not channels:
        scores = {name: values.item() for name, values in scores.items()}
    return Result(design=proposal.design, **scores)
