"""The built-in schemes. Each takes channels and a system, and returns designs (F, w, ρ)."""
