"""Finders of certificates that no design can beat a rate. They prove nothing: the checker does."""
