"""Tables: means and intervals from per-draw results, as CSV, LaTeX, Markdown and HTML."""
