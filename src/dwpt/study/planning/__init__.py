"""Planning: from a config entry to the points that must be simulated. It only reads."""
