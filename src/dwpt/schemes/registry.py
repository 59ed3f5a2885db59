"""List the built-in schemes, and turn a scheme's name, file or function into a `Scheme`.

Nothing here compiles or runs a scheme.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dwpt.errors import InputError, unknown
from dwpt.model.parameters import Count, Number, Parameter
from dwpt.schemes.scheme import Scheme
from dwpt.unsupported import check_supported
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
    if is_file_scheme(given) and str(given).endswith(".m"):
        matlab = MatlabFile(movable(locate(str(given))), interpreter)
        matlab.check(dict(options))
        scheme = Scheme(Path(matlab.file).name, dict(options), matlab=matlab, fit_powers=fit_powers)
    elif callable(given) or is_file_scheme(given):
        python = UserFunction.named(given, locate)
        scheme = Scheme(
            str(python), dict(options), python=python, batch=batch, fit_powers=fit_powers
        )
    else:
        traits = lookup(given)
        scheme = Scheme(
            given,
            checked_options(given, options),
            traits.module,
            robust=traits.robust,
            compiled=traits.compiled,
            fit_powers=fit_powers,
        )
    if batch:
        check_supported("batch", *scheme.features)
    if interpreter:
        check_supported("interpreter", *scheme.features)
    return scheme


def check_antennas(scheme: Scheme, antennas: int) -> None:
    """Raise if a built-in scheme needs more antennas at ST than this."""
    if scheme.built_in and antennas < (least := SCHEMES[scheme.name].min_antennas):
        raise InputError(
            f"scheme {scheme.name!r} needs at least {least} antennas to null the energy signals, "
            f"but antennas is {antennas}"
        )
