"""`System`: the transmit powers, noises, harvester, protocol and the PU's demand."""

import copy
import math
import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dwpt.errors import InputError, unknown
from dwpt.model.channels import number_array
from dwpt.model.harvester import Harvester, harvest, peak_efficiency
from dwpt.model.harvester_rows import Rows, as_rows, never_falling
from dwpt.model.own_model import Visible
from dwpt.model.parameters import Choice, Flag, Number, OrNull, Parameter, declared, parameter

DBM = Number(-300, 300)
RADIUS = Number(0, 1e12)
POSITIVE = Number(0, 1e30, open_low=True)
SHORTHANDS = {
    "p_dest_dbm": Parameter(DBM, "Sets `p_pr_dbm` and `p_sr_dbm`."),
    "eps": Parameter(RADIUS, "Sets `eps_p` and `eps_s`."),
    "noise_dbm": Parameter(DBM, "Sets all four noises."),
}
STANDS_FOR: dict[str, tuple[str, ...]] = {
    "p_dest_dbm": ("p_pr_dbm", "p_sr_dbm"),
    "eps": ("eps_p", "eps_s"),
    "noise_dbm": ("noise_antenna_dbm", "noise_circuit_dbm", "noise_pr_dbm", "noise_sr_dbm"),
}


def _mw(dbm: float) -> float:
    return 10 ** (dbm / 10)


class Constants(NamedTuple):
    """A system in linear units (mW), as the evaluator and the compiled kernels take it."""

    p_pt: float
    p_pr: float
    p_sr: float
    noise_antenna: float  # σ_r²
    noise_circuit: float  # σ_c²
    noise_pr: float  # σ_p²
    noise_sr: float  # σ_s²
    min_pu_sinr: float  # Γ
    eps_p: float
    eps_s: float
    harvester: Harvester
    time_switching: bool
    fixed_rho: float  # NaN if each scheme chooses


@dataclass(frozen=True, kw_only=True, init=False, repr=False)
class System:
    """All parameters of the system other than its channels.

    The defaults are those of the paper's Section V. A system cannot be changed, but
    `dataclasses.replace(system, min_pu_rate=3)` gives a changed copy. In a study or a sweep, each
    custom parameter is an attribute too.

    Parameters
    ----------
    **parameters
        Any of the following, by name.
    {parameters}

    Attributes
    ----------
    p_pt_mw, p_pr_mw, p_sr_mw : float
        The transmit powers in mW. The last two are 0 if `destination_aided` is false.
    noise_antenna_mw, noise_circuit_mw, noise_pr_mw, noise_sr_mw : float
        The noise powers in mW.
    min_pu_sinr : float
        The SINR Γ = 2^R − 1, where R is `min_pu_rate`.

    Notes
    -----
    Each parameter is an attribute too, except for the shorthands `p_dest_dbm`, `eps` and
    `noise_dbm`. A shorthand sets only those of its parameters that are not given, and it is an
    error if all of them are given. `dataclasses.replace` gives them all, so it takes no shorthand.

    Examples
    --------
    >>> import dwpt
    >>> system = dwpt.System(p_dest_dbm=40, min_pu_rate=2)
    >>> system.p_pr_mw, round(system.min_pu_sinr, 3)
    (10000.0, 3.0)
    """

    # `constants` keeps its result in a slot, so that `vars` gives only the parameters.
    __slots__ = ("__dict__", "__weakref__", "_constants")

    p_pt_dbm: float = parameter(30.0, DBM, "Transmit power of PT.")
    p_pr_dbm: float = parameter(30.0, DBM, "Power of PR's energy signal.")
    p_sr_dbm: float = parameter(30.0, DBM, "Power of SR's energy signal.")
    noise_antenna_dbm: float = parameter(0.0, DBM, "Antenna noise at ST, σ_r².")
    noise_circuit_dbm: float = parameter(0.0, DBM, "Circuit noise at ST, σ_c².")
    noise_pr_dbm: float = parameter(0.0, DBM, "Noise at PR, σ_p².")
    noise_sr_dbm: float = parameter(0.0, DBM, "Noise at SR, σ_s².")
    efficiency: float = parameter(
        0.5, Number(0, 1, open_low=True), "Conversion efficiency ξ of the linear harvester."
    )
    min_pu_rate: float = parameter(
        2.5, Number(0, 1000), "Rate that the primary user demands, in bit/s/Hz."
    )
    eps_p: float = parameter(0.0, RADIUS, "Absolute radius of the error in h_p.")
    eps_s: float = parameter(0.0, RADIUS, "Absolute radius of the error in h_s.")
    destination_aided: bool = parameter(
        True, Flag(), "False silences PR and SR, whatever their powers say."
    )
    harvester: str = parameter(
        "linear",
        Choice(("linear", "logistic", "table")),
        "The harvester: (3), one that saturates, or a measured one.",
    )
    harvester_saturation_mw: float = parameter(
        250.0, POSITIVE, "Largest output of the logistic harvester."
    )
    harvester_midpoint_mw: float = parameter(
        200.0, Number(0, 1e30), "Input at which the logistic harvester is steepest."
    )
    harvester_steepness_per_mw: float = parameter(
        0.01, POSITIVE, "Steepness of the logistic harvester."
    )

    harvester_table: Rows | None = parameter(
        None, OrNull(as_rows), "The curve of `harvester: table`."
    )
    protocol: str = parameter(
        "power_splitting",
        Choice(("power_splitting", "time_switching")),
        "How ST divides what it receives between information and energy.",
    )
    fixed_rho: float | None = parameter(
        None, OrNull(Number(0, 1)), "The split ρ. Unset, each scheme chooses."
    )

    def __init__(self, **parameters: Any) -> None:
        known = declared(System)
        for key in parameters:
            if key not in known and key not in SHORTHANDS:
                raise InputError(unknown("key", key, [*known, *SHORTHANDS]))
        for key in sorted(parameters.keys() & SHORTHANDS.keys()):
            value = SHORTHANDS[key].checked(key, parameters.pop(key))
            if parameters.keys() >= set(STANDS_FOR[key]):  # as `dataclasses.replace` gives them
                raise InputError(
                    f"{key} has no effect beside {' and '.join(STANDS_FOR[key])}; set those "
                    f"instead of {key}, also in dataclasses.replace"
                )
            parameters = dict.fromkeys(STANDS_FOR[key], value) | parameters
        for key, declaration in known.items():
            value = parameters.get(key, getattr(System, key))
            object.__setattr__(self, key, declaration.checked(key, value))
        if self.harvester == "table" and not self.harvester_table:
            raise InputError("harvester: table needs its file, as harvester_table")
        if (
            self.harvester == "logistic"
            and (peak := peak_efficiency(constants(self).harvester)) > 1
        ):
            warnings.warn(
                "the logistic harvester gives out more than it takes in: its efficiency peaks at "
                f"{peak:.0%}; lower harvester_saturation_mw, or raise harvester_midpoint_mw",
                stacklevel=2,
            )

    def __getstate__(self) -> dict[str, Any]:
        """Pickle only the parameters."""
        return vars(self)

    def __copy__(self) -> Self:
        system = object.__new__(type(self))
        vars(system).update(vars(self))
        return system

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        system = self.__copy__()
        for key in vars(self).keys() - System.__dataclass_fields__.keys():  # those are immutable
            vars(system)[key] = copy.deepcopy(vars(self)[key], memo)
        return system

    def __repr__(self) -> str:
        """Show only the parameters that differ from the defaults."""
        shown = {k: repr(v) for k, v in vars(self).items() if v != getattr(System, k, None)}
        if self.harvester_table:
            shown["harvester_table"] = f"<{len(self.harvester_table)} rows>"
        changed = (f"{key}={text}" for key, text in shown.items())
        return f"System({', '.join(changed)})"

    def with_parameters(self, **own: float) -> "System":
        """Return a copy that also has custom parameters, as a study's functions receive it.

        Parameters
        ----------
        **own : float
            The custom parameters by name. Each becomes an attribute.

        Returns
        -------
        System

        Examples
        --------
        >>> import dwpt
        >>> dwpt.System().with_parameters(block_length=200).block_length
        200
        """
        for name in own:
            if name in (*dir(ExtendedSystem), *SHORTHANDS, "own_parameters"):
                raise InputError(
                    f"the name {name!r} is taken; with_parameters adds custom parameters, and "
                    "dataclasses.replace(system, NAME=VALUE) changes one of the paper's"
                )
            number_array(name, own[name])  # raises for text and other objects
        built_in = {key: getattr(self, key) for key in declared(System)}
        before = vars(self).get("own_parameters", Visible({}))
        return ExtendedSystem(Visible(before | own, before.hidden - own.keys()), **built_in)

    def harvest(self, rf_mw: ArrayLike) -> Any:
        """Compute the output of the system's harvester.

        Parameters
        ----------
        rf_mw : array_like
            The RF power at the harvester's input in mW, of any shape.

        Returns
        -------
        float or ndarray
            The harvested power in mW, in the same shape.

        Examples
        --------
        >>> import dwpt
        >>> print(dwpt.System(efficiency=0.4).harvest([10, 100]))
        [ 4. 40.]
        """
        power = number_array("rf_mw", rf_mw)
        if power.dtype.kind == "c":
            raise InputError("rf_mw must be a real power in mW, not a complex number")
        return harvest(constants(self).harvester, power.astype(float, copy=False))

    @property
    def p_pt_mw(self) -> float:
        return _mw(self.p_pt_dbm)

    @property
    def p_pr_mw(self) -> float:
        return _mw(self.p_pr_dbm) if self.destination_aided else 0.0

    @property
    def p_sr_mw(self) -> float:
        return _mw(self.p_sr_dbm) if self.destination_aided else 0.0

    @property
    def noise_antenna_mw(self) -> float:
        return _mw(self.noise_antenna_dbm)

    @property
    def noise_circuit_mw(self) -> float:
        return _mw(self.noise_circuit_dbm)

    @property
    def noise_pr_mw(self) -> float:
        return _mw(self.noise_pr_dbm)

    @property
    def noise_sr_mw(self) -> float:
        return _mw(self.noise_sr_dbm)

    @property
    def min_pu_sinr(self) -> float:
        """Γ = 2^R_p − 1."""
        return math.expm1(self.min_pu_rate * math.log(2))


def _documented_parameters() -> str:
    """The Parameters section of the docstring of `System`, from the declarations."""
    entries = []
    for key, each in (declared(System) | SHORTHANDS).items():
        default = "optional" if key in SHORTHANDS else f"default {getattr(System, key)!r}"
        accepted = (
            "a file, or rows [input, output] in mW" if key == "harvester_table" else each.read
        )
        entries.append(f"{key} : {accepted}, {default}\n        {each.meaning}")
    return "\n    ".join(entries)


System.__doc__ = (System.__doc__ or "").format(parameters=_documented_parameters())


@dataclass(frozen=True, kw_only=True, init=False, repr=False)
class ExtendedSystem(System):
    """A system that also has custom parameters as attributes."""

    own_parameters: Visible[float] = field(hash=False)

    def __init__(self, own_parameters: Visible[float], **parameters: Any) -> None:
        changed = {name: parameters.pop(name) for name in own_parameters if name in parameters}
        super().__init__(**parameters)
        own = Visible(own_parameters | changed, own_parameters.hidden)
        object.__setattr__(self, "own_parameters", own)

    def __copy__(self) -> Self:
        system, own = super().__copy__(), self.own_parameters
        vars(system)["own_parameters"] = Visible(own, own.hidden)
        return system

    def __getattr__(self, name: str) -> float:
        own = vars(self).get("own_parameters")  # a copy has none while it is being made
        if own is None or not (name in own or name in own.hidden):
            raise AttributeError(f"this system has no {name!r}")
        return own[name]


class DemandingSystem(System):
    """A system whose PU has a demand for each draw, in place of `min_pu_rate`."""

    min_pu_rates: NDArray[Any]  # (draws,), in bit/s/Hz

    def __init__(self, system: System, min_pu_rates: NDArray[Any]) -> None:
        vars(self).update(vars(system), min_pu_rates=min_pu_rates)

    @property
    def min_pu_sinr(self) -> Any:
        """Γ = 2^R_p − 1, as (draws,)."""
        return np.expm1(self.min_pu_rates * math.log(2))


def has_error_radius(system: System) -> bool:
    """Whether `eps_p` or `eps_s` is above 0."""
    return bool(system.eps_p or system.eps_s)


def constants(system: System) -> Constants:
    """The effective values of a system, in linear units. They are computed once for each system."""
    if not isinstance(system, System):
        raise InputError(f"system must be a dwpt.System, not {type(system).__name__}")
    known: Constants | None = getattr(system, "_constants", None)
    if known is None:
        known = _in_linear_units(system)
        object.__setattr__(system, "_constants", known)
    return known


def _in_linear_units(system: System) -> Constants:
    return Constants(
        system.p_pt_mw,
        system.p_pr_mw,
        system.p_sr_mw,
        system.noise_antenna_mw,
        system.noise_circuit_mw,
        system.noise_pr_mw,
        system.noise_sr_mw,
        system.min_pu_sinr,
        system.eps_p,
        system.eps_s,
        Harvester(
            system.harvester == "logistic",
            system.efficiency,
            system.harvester_saturation_mw,
            system.harvester_steepness_per_mw,
            system.harvester_midpoint_mw,
            never_falling(system.harvester_table) if system.harvester == "table" else None,
        ),
        system.protocol == "time_switching",
        math.nan if system.fixed_rho is None else system.fixed_rho,
    )
