"""What the perfect-CSI schemes share: duality at one ρ, and the search on ρ."""
