"""Code that the perfect-CSI schemes share: the optimum at a fixed ρ, and the search over ρ."""
