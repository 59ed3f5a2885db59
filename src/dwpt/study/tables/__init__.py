"""Computes the tables of a figure from per-draw results, and writes them in several formats.

samples.py reads the values of a measure, statistics.py has the formulas for confidence intervals,
and estimates.py chooses among them. rows.py and distributions.py build the rows of a table, and
estimate_notes.py warns about the draws behind them. The other modules write the rows as CSV,
LaTeX, Markdown or HTML.
"""
