"""Turns the results of a figure into its picture and table files."""
