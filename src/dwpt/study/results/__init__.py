"""Results: the value of each draw, in memory and in results/NAME.h5."""
