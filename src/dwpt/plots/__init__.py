"""Style and drawing. This package reads results, and never solves."""
