"""Scaling of penalties, and checks of every answer."""
