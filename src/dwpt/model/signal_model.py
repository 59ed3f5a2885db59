"""The interface of a signal model, which turns designs into rates and powers."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, Protocol

from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design
from dwpt.model.system import System


class Rates(NamedTuple):
    """What designs achieve, each as (draws,). Rates are in bit/s/Hz, and powers in mW."""

    pu_rate: Array
    su_rate: Array
    relay_power: Array
    spent_power: Array
    harvested_power: Array
    feasible: Array | bool = True  # it meets any constraint beyond the demand and the budget
    proved: Array | bool = True  # a worst case may not be, nor the outage of a silent ST
    reported: Mapping[str, Array] = MappingProxyType({})  # further numbers, by name


class SignalModel(Protocol):
    """All that the stages ask of a model. Channels are a batch, and may carry ST's `estimate`."""

    def rates(self, channels: Channels, system: System, design: Design) -> Rates:
        """What the designs achieve. It is NaN in a draw that has none."""

    def rates_in_silence(
        self, channels: Channels, system: System, design: Design, draws: Array
    ) -> Rates | None:
        """What the marked `draws` achieve if ST sends nothing, or None if they are all outages."""

    def fitted(self, channels: Channels, system: System, design: Design) -> Design:
        """The designs with the powers of F and w that give the highest SU rate.

        A draw in which no powers meet the constraints has no design.
        """

    def affordable(self, channels: Channels, system: System, design: Design) -> Design:
        """The designs with F and w scaled down alike, where they would overspend."""
