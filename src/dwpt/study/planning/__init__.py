"""Turn a figure's config entry into the points that must be simulated. This only reads files."""
