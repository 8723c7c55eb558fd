"""The uncertainty set editor."""
