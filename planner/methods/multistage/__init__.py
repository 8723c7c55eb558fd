"""Planning period by period, with cuts that stand for the cost of the future."""
