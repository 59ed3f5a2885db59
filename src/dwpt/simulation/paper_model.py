"""The paper's signal model: amplify and forward, with no direct link."""

import numpy as np

from dwpt.model import fitting
from dwpt.model.channels import Array, Channels
from dwpt.model.design import Design, design_of, factored, is_papers, refuse_variables, variables
from dwpt.model.evaluator import evaluate_batch, known_and_errors
from dwpt.model.factored import Factored
from dwpt.model.signal_model import Rates
from dwpt.model.system import System, has_error_radius
from dwpt.model.tolerances import least_margin, least_sinr
from dwpt.schemes.worst_case.finder import prove


def _scorable(design: Design) -> Factored:
    if not is_papers(design):
        refuse_variables(variables(design))
    return factored(design)


class PaperModel:
    """The `SignalModel` of (3), (6), (9) and (10), and of (67)-(80) under CSI errors."""

    def rates(self, channels: Channels, system: System, design: Design) -> Rates:
        """With an error radius, the rates are those of the worst case, and the powers are not."""
        paper = _scorable(design)
        with np.errstate(all="ignore"):  # a draw with no design is NaN throughout
            e = evaluate_batch(channels, system, paper)
            nominal = Rates(e.pu_rate, e.su_rate, e.relay_power, e.spent_power, e.harvested_power)
            if not has_error_radius(system):
                return nominal
            sinr, margin = least_sinr(system.min_pu_sinr), least_margin(e.harvested_power)
            known, _ = known_and_errors(channels[:])
            worst, (sinr_bound, _, margin_bound), _ = prove(known, system, paper, sinr)
            return nominal._replace(
                pu_rate=worst.pu_rate,
                su_rate=np.where(np.isfinite(worst.energy_margin), worst.su_rate, np.nan),
                feasible=worst.energy_margin >= margin,
                proved=worst.proved & (sinr_bound >= sinr) & (margin_bound >= margin),
            )

    def rates_in_silence(
        self, channels: Channels, system: System, design: Design, draws: Array
    ) -> None:
        """PR hears only ST, so a draw in which ST is silent is always an outage."""

    def fitted(self, channels: Channels, system: System, design: Design) -> Design:
        return design_of(fitting.fitted(channels, system, _scorable(design)))

    def affordable(self, channels: Channels, system: System, design: Design) -> Design:
        known, errors = known_and_errors(channels)
        return design_of(fitting.affordable(known, system, _scorable(design), *errors))


PAPER = PaperModel()
