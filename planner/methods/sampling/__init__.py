"""Two-stage plans from samples, with a statistical certificate."""
