"""From a problem to plans, evaluated side by side."""
