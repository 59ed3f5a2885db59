"""Proofs of a design's worst case, and the checker of every certificate."""
