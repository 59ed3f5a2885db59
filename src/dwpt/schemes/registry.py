"""The built-in schemes and their traits. Reading this table compiles nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.model.fitting import check_fittable
from dwpt.model.parameters import Count, Number, Parameter
from dwpt.model.system import System, has_errors
from dwpt.schemes.scheme import Scheme

USER_SECONDS = 0.01  # the cost assumed for a draw of a user's scheme


@dataclass(frozen=True)
class Traits:
    """A module with `design(channels, system, **options) -> Proposal`."""

    module: str
    seconds: float  # the rough cost of a draw, which sizes jobs
    look: tuple[str, str]  # colour and marker: with destination power, and without
    robust: bool = False  # it designs for the worst case
    exact: bool = False  # it claims the best design there is, which `snakemake certify` checks
    compiled: bool = True  # it can run on several threads
    min_antennas: int = 1
    linear_harvester_only: bool = False
    paper_algorithm: str | None = None  # what `method: paper` uses instead
    options: Mapping[str, Parameter] = field(default_factory=dict)


# The colours are mostly Okabe and Ito's, for colour-blind readers.
SCHEMES = {
    "optimal": Traits(
        "dwpt.schemes.optimal",
        1e-5,
        ("#0072B2 o", "#333333 ^"),
        exact=True,
        paper_algorithm="optimal-sdr",
    ),
    "zf": Traits("dwpt.schemes.zf", 1e-5, ("#D55E00 s", "#E69F00 <"), min_antennas=3),
    "mrt": Traits("dwpt.schemes.mrt", 1e-5, ("#999933 p", "#AA7744 1")),
    "optimal-sdr": Traits(
        "dwpt.schemes.optimal_sdr",
        0.1,
        ("#56B4E9 h", "#777777 >"),
        compiled=False,
        linear_harvester_only=True,
        options={
            "rho_tolerance": Parameter(
                Number(1e-9, 1), "Width in logit ρ at which the bisection stops (1e-3)."
            ),
        },
    ),
    "robust": Traits(
        "dwpt.schemes.robust",
        1e-3,
        ("#009E73 D", "#CC79A7 v"),
        robust=True,
        exact=True,
        paper_algorithm="robust-sdr",
    ),
    "robust-sdr": Traits(
        "dwpt.schemes.robust_sdr",
        3.0,
        ("#E69F00 X", "#882255 P"),
        robust=True,
        compiled=False,
        min_antennas=2,
        linear_harvester_only=True,
        options={
            "rho_tolerance": Parameter(
                Number(1e-4, 1), "Step in logit ρ at which the refinement stops (0.125)."
            ),
            "rate_tolerance": Parameter(
                Number(1e-6, 1), "Width in bit/s/Hz at which the bisection on t stops (2e-3)."
            ),
            "randomisations": Parameter(
                Count(0, 100_000), "Gaussian candidates, if a solution is not rank one (100)."
            ),
        },
    ),
}


def lookup(name: Any) -> Traits:
    if not isinstance(name, str) or name not in SCHEMES:
        raise InputError(unknown("scheme", name, SCHEMES))
    return SCHEMES[name]


def checked_options(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a built-in scheme, in canonical form."""
    known = lookup(name).options
    for key in options.keys() - known.keys():
        if not known:
            raise InputError(f"scheme {name!r} takes no options, but got {key!r}")
        raise InputError(unknown(f"{name} option", key, known))
    return {key: known[key].checked(key, value) for key, value in options.items()}


def check_compatible(solver: Scheme, antennas: int, system: System) -> None:
    """Refuse what a scheme cannot solve."""
    has_errors(system)
    if solver.fit_powers:
        check_fittable(system)
    if not solver.module:
        return
    scheme = lookup(name := solver.name)
    if system.protocol != "power_splitting" and (scheme.robust or not scheme.compiled):
        raise InputError(
            f"scheme {name!r} does not support protocol: {system.protocol}; "
            "'optimal', 'zf' and 'mrt' (method: fast) do"
        )
    if antennas < scheme.min_antennas:
        raise InputError(
            f"scheme {name!r} needs at least {scheme.min_antennas} antennas to null the energy "
            f"signals, but antennas is {antennas}"
        )
    if scheme.linear_harvester_only and system.harvester != "linear":
        raise InputError(
            f"scheme {name!r} is the paper's algorithm, which needs harvester: linear; "
            f"'optimal', 'zf' and 'mrt' (method: fast) take harvester: {system.harvester}"
        )
