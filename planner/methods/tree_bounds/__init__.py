"""Bounds on a tree that is too large to solve (Zhao, chapters 4 and 5)."""
