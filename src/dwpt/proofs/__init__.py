"""Proofs: the checker, what it accepts about a design and about all designs, and the audit."""
