"""The desktop window. Nothing here is public."""
