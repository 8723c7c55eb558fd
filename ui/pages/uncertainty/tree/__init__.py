"""The scenario tree editor."""
