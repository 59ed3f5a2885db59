"""The SDPs of the paper's Algorithms 1 and 2."""
