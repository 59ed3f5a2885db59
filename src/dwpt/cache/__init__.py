"""Hashes of code and of files, from which cache keys are made, and a cache of compiled code."""
