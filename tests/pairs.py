"""A seeded set of small studies in which every supported pair of features occurs.

A feature that is added to dwpt gets a line in FEATURES.
"""

import itertools
import random
from typing import NamedTuple

from support import DATA, ROOT

from dwpt import unsupported

CODE = ROOT / "tests/invariants"
DRAWS = 14


def custom(function):
    return f"{CODE}/custom.py:{function}"


class Option(NamedTuple):
    """One value of a feature: its keys at each level of a study, and its names in the table."""

    series: dict = {}  # noqa: RUF012
    names: tuple = ()
    figure: dict = {}  # noqa: RUF012
    top: dict = {}  # noqa: RUF012


def _relays(selection, *names):
    keys = {"relays": 3, "relay_area": [[-3, -2], [3, 2]], "selection": selection}
    return Option(keys, ("relays", "relay_area", *names))


def _model(function):
    return Option({"signal_model": custom(function)}, ("signal_model",))


def _measure(name):
    return {"function": custom(name), "in_outage": 0}


def _statistic(name, **entry):
    return Option(names=(name,), figure={"y": "statistic"}, top={"measures": {"statistic": entry}})


X = {"parameter": "min_pu_rate", "values": [0.5, 1.5]}
FEATURES = {
    "scheme": {
        "optimal": Option({"scheme": "optimal"}),
        "zf": Option({"scheme": "zf"}),
        "robust": Option({"scheme": "robust"}, ("scheme: robust",)),
        "single": Option({"scheme": custom("single")}),
        "random": Option({"scheme": custom("random_single")}),
        "batch": Option({"scheme": custom("batch"), "batch": True}),
        "matlab": Option({"scheme": f"{CODE}/matched.m", "files": []}),
    },
    "variables": {"no": Option(), "own": Option({"variable": 1})},
    "model": {
        "no": Option(),
        "restated": _model("restated"),
        "direct": _model("direct"),
        "random": _model("blocking"),
        "feasible": _model("capped"),
    },
    "fit_powers": {"no": Option(), "fit": Option({"fit_powers": True}, ("fit_powers",))},
    "relays": {
        "no": Option(),
        **{name: _relays(name) for name in ("best", "nearest", "max_min", "random")},
        "rule": _relays(custom("strongest"), unsupported.SELECTION_RULE),
        "random rule": _relays(custom("noisy_rule"), unsupported.SELECTION_RULE),
    },
    "errors": {
        "no": Option(),
        "csi_error": Option({"csi_error": 0.002}, ("csi_error",)),
        "estimated": Option(
            {"csi_error": 0.002, "estimated": ["f", "h_e"], "uses": ["variable", "h_e"]},
            ("csi_error",),
        ),
        "eps": Option({"eps": 0.002}, ("eps",)),
    },
    "assume": {"no": Option(), "assume": Option({"assume": {"efficiency": 0.6}}, ("assume",))},
    "sampling": {"no": Option(), "deep": Option({"sampling": "deep"}, ("sampling: deep",))},
    "protocol": {
        "no": Option(),
        "switching": Option({"protocol": "time_switching"}, ("protocol: time_switching",)),
    },
    "harvester": {
        "no": Option(),
        "logistic": Option({"harvester": "logistic"}, ("harvester: logistic",)),
        "table": Option(
            {"harvester": "table", "harvester_table": str(DATA / "harvester.csv")},
            ("harvester: table",),
        ),
    },
    "channels": {"no": Option(), "given": Option({"channels": "channels.npz"}, ("channels",))},
    "measure": {
        "no": Option(),
        "measure": Option(top={"measures": {"copy": _measure("measure_copy")}}),
        "random measure": Option(top={"measures": {"noisy": _measure("noisy_measure")}}),
    },
    "statistic": {
        "no": Option(),
        "ratio": _statistic("ratio", ratio=["su_rate", "spent_power"]),
        "quantile": _statistic("quantile", quantile=0.5, of="su_rate"),
        "targets": Option(figure={"targets": [1.0]}, names=("targets",)),
    },
    "kind": {
        "sweep": Option(figure={"x": X}),
        "bars": Option(figure={"kind": "bars"}, names=("kind: bars",)),
        "cdf": Option(figure={"kind": "cdf"}, names=("kind: cdf",)),
        "map": Option(
            figure={"kind": "map", "x": X, "x2": {"parameter": "efficiency", "values": [0.4, 0.5]}},
            names=("kind: map",),
        ),
        "region": Option(figure={"kind": "region", "step": 1.5}, names=("kind: region",)),
    },
}
BUILT_IN = ("optimal", "zf", "robust")


def conflict_in(choice):
    """The table's message for a choice of options, each under its feature, or None."""
    names = [name for feature, option in choice.items() for name in FEATURES[feature][option].names]
    if choice.get("scheme") == "robust" and "csi_error" in names:  # the study gives it a radius
        names.append(unsupported.DESIGN_RADIUS)
        if choice.get("relays") == "best":
            names.append(unsupported.BEST_WITHIN_RADIUS)
    return unsupported.first_conflict(*names)


def _is_possible(choice):
    """Only a custom scheme has variables of its own, and only a custom model can read them.

    Only a sweep has the key `targets`.
    """
    if choice.get("statistic") == "targets" and choice.get("kind", "sweep") != "sweep":
        return False
    if choice.get("variables") != "own":
        return True
    has_model = choice.get("model") != "no" and choice.get("errors") != "eps"
    return has_model and choice.get("scheme") not in BUILT_IN


OPTIONS = [(feature, option) for feature in FEATURES for option in FEATURES[feature]]
PAIRS = [pair for pair in itertools.combinations(OPTIONS, 2) if pair[0][0] != pair[1][0]]
PAIRS = [pair for pair in PAIRS if _is_possible(dict(pair))]
REFUSED_PAIRS = [pair for pair in PAIRS if conflict_in(dict(pair))]
SUPPORTED_PAIRS = [pair for pair in PAIRS if pair not in REFUSED_PAIRS]


def pairs_in(choice):
    return set(itertools.combinations([(feature, choice[feature]) for feature in FEATURES], 2))


def _completed(pair, missing, rng):
    """A supported choice for every feature, with this pair and many of the `missing` ones."""
    choice = dict(pair)
    for feature in rng.sample(list(FEATURES), len(FEATURES)):
        if feature not in choice:
            trials = [choice | {feature: option} for option in FEATURES[feature]]
            trials = [each for each in trials if _is_possible(each) and not conflict_in(each)]
            rng.shuffle(trials)
            choice = max(
                trials,
                key=lambda trial: sum(
                    frozenset([(feature, trial[feature]), other]) in missing
                    for other in trial.items()
                ),
            )
    return {feature: choice[feature] for feature in FEATURES}


def _covering_choices():
    rng, choices = random.Random(1), []
    missing = dict.fromkeys(map(frozenset, SUPPORTED_PAIRS))
    for pair in rng.sample(SUPPORTED_PAIRS, len(SUPPORTED_PAIRS)):
        if frozenset(pair) in missing:
            choices.append(_completed(pair, missing, rng))
            for covered in pairs_in(choices[-1]):
                missing.pop(frozenset(covered), None)
    return choices


CHOICES = _covering_choices()


def name_of(choice):
    return "-".join(option.replace(" ", "_") for option in choice.values() if option != "no")


def study_of(choice, **series_keys):
    """The study of a choice, whose figure `a` has one series. Further keys go to that series."""
    choice = {feature: next(iter(options)) for feature, options in FEATURES.items()} | choice
    options = [FEATURES[feature][option] for feature, option in choice.items()]
    series, figure, measures = {"label": "A"}, {}, {}
    for option in options:
        series |= option.series
        figure |= option.figure
        measures |= option.top.get("measures", {})
    if choice["scheme"] == "robust" and "csi_error" in series:
        series["eps_coverage"] = 0.5
    if choice["model"] != "no":
        measures["model_copy"] = {"in_outage": 0}
    is_region = choice["kind"] == "region"
    if is_region and choice["channels"] == "given":
        series["channels"] = "one_draw.npz"
    return {
        "paper_figures": False,
        "draws": 1 if is_region else DRAWS,
        "min_pu_rate": 1,
        "parameters": {"variable": 0, "direct_gain": 0.3},
        "nodes": {"eve": [2, 3]},
        "links": {"f": ["pt", "pr"], "h_e": ["st", "eve"]},
        "uses": ["variable"],
        "measures": measures,
        "figures": {"a": figure | {"series": [series | series_keys]}},
    }
