"""Simulation: draw channels, select a relay, design, score, and measure."""
