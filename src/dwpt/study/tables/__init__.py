"""Tables: means and intervals from per-draw results, as CSV, LaTeX, Markdown and HTML.

samples.py reads a measure's values, statistics.py has the formulas, and estimates.py applies them.
rows.py and distributions.py make the rows of a table, and notes.py its warnings. wide.py turns them
into a line for each point. The other modules write rows in a format.
"""
