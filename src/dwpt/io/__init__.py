"""Users' files in, and ours safely out."""
