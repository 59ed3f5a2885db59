"""The built-in schemes with their traits, and the way from a name or a file to a `Scheme`.

Nothing here compiles or runs a scheme.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.model.fitting import check_fittable
from dwpt.model.parameters import Count, Number, Parameter
from dwpt.model.system import System, has_error_radius
from dwpt.schemes.scheme import Scheme
from dwpt.user_code.dependencies.sources import movable
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.matlab_scheme import MatlabFile


@dataclass(frozen=True)
class Traits:
    """What we know of a built-in scheme, whose `module` has `design(channels, system)`."""

    module: str
    robust: bool = False  # it designs for the worst case
    exact: bool = False  # it claims the best design there is, which `snakemake certify` checks
    compiled: bool = True  # it can run on several threads
    min_antennas: int = 1
    linear_harvester_only: bool = False
    paper_algorithm: str | None = None  # what `method: paper` uses instead
    options: Mapping[str, Parameter] = field(default_factory=dict)


SCHEMES = {
    "optimal": Traits(
        "dwpt.schemes.optimal",
        exact=True,
        paper_algorithm="optimal-sdr",
    ),
    "zf": Traits("dwpt.schemes.zf", min_antennas=3),
    "mrt": Traits("dwpt.schemes.mrt"),
    "optimal-sdr": Traits(
        "dwpt.schemes.optimal_sdr",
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
        robust=True,
        exact=True,
        paper_algorithm="robust-sdr",
    ),
    "robust-sdr": Traits(
        "dwpt.schemes.robust_sdr",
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


def lookup(name: object) -> Traits:
    """The traits of the built-in scheme of this name."""
    if name == "baseline":
        raise InputError("the baseline is no scheme; give a series `destination_aided: false`")
    if not isinstance(name, str) or name not in SCHEMES:
        raise InputError(unknown("scheme", name, SCHEMES))
    return SCHEMES[name]


def checked_options(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a built-in scheme, in canonical form."""
    known = lookup(name).options
    for key in options:
        if not known:
            raise InputError(f"scheme {name!r} takes no options, but got {key!r}")
        if key not in known:
            raise InputError(unknown(f"{name} option", key, known))
    return {key: known[key].checked(key, value) for key, value in options.items()}


def is_file_scheme(scheme: object) -> bool:
    """True for "my_scheme.py:design" and "my_scheme.m", and false for a name or a function."""
    if not isinstance(scheme, str) or not {".", ":"} & set(scheme):
        return False
    if not re.fullmatch(r".*\.m|.*\.py:\w+", scheme):
        raise InputError(f"scheme {scheme!r} must have the form FILE.py:FUNCTION, or FILE.m")
    return True


def scheme_for(
    given: str | Callable[..., Any],
    options: Mapping[str, Any],
    locate: Callable[[str], Path] = Path,
    interpreter: str | None = None,
    batch: bool = False,
    fit_powers: bool = False,
) -> Scheme:
    """The scheme that a name, a function or a file stands for. `locate` finds the file."""

    def refuse(**unsupported: object) -> None:
        for key, value in unsupported.items():
            if value:
                raise InputError(f"{key} is not supported with the scheme {given}")

    if is_file_scheme(given) and str(given).endswith(".m"):
        matlab = MatlabFile(movable(locate(str(given))), interpreter)
        matlab.check(dict(options))
        refuse(batch=batch)
        return Scheme(Path(matlab.file).name, dict(options), matlab=matlab, fit_powers=fit_powers)
    if callable(given) or is_file_scheme(given):
        python = UserFunction.named(given, locate)
        refuse(interpreter=interpreter)
        return Scheme(str(python), dict(options), python=python, batch=batch, fit_powers=fit_powers)
    traits, options = lookup(given), checked_options(given, options)
    refuse(batch=batch, interpreter=interpreter)
    return Scheme(
        given,
        options,
        traits.module,
        robust=traits.robust,
        compiled=traits.compiled,
        fit_powers=fit_powers,
    )


def check_compatible(scheme: Scheme, antennas: int, system: System) -> None:
    """Refuse a system, or a number of antennas, that a scheme cannot solve."""
    has_error_radius(system)  # it raises if their worst case is not supported
    if scheme.fit_powers:
        check_fittable(system)
    if not scheme.built_in:
        return
    name, traits = scheme.name, lookup(scheme.name)
    if system.protocol != "power_splitting" and (traits.robust or not traits.compiled):
        raise InputError(
            f"scheme {name!r} does not support protocol: {system.protocol}; "
            "'optimal', 'zf' and 'mrt' (method: fast) do"
        )
    if antennas < traits.min_antennas:
        raise InputError(
            f"scheme {name!r} needs at least {traits.min_antennas} antennas to null the energy "
            f"signals, but antennas is {antennas}"
        )
    if traits.linear_harvester_only and system.harvester != "linear":
        raise InputError(
            f"scheme {name!r} is the paper's algorithm, which needs harvester: linear; "
            f"'optimal', 'zf' and 'mrt' (method: fast) take harvester: {system.harvester}"
        )
