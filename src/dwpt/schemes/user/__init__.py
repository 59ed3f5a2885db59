"""The border with users' own code, in Python and in MATLAB."""
