"""Read the user's data files, such as channels and harvester tables, and write output files."""
