"""Plotting: from the results of a figure to its pictures and table files."""
