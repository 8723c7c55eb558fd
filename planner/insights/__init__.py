"""The questions that a planner can ask about the plans, and how each is answered."""
