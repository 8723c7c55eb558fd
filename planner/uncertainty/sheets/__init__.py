"""Uncertainty as the sheets state it."""
