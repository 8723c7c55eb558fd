"""The staged program that every method works on, and the boundary to the solver. Internal."""
