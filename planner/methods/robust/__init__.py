"""Two-stage robust optimisation by column-and-constraint generation (Zeng and Zhao, 2013)."""
