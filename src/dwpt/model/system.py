"""The powers, noises and demands of one system."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dwpt.model.harvester import Harvester
from dwpt.model.parameters import Checked, Choice, Flag, Number, parameter

DBM = Number(-300, 300)
RADIUS = Number(0, 1e12)
POSITIVE = Number(0, 1e30, open_low=True)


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


@dataclass(frozen=True, kw_only=True)
class System(Checked):
    """Everything about the link but its channels. The defaults are those of Section V.

    The `*_mw` properties give the effective linear values.
    """

    p_pt_dbm: float = parameter(30.0, DBM, "Transmit power of PT.", "PT power (dBm)")
    p_pr_dbm: float = parameter(30.0, DBM, "Power of PR's energy signal.", "PR power (dBm)")
    p_sr_dbm: float = parameter(30.0, DBM, "Power of SR's energy signal.", "SR power (dBm)")
    noise_antenna_dbm: float = parameter(
        0.0, DBM, "Antenna noise at ST, σ_r².", r"Antenna noise $\sigma_r^2$ (dBm)"
    )
    noise_circuit_dbm: float = parameter(
        0.0, DBM, "Circuit noise at ST, σ_c².", r"Circuit noise $\sigma_c^2$ (dBm)"
    )
    noise_pr_dbm: float = parameter(0.0, DBM, "Noise at PR, σ_p².", r"PR noise $\sigma_p^2$ (dBm)")
    noise_sr_dbm: float = parameter(0.0, DBM, "Noise at SR, σ_s².", r"SR noise $\sigma_s^2$ (dBm)")
    efficiency: float = parameter(
        0.5,
        Number(0, 1, open_low=True),
        "Conversion efficiency ξ of the linear harvester.",
        r"Conversion efficiency $\xi$",
    )
    min_pu_rate: float = parameter(
        2.5,
        Number(0, 1000),
        "Rate that the primary user demands, in bit/s/Hz.",
        r"PU rate demand $R_p^{\min}$ (bit/s/Hz)",
    )
    eps_p: float = parameter(
        0.0, RADIUS, "Absolute radius of the error in h_p.", r"CSI error radius $\varepsilon_p$"
    )
    eps_s: float = parameter(
        0.0, RADIUS, "Absolute radius of the error in h_s.", r"CSI error radius $\varepsilon_s$"
    )
    destination_aided: bool = parameter(
        True, Flag(), "False silences PR and SR, whatever their powers say."
    )
    harvester: str = parameter(
        "linear", Choice(("linear", "logistic")), "The harvester: (3), or one that saturates."
    )
    harvester_saturation_mw: float = parameter(
        250.0, POSITIVE, "Largest output of the logistic harvester.", "Harvester saturation (mW)"
    )
    harvester_midpoint_mw: float = parameter(
        200.0,
        Number(0, 1e30),
        "Input at which the logistic harvester is steepest.",
        "Harvester midpoint (mW)",
    )
    harvester_steepness_per_mw: float = parameter(
        0.01, POSITIVE, "Steepness of the logistic harvester.", "Harvester steepness (1/mW)"
    )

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


def constants(system: System) -> Constants:
    """The effective values of a system, in linear units."""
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
        ),
    )
