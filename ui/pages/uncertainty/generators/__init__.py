"""Ways to make scenarios, each with a preview."""
