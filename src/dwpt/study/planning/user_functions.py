"""Find the scheme and the custom functions that a series names, without running any of them."""

from dataclasses import replace
from typing import Any

from dwpt.errors import at
from dwpt.io.harvester_table import read_harvester_table
from dwpt.model.draw_settings import SELECTION_RULES
from dwpt.schemes.registry import (
    is_file_scheme,
    lookup,
    scheme_for,
)
from dwpt.schemes.scheme import Scheme
from dwpt.study.config.loading import Study
from dwpt.study.config.schema import Series
from dwpt.study.config.yaml_files import as_typed
from dwpt.study.planning.listed_files import found_for, with_sources
from dwpt.user_code.loading import UserFunction

Values = dict[str, Any]  # parameters by name, after all layers of the config


def scheme_of(study: Study, series: Series, values: Values) -> Scheme:
    """The scheme of a series, with the series' own options."""
    given, options = series.scheme, series.options
    if is_file_scheme(given):
        options = as_typed(options)
    elif isinstance(given, str) and values["method"] == "paper":
        given = lookup(given).paper_algorithm or given
    scheme = scheme_for(
        given, options, study.locate, series.interpreter, series.batch, series.fit_powers
    )
    scheme = replace(scheme, any_variables=values.get("signal_model") is not None)
    files = values.get("files")
    if scheme.python:
        return replace(scheme, python=with_sources(study, scheme.python, files, options=options))
    if scheme.matlab:
        return replace(scheme, matlab=with_sources(study, scheme.matlab, files, options=options))
    return scheme


def with_files_resolved(study: Study, values: Values) -> Values:
    """The values, with each file name replaced by the harvester table or function that it names."""
    values = dict(values)
    if isinstance(table := values.get("harvester_table"), str):
        with at("harvester_table"):
            values["harvester_table"] = read_harvester_table(study.locate(table))
    for key in ("selection", "fading", "signal_model"):
        given, files = values.get(key), values.get("files")
        owner = "its series"
        if isinstance(given, dict):  # a signal model with files of its own
            given, files = given["function"], given["files"]
            owner = f"its `{key}` entry"
        if given not in (None, *SELECTION_RULES):
            with at(key):
                function = UserFunction.named(given, study.locate)
            values[key] = with_sources(study, function, files, owner)
    return values


def measure_functions(study: Study, values: Values) -> dict[str, UserFunction]:
    """The user's measures that have a function, by name.

    A measure may read its own `files` and those at the top level of the config.
    """
    measures, shared = {}, study.parameters.get("files")
    for name, entry in study.config.measures.items():
        if entry.function:
            with at(f"measures.{name}"):
                function = UserFunction.named(entry.function, study.locate)
                files = entry.files
                if shared is not None:
                    files = [*(files or ()), *found_for(study, function, shared)]
                measures[name] = with_sources(study, function, files, f"the measure {name!r}")
    return measures
