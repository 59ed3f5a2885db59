"""The features that a system or its random draws use, by their names in unsupported.py."""

from dwpt.model.draw_settings import DrawSettings
from dwpt.model.propagation import Propagation
from dwpt.model.system import System
from dwpt.unsupported import SELECTION_RULE


def system_features(system: System) -> list[str]:
    """The protocol, the harvester, and "eps" if the system has an error radius."""
    features = [f"protocol: {system.protocol}", f"harvester: {system.harvester}"]
    return [*features, "eps"] if system.eps_p or system.eps_s else features


def draw_features(settings: DrawSettings, propagation: Propagation | None = None) -> list[str]:
    """The ways in which random draws differ from the paper's."""
    is_used = {
        "relays": settings.candidates > 1,
        "relay_positions": settings.relay_positions,
        "relay_area": settings.relay_area,
        SELECTION_RULE: settings.has_custom_selection,
        "csi_error": settings.csi_error,
        "eps_coverage": settings.eps_coverage is not None,
        "sampling: deep": settings.sampling == "deep",
        "fading": settings.fading,
    }
    if propagation:
        is_used["nakagami_m"] = propagation.nakagami_m != 1
        for key in ("rician_k", "antenna_correlation", "shadowing_db"):
            is_used[key] = getattr(propagation, key)
    return [feature for feature, value in is_used.items() if value]
