"""Turn the NumPy-style docstrings of dwpt's public names into the Markdown of docs/api.md.

Run it with `python docs/generate.py api`. In a docstring, a path such as docs/files.md#channels
becomes a link.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

import dwpt
from dwpt.model.evaluator import Evaluation
from dwpt.model.result import Result
from dwpt.model.transmission import Heard
from dwpt.proofs.upper_bound.bound import Bound
from dwpt.schemes.worst_case.finder import WorstCase
from dwpt.study.results.files import Results
from dwpt.study.results.per_draw import SeriesResults

# The parts of the page, each with its functions and classes in order.
PARTS: dict[str, list[Any]] = {
    "Channels and systems": [dwpt.Channels, dwpt.draw_channels, dwpt.load_channels, dwpt.System],
    "Designs": [
        dwpt.solve,
        Result,
        dwpt.fit_powers,
        dwpt.score,
        dwpt.evaluate,
        Evaluation,
        dwpt.heard,
        Heard,
    ],
    "Proved bounds": [dwpt.worst_case, WorstCase, dwpt.certify, Bound],
    "Figures": [dwpt.sweep, dwpt.load_results, Results, SeriesResults, dwpt.style],
    "Errors": [dwpt.InputError],
}

# The sections of a docstring that list entries, such as `name : type`, with indented descriptions.
LIST_SECTIONS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Raises", "Warns")


class Entry(NamedTuple):
    """One entry of a section such as Parameters. An entry of Returns may have only a type."""

    names: list[str]
    type: str
    description: str


def sections(documented: Any) -> dict[str, str]:
    """The text of each section of a docstring, by title. The opening text has the title ""."""
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.getdoc(documented) or "", flags=re.M)
    titles, texts = ["", *rest[::2]], [opening, *rest[1::2]]
    return {title: text.strip("\n") for title, text in zip(titles, texts, strict=True)}


def entries(section: str) -> Iterator[Entry]:
    """The entries of a section such as Parameters. Each starts at a line that is not indented."""
    for text in re.split(r"\n(?=\S)", section):
        heading, _, description = text.partition("\n")
        names, _, type_ = heading.partition(" : ")
        yield Entry(names.split(", "), type_, textwrap.dedent(description).strip("\n"))


def public_methods(documented: Any) -> dict[str, Any]:
    """The public methods of a class, by name. They are those whose docstrings have sections."""
    if not inspect.isclass(documented):
        return {}
    return {
        name: method
        for name, method in inspect.getmembers(documented, inspect.isfunction)
        if not name.startswith("_") and len(sections(method)) > 1
    }


def parameters(documented: Any) -> list[inspect.Parameter]:
    """The parameters that a user passes, without annotations."""
    return [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(documented).parameters.values()
        if parameter.name != "self"
    ]


def is_called_by_users(documented: Any) -> bool:
    """Whether this is a function, a method, or a class of which users create instances."""
    return not inspect.isclass(documented) or documented in (dwpt.Channels, dwpt.System)


def _with_links(text: str) -> str:
    """The text with each path to a page of the docs as a link."""
    return re.sub(r"`?\bdocs/([\w/]+\.md(?:#[\w-]+)?)`?", r"[\1](\1)", text)


def _as_list(section: str) -> str:
    """A section such as Parameters as a Markdown list."""
    items = []
    for names, type_, description in entries(section):
        heading = ", ".join(f"`{name}`" for name in names)
        if type_:
            heading += f" ({type_})"
        elif " " in "".join(names):  # a type in words, such as "dict of str to ndarray"
            heading = ", ".join(names)
        items.append(f"- {heading}:\n{textwrap.indent(description, '  ')}".removesuffix(":\n"))
    return "\n".join(items)


def _with_code_blocks(section: str) -> str:
    """A section with each interactive example as a block of code."""
    return re.sub(r"^>>>.*(\n.+)*", r"```pycon\n\g<0>\n```", section, flags=re.M)


def _docstring(documented: Any) -> Iterator[str]:
    """A docstring as paragraphs of Markdown."""
    for title, text in sections(documented).items():
        if title:
            yield f"**{title}**"
        if title in LIST_SECTIONS:
            yield _with_links(_as_list(text))
        else:
            yield _with_links(_with_code_blocks(text))


def _described(documented: Any, name: str, call: str, level: int) -> Iterator[str]:
    """The heading, signature and docstring of a function or class, and then of its methods."""
    yield f"{'#' * level} {name}"
    if is_called_by_users(documented):
        signature = str(inspect.Signature(parameters(documented))).replace("'", '"')
        yield f"`{call}{signature}`"
    yield from _docstring(documented)
    for method_name, method in public_methods(documented).items():
        full_name = f"{name}.{method_name}"
        yield from _described(method, full_name, full_name, level + 1)


def page() -> str:
    """The whole reference: the package's docstring, and then each public name."""
    paragraphs = list(_docstring(dwpt))
    for title, members in PARTS.items():
        paragraphs.append(f"## {title}")
        for member in members:
            paragraphs += _described(member, member.__name__, f"dwpt.{member.__name__}", level=3)
    return "\n\n".join(paragraphs)
