"""From a study to plans, their evaluation, and what to say about them. Internal."""
