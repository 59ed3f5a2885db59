"""Convert values between Python and MATLAB, in the forms that MAT files can hold."""

import contextlib
import re
from typing import Any

import numpy as np

from dwpt.errors import InputError, log
from dwpt.model.channels import Array
from dwpt.model.parameters import declared
from dwpt.model.system import ExtendedSystem, System, constants

NAME = r"[A-Za-z][A-Za-z0-9_]{0,62}"
LINEAR = ("p_pt", "p_pr", "p_sr", "noise_antenna", "noise_circuit", "noise_pr", "noise_sr")


def system_fields(system: System) -> dict[str, Any]:
    """The fields of `system` in MATLAB: each parameter, and the linear values as in Python."""
    fields = {name: getattr(system, name) for name in declared(System)}
    linear = {f"{name}_mw": getattr(constants(system), name) for name in LINEAR}
    own = dict(system.own_parameters) if isinstance(system, ExtendedSystem) else {}
    return {**fields, **linear, "min_pu_sinr": system.min_pu_sinr, **own}


def encoded(value: Any) -> Any:
    """A value as `savemat` carries it whole: text as bytes, and numbers as doubles.

    A list is a row or a matrix if it can be, and else a cell. What is unset is empty.
    """
    if isinstance(value, dict):
        for key in value:
            if not re.fullmatch(NAME, key):
                raise InputError(f"options: {key!r} cannot name a field in MATLAB")
        return {key: encoded(each) for key, each in value.items()}
    if isinstance(value, str):
        return np.frombuffer(value.encode(), np.uint8)
    if isinstance(value, list | tuple):
        with contextlib.suppress(ValueError):  # it is ragged
            if (array := np.array(value)).dtype.kind in "biufc":
                return array + 0.0 if array.dtype != bool else array
        return np.fromiter(map(encoded, value), object)
    if value is None:
        return np.empty(0)
    return float(value) if type(value) is int else value


def decoded(text: Array) -> str:
    """Text that has come back from MATLAB as its bytes."""
    return text.tobytes().decode(errors="replace")


def struct_fields(struct: Array) -> dict[str, Any]:
    """The fields of a struct. A vector or a number loses its axes of length 1, and [] is None."""
    fields = {}
    for name in struct.dtype.names or ():
        value = struct.flat[0][name]
        is_vector = value.ndim == 2 and 1 in value.shape and name != "F"
        fields[name] = None if value.size == 0 else value.squeeze() if is_vector else value
    return fields


def reported_numbers(output: Array) -> dict[str, Any]:
    """The single numbers in a scheme's last output, if that is a struct.

    MATLAB's solvers fill such a struct with text and histories too, so those are only named.
    """
    fields = struct_fields(output) if output.size else {}
    numbers = {
        name: value
        for name, value in fields.items()
        if value is None or (value.size == 1 and value.dtype.kind in "biufc")
    }
    if len(numbers) < len(fields) or (output.size and not fields):
        left_out = ", ".join(sorted(fields.keys() - numbers.keys())) or "the last output"
        log.warning(
            "%s is not reported, since only a struct's single numbers are",
            left_out,
            extra={"cause": left_out},
        )
    return numbers
