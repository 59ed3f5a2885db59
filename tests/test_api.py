"""The docstrings of the public interface, and docs/api.md, which is generated from them."""

import doctest
import inspect
import shutil

import api_page
import pytest
from support import DATA, ROOT

import dwpt

MEMBERS = {each.__name__: each for part in api_page.PARTS.values() for each in part}
METHODS = {
    f"{owner}.{name}": method
    for owner, member in MEMBERS.items()
    for name, method in api_page.public_methods(member).items()
}
DOCUMENTED = {"dwpt": dwpt, **MEMBERS, **METHODS}
CALLED = [name for name, each in (MEMBERS | METHODS).items() if api_page.is_called_by_users(each)]


def test_the_page_is_current():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    expected = f"<!-- api -->\n\n{api_page.page()}\n\n<!-- end -->"
    is_current = expected in page
    assert is_current, "run: python docs/generate.py api"


def test_the_page_has_every_public_name():
    assert set(dwpt.__all__) - set(MEMBERS) == {"__version__"}


def test_the_page_has_the_methods_of_the_released_interface():
    released = {"Channels.with_links", "System.harvest", "System.with_parameters", "Result.table"}
    assert released | {"Results.table", "Results.plot"} <= set(METHODS)


@pytest.mark.parametrize("name", CALLED)
def test_every_parameter_is_documented(name):
    sections = api_page.sections(DOCUMENTED[name])
    described = {
        each.lstrip("*")
        for title in ("Parameters", "Other Parameters")
        for entry in api_page.entries(sections.get(title, ""))
        for each in entry.names
        if entry.description
    }
    missing = [
        parameter.name
        for parameter in api_page.parameters(DOCUMENTED[name])
        if parameter.name not in described
    ]
    assert missing == []


@pytest.mark.parametrize("name", [n for n in CALLED if inspect.isfunction(DOCUMENTED[n])])
def test_every_function_says_what_it_returns(name):
    assert "Returns" in api_page.sections(DOCUMENTED[name])


@pytest.mark.parametrize("name", [name for name in dwpt.__all__ if name in CALLED])
def test_every_public_name_has_an_example_that_calls_it(name):
    assert f"dwpt.{name}(" in api_page.sections(MEMBERS[name]).get("Examples", "")


@pytest.mark.parametrize("name", [n for n, each in DOCUMENTED.items() if ">>>" in each.__doc__])
def test_the_examples_give_what_they_show(name, here):
    shutil.copy(ROOT / "examples/channels.csv", here)
    (here / "results").mkdir()
    shutil.copy(DATA / "results_v1.h5", here / "results/fig4.h5")
    text = inspect.getdoc(DOCUMENTED[name])
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_a_docstring_becomes_markdown(monkeypatch):
    def scaled(x: float, y: float, *, unit: str = "mW") -> float:
        """Scale a power. See docs/files.md#channels.

        Parameters
        ----------
        x, y : float
            Two powers,
            in mW.

        Returns
        -------
        float
            The product.

        Examples
        --------
        Two times three:

        >>> scaled(2, 3)
        6
        """

    monkeypatch.setattr(api_page, "PARTS", {"Powers": [scaled]})
    assert api_page.page().split("## Powers\n\n")[1].split("\n\n") == [
        "### scaled",
        '`dwpt.scaled(x, y, *, unit="mW")`',
        "Scale a power. See [files.md#channels](files.md#channels).",
        "**Parameters**",
        "- `x`, `y` (float):\n  Two powers,\n  in mW.",
        "**Returns**",
        "- `float`:\n  The product.",
        "**Examples**",
        "Two times three:",
        "```pycon\n>>> scaled(2, 3)\n6\n```",
    ]
