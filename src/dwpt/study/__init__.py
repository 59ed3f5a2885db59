"""Studies: from a config to jobs, stored results, tables and verdicts."""
