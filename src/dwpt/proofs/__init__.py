"""Prove that results are correct, with certificates that an independent checker verifies.

guarantee.py proves the worst case of one design, upper_bound/ proves that no design does better,
and audit.py applies both to stored results. docs/proofs.md derives the certificates.
"""
