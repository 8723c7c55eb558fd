"""A scenario tree as one model, its extensive form."""
