"""Test the paper's claims about its figures against the simulated results, and write reports.

This package also compares the fast solvers with the paper's algorithms (methods.py), and a build's
tables with the reference tables (reference.py).
"""
