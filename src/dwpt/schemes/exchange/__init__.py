"""The scenario exchange that solves P4 on the exact model. docs/methods.md describes it."""
