"""The key of a user's function follows what it can run, and nothing else."""

import os
import re
import tomllib
from pathlib import Path

import pytest
from support import ROOT, edit, write

from dwpt.cache import hashes
from dwpt.user_code.dependencies import packages
from dwpt.user_code.dependencies.sources import find_sources

pytestmark = pytest.mark.usefixtures("here")


def key_of(file, function="design", files=()):
    return find_sources(str(file), function, files).key


SHARED = """\
import numpy as np
from scipy.special import erf
GAIN = 2
UNUSED = 3
def helper(): return GAIN
def design(channels, system): return helper()
def measure(channels, system, result): return erf(UNUSED)
if __name__ == "__main__": print(1)
"""


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("GAIN = 2", "GAIN = 3", True),
        ("return GAIN", "return -GAIN", True),
        ("UNUSED = 3", "UNUSED = 3\nnp.seterr(all='raise')", True),
        ("import numpy as np", "import numpy as np, my_patches", True),
        ("def measure", "@register\ndef measure", True),
        ("UNUSED = 3", "UNUSED = np.log2(11)", False),
        ("UNUSED = 3", "UNUSED = np.load('w.npy')", True),
        ("erf(UNUSED)", "0", False),
        ("import erf", "import erf, erfc", False),
        ("print(1)", "print(2)", False),
    ],
)
def test_only_what_a_function_can_reach_in_its_file_counts(old, new, counts):
    write(file := Path("mine.py"), SHARED)
    before = key_of(file)
    edit(file, old, new)
    assert (key_of(file) != before) == counts


@pytest.mark.parametrize(
    ("body", "counts"),
    [
        ("channels.measure", False),
        ("{'measure': 1}", False),
        ("(lambda measure: measure)(1)", False),
        ("(measure := 1) + measure", False),
        ("[measure for measure in 'ab'], measure", True),
        ("[measure for measure in 'ab'], [measure for _ in 'ab']", True),
        ("lambda: [measure for _ in 'ab']", True),
    ],
)
def test_an_attribute_or_a_local_variable_reaches_no_function_of_its_name(body, counts):
    write(file := Path("mine.py"), SHARED.replace("return helper()", f"return {body}"))
    before = key_of(file)
    edit(file, "erf(UNUSED)", "0")
    assert (key_of(file) != before) == counts


@pytest.mark.parametrize(
    "reaching", ["globals()['mea' + 'sure']", "getattr(sys.modules[__name__], name)"]
)
def test_a_file_that_looks_its_functions_up_by_name_counts_whole(reaching):
    write(file := Path("mine.py"), SHARED.replace("return helper()", f"return {reaching}"))
    before = key_of(file)
    edit(file, "erf(UNUSED)", "0")
    assert key_of(file) != before


def test_a_file_that_its_helper_imports_counts_whole():
    write("helper.py", "def rho():\n    import s\n    return s.far()")
    write("s.py", "import helper\ndef far(): return 0.2\ndef design(): return helper.rho()")
    before = key_of("s.py")
    edit(Path("s.py"), "0.2", "0.6")
    assert key_of("s.py") != before


@pytest.mark.parametrize(
    ("code", "module"),
    [
        ("import helper", "helper.py"),
        ("def design():\n from helper import RHO", "helper.py"),
        ("try: import helper\nexcept ImportError: pass", "helper.py"),
        ("\ufeffimport hélper", "hélper.py"),
        ("from folder import part", "folder/part.py"),
        ("import folder.deep.part", "folder/deep/part.py"),
        ("import package", "package/inner/part.py"),
        ("import package", "package/sibling.py"),
    ],
)
def test_a_module_counts_by_its_syntax_however_it_is_imported(code, module):
    write("mine/s.py", code)
    write("mine/package/__init__.py", "from .inner import part")
    write("mine/package/inner/part.py", "from .. import sibling")
    keys = [key_of("mine/s.py")]
    for text in ("RHO = 1", "RHO = 2", '"""Its docstring."""\nRHO = (2)  # a comment'):
        write(f"mine/{module}", text)
        write("mine/unused.py", text)
        keys.append(key_of("mine/s.py"))
    assert keys[0] != keys[1] != keys[2] == keys[3]


MATLAB = {
    "s.m": "function [F, w, rho] = s(g)\n% unused()\nrho = near() + tools.far() + Net();",
    "near.m": "function r = near()\n%{\nunused()\n%}\nr = deep();",
    "lib/deep.m": "function r = deep()\nr = 1;",
    "+tools/far.m": "function r = far()\nr = 1;",
    "@Net/Net.m": "classdef Net\nend",
    "@Net/plus.m": "function r = plus(a, b)\nr = 1;",
}


@pytest.mark.parametrize("name", [*MATLAB, "unused.m", "backup/s.m", ".old/near.m"])
def test_matlab_code_counts_if_it_is_named_and_its_comments_do_not(name):
    for each, text in MATLAB.items():
        write(each, text)
    before = key_of("s.m", None)
    write(name, f"% größe\n\n{MATLAB.get(name, '')}\n")
    assert key_of("s.m", None) == before
    write(name, f"{MATLAB.get(name, '')}\nx = 2;")
    assert (key_of("s.m", None) != before) == (name in MATLAB)


def test_listed_code_is_followed_in_either_language():
    write("s.py", "import dwpt")
    for name, text in {"lib/a.py": "import b", "lib/b.py": "", "c.m": "d()", "d.m": ""}.items():
        write(name, text)
    found = find_sources("s.py", "design", ["lib/a.py", "c.m"])
    assert sorted(found.modules) == ["d.m", "lib/b.py"]


def test_an_absolute_path_in_a_comment_does_not_count(here):
    write("w.txt", "")
    for name, function, comment in (("s.py", "design", "#"), ("s.m", None, "%")):
        write(name, "x = 1")
        before = key_of(name, function, ["w.txt"])
        write(name, f"{comment} trained in {here}\nx = 1")
        assert key_of(name, function, ["w.txt"]) == before


def test_the_packages_that_do_not_count_are_our_dependencies():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {re.match(r"\w+", each)[0] for each in declared} == {*packages.OURS.split()} - {"dwpt"}
    write("s.py", "import h5py, yaml, matplotlib, pytest")
    assert list(find_sources("s.py", "design", []).packages) == ["pytest"]


def test_a_large_file_is_read_once_until_it_changes(here, monkeypatch):
    monkeypatch.setattr(hashes, "_memory", [here / "hashes"])
    monkeypatch.setattr(hashes, "SETTLED_SECONDS", 0)
    readings = []

    def first_letter(file):
        readings.append(file)
        return file.read_text()[0]

    write(file := Path("w.bin"), "a" * 10**5)
    assert [hashes.remembered(first_letter, file) for _ in range(3)] == ["a"] * 3
    assert len(readings) == 1
    times = file.stat()
    write("new.bin", "b" * 10**5)
    os.utime("new.bin", ns=(times.st_atime_ns, times.st_mtime_ns))
    Path("new.bin").replace(file)
    assert hashes.remembered(first_letter, file) == "b"
