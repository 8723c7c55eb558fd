"""Disjunctive decomposition (Sen and Higle), as in Ntaimo's chapters 3, 4 and 8."""
