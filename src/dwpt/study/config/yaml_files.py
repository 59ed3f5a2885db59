"""Reads YAML files, guarding against repeated keys, decimal commas, octals and endless aliases."""

import datetime
import itertools
import re
from pathlib import Path
from typing import Any, NoReturn

import yaml

from dwpt.errors import InputError
from dwpt.model.parameters import DECIMAL_COMMA

MAX_BYTES = 2**20
MAX_VALUES = 1_000_000  # with every alias written out
NUMBER = r"(?i)[-+]?((\d+(_\d+)*\.?\d*|\.\d+)(e[-+]?\d+)?|inf|nan)|true|false"


class Unquoted(str):
    """Text with no quotes that spells a number or a truth value: a label, or else that value."""


def unquoted(text: str) -> str:
    """Mark text that had no quotes as `Unquoted`, if it spells a number or a truth value."""
    return Unquoted(text) if re.fullmatch(NUMBER, text) or DECIMAL_COMMA.fullmatch(text) else text


def _comma_complaint(text: str) -> str:
    return f"{text} seems to have a decimal comma; write a decimal point"


def as_typed(value: Any) -> Any:
    """The options of a user's file, as plain values. What had quotes stays text."""
    if isinstance(value, list):
        return [as_typed(each) for each in value]
    if isinstance(value, dict):
        return {str(key): as_typed(each) for key, each in value.items()}
    if isinstance(value, Unquoted):
        if "," in value:
            raise InputError(f"options: {_comma_complaint(value)}, or quotes around text")
        if value.lower() in ("true", "false"):
            return value.lower() == "true"
        return float(value) if value.strip("+-_0123456789") else int(value)
    return str(value) if isinstance(value, datetime.date | bytes | set) else value


def _size(node: yaml.Node, sizes: dict[int, int]) -> int:
    """How many values a node stands for. An alias costs one look-up, and a cycle is endless."""
    if isinstance(node, yaml.ScalarNode):
        return 1
    if id(node) not in sizes:
        sizes[id(node)] = MAX_VALUES
        parts = sum(node.value, ()) if isinstance(node, yaml.MappingNode) else node.value
        sizes[id(node)] = 1 + sum(_size(part, sizes) for part in parts)
    return sizes[id(node)]


def _joined_by_comma(first: yaml.Node, second: yaml.Node) -> bool:
    """Whether two values in brackets were typed with only a comma between two digits, as 2,5."""
    if not all(isinstance(node, yaml.ScalarNode) and not node.style for node in (first, second)):
        return False
    is_tight = second.start_mark.index == first.end_mark.index + 1
    return is_tight and (first.value[-1:] + second.value[:1]).isdigit()


def _refuse_comma(first: yaml.Node, second: yaml.Node, otherwise: str) -> NoReturn:
    complaint = _comma_complaint(f"{first.value},{second.value}")
    raise InputError(f"line {first.start_mark.line + 1}: {complaint}, or {otherwise}")


class _Loader(yaml.SafeLoader):
    def construct_document(self, node: yaml.Node) -> Any:
        if _size(node, {}) > MAX_VALUES:
            raise InputError(f"its aliases expand to over {MAX_VALUES:,} values")
        return super().construct_document(node)

    def construct_number(self, node: yaml.ScalarNode) -> Any:
        """A number, if it prints as it was typed. Else the text, for the key's validator.

        YAML takes 010 for 8 and MATLAB's range 3:12 for 192, and would shorten the label 0.10.
        """
        number = yaml.SafeLoader.yaml_constructors[node.tag](self, node)
        is_plain = str(number) == node.value or str(number) in ("inf", "-inf", "nan")
        return number if is_plain else unquoted(node.value)

    def construct_text(self, node: yaml.ScalarNode) -> str:
        return node.value if node.style else unquoted(node.value)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise InputError(f"line {key.start_mark.line + 1} repeats the key {key.value!r}")
            seen.add(str(key.value))
        # YAML reads {leak: 2,5} as a leak of 2, and a key 5 that has no value.
        for (_, value), (key, of_key) in itertools.pairwise(node.value):
            if _joined_by_comma(value, key) and of_key.value == "":
                _refuse_comma(value, key, "quotes around text")
        return super().construct_mapping(node, deep)

    def construct_sequence(self, node: yaml.SequenceNode, deep: bool = False) -> list[Any]:
        """A list. One such as [0,5, 1, 1,5] is refused, but [0,5] and [1,2,3, 4] are plain ones."""
        pairs = list(itertools.pairwise(node.value))
        is_joined = [_joined_by_comma(*pair) for pair in pairs]
        is_spaced = any(b.start_mark.index > a.end_mark.index + 1 for a, b in pairs)
        has_a_run = any(a and b for a, b in itertools.pairwise(is_joined))
        if is_spaced and not has_a_run:
            for first, second in itertools.compress(pairs, is_joined):
                if DECIMAL_COMMA.fullmatch(f"{first.value},{second.value}"):
                    _refuse_comma(first, second, "a space after each comma")
        return super().construct_sequence(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:str", _Loader.construct_text)
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.construct_number)


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file. Any mistake in the file raises an `InputError` that names it."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"is over {MAX_BYTES:,} bytes; put channels in a file of their own")
        values = yaml.load(path.read_bytes(), _Loader)
    except (InputError, OSError, RecursionError, yaml.YAMLError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error)
        cause = str(cause).replace('in "<byte string>", ', "at ")
        if "double-quoted scalar" in cause and "escape" in cause:
            cause += "\nPut single quotes around text with a backslash."
        elif isinstance(error, yaml.MarkedYAMLError):
            cause += "\nCheck the indentation, and put single quotes around text with , : { or [."
        raise InputError(f"{path}: {cause}") from None
    if not isinstance(values, dict | None):
        raise InputError(f"{path}: must be a mapping of keys to values")
    return values or {}
