"""A design's worst case over the CSI errors, which scoring needs, with its certificates."""
