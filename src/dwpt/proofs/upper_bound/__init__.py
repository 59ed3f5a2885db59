"""Find certificates that no design can exceed a given SU rate.

A certificate counts as a proof only after proofs/checker.py has accepted it.
"""
