"""The open study, and the work on it."""
