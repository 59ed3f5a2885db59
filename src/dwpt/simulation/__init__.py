"""Compute a series' numbers: draw channels, select a relay, run the scheme, score and measure."""
