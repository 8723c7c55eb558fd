"""What the planner typed, as plain data, and what is wrong with it. Internal."""
