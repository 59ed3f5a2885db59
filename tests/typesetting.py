"""Builds the numbers of small figures, and typesets documents that quote them."""

import re
import shutil

import pytest
from support import Run, drawn, write

needs_tex = pytest.mark.skipif(
    not all(map(shutil.which, ("pdflatex", "pdftotext"))), reason="needs TeX and poppler"
)


def build(figures, **top):
    for name in figures:
        drawn(name, {"draws": 200, **top, "figures": figures}, ["csv", "tex", "numbers.tex"])


def typeset(body, preamble="", succeeds=True, document_class="IEEEtran"):
    """What pdflatex prints for a paper that has read the numbers of the figure `a`."""
    start = rf"\documentclass{{{document_class}}}\input{{figures/a.numbers}}" + preamble
    write("paper.tex", f"{start}\\begin{{document}}\n{body}\n\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "paper"]
    return Run(command, ".", succeeds, max_print_line=1000).output


def printed():
    return Run(["pdftotext", "-raw", "paper.pdf", "-"], ".").output.replace("−", "-")


def quoted(*commands, preamble=""):
    """The text that each of these commands gives."""
    typeset("\n\n".join(f"[{each}]" for each in commands), preamble)
    return [each.replace(" ", "") for each in re.findall(r"\[(.*)\]", printed())]


def errors(*commands):
    output = typeset("\n\n".join(commands), succeeds=False)
    return [line.removeprefix("! Package dwpt Error: ") for line in re.findall("(?m)^!.*", output)]
