"""Plots in a real Jupyter kernel, where the first figure starts the inline backend."""

import nbformat
import pytest
from nbclient import NotebookClient

SETUP = """
import matplotlib.pyplot as plt
import made_up
import dwpt
results = made_up.results(made_up.series("A", [[1, 2], [2, 3]]))
"""
OURS = "results.plot();"
STYLED = "with dwpt.style():\n    plt.plot([1, 2])"
SAVED = "results.plot().figure.savefig('a.pdf')"
INTERRUPTED = """
import contextlib
with contextlib.suppress(ZeroDivisionError), dwpt.style():
    plt.plot([1, 2])
    1 / 0
"""
PLAIN = "plt.plot([2, 1]);\nassert plt.rcParams['font.size'] == 10"


@pytest.mark.parametrize(
    "cells",
    [(OURS, STYLED), (STYLED, OURS), (SAVED, SAVED), (INTERRUPTED, OURS)],
    ids=["plot first", "style first", "saved", "after an error"],
)
def test_every_cell_shows_its_picture(cells, here, monkeypatch, request):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    setup = f"import sys; sys.path.append({str(request.config.rootpath / 'tests')!r})" + SETUP
    sources = [setup, cells[0], PLAIN, cells[1], PLAIN]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, timeout=300, kernel_name="python3").execute()
    pictures = [
        sum("image/png" in output.get("data", {}) for output in cell.outputs)
        for cell in notebook.cells
    ]
    assert pictures == [0, 1, 1, 1, 1]
