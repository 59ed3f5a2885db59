"""The scenario exchange method, with which the `robust` scheme solves the paper's problem P4.

docs/methods.md describes the method, and loop.py is its main loop.
"""
