"""Computes the tables of a figure from per-draw results, and writes them in several formats.

samples.py reads the values of a measure, statistics.py has the formulas for confidence intervals,
and estimates.py chooses among them for a mean. ratios.py and quantiles.py estimate the other two
statistics. rows.py and distributions.py build the rows of a table, estimate_notes.py warns about
the draws behind them, and crossings.py finds where their curves reach a target. The other modules
write the rows as CSV, LaTeX, Markdown or HTML.
"""
